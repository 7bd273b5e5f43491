using Ddram.Models.Families;
using Ddram.Models.Folders;
using Ddram.Sampling.Conventions;

namespace Ddram.Cli.Files;

/// <summary>Packs a model on this machine that has several files, so that it can be sent and stored as one.</summary>
internal static class LocalModel
{
    public static FileStream PackFolder(string path, ModelPart part) =>
        Pack(ModelPackage.Of(new LocalFolder(path), part));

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

    private static FileStream? TryPack(FileStream file, ModelPart part)
    {
        // A user's zip is packed afresh, so that it has its folder's hash and no worker has to inflate it.
        if (ModelFile.IsZippedFolder(file))
        {
            using var zip = new ZipFolder(file);
            return Pack(ModelPackage.Of(zip, part));
        }

        var parent = new LocalFolder(Path.GetDirectoryName(file.Name) ?? ".");
        var package = part.IsDenoiser ? ModelPackage.OfFile(parent, Path.GetFileName(file.Name)) : null;
        return package is null ? null : Pack(package);
    }

    private static FileStream Pack(ModelPackage package) => UserCache.WriteScratch(package.WriteTo);
}
