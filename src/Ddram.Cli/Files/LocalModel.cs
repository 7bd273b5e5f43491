using Ddram.Jobs;
using Ddram.Models.Families;
using Ddram.Models.Folders;
using Ddram.Sampling.Conventions;

namespace Ddram.Cli.Files;

/// <summary>Packs a model on this machine that has several files, so that it can be sent and stored as one.</summary>
internal static class LocalModel
{
    public static FileStream PackFolder(string path, ModelPart part) =>
        Pack(ModelPackage.Of(new RunFolder(path), part));

    /// <summary>
    /// Gives back a file that is a whole model by itself. Any other it closes, and gives its package.
    /// </summary>
    public static FileStream PackIfSeveral(FileStream file, ModelPart part)
    {
        FileStream? result = null;
        try
        {
            result = TryPack(file, part) ?? file;
            return result;
        }
        finally
        {
            if (result != file)
            {
                file.Dispose();
            }
        }
    }

    /// <summary>The <see cref="FileStamp"/> of all that <see cref="PackFolder"/> would pack.</summary>
    public static string? StampFolder(string path, ModelPart part) => Stamp(ModelPackage.Of(new RunFolder(path), part));

    /// <summary>The <see cref="FileStamp"/> of all that <see cref="PackIfSeveral"/> would give.</summary>
    public static string? StampFile(FileStream file, ModelPart part)
    {
        if (ModelFile.IsZippedFolder(file))
        {
            return FileStamp.Combine(Versions.Product, part.Key, FileStamp.Of(file));
        }

        return PackageOfFile(file, part) is { } package ? Stamp(package) : FileStamp.Of(file);
    }

    private static string? Stamp(ModelPackage package)
    {
        // Another release may pack the same files differently.
        List<string?> parts = [Versions.Product];
        foreach (var name in package.Files)
        {
            using var file = package.Open(name);
            parts.AddRange(name, FileStamp.Of(file));
        }

        return FileStamp.Combine([.. parts]);
    }

    private static FileStream? TryPack(FileStream file, ModelPart part)
    {
        // A user's zip is packed afresh, so that it has its folder's hash and no worker has to inflate it.
        if (ModelFile.IsZippedFolder(file))
        {
            using var zip = new ZipFolder(file);
            return Pack(ModelPackage.Of(zip, part));
        }

        return PackageOfFile(file, part) is { } package ? Pack(package) : null;
    }

    private static ModelPackage? PackageOfFile(FileStream file, ModelPart part)
    {
        var parent = new LocalFolder(Path.GetDirectoryName(file.Name) ?? ".");
        return part == ModelPart.Scheduler ? null : ModelPackage.OfFile(parent, Path.GetFileName(file.Name));
    }

    private static FileStream Pack(ModelPackage package) => UserCache.WriteScratch(package.WriteTo);
}
