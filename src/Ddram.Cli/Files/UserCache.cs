using Ddram.Shared.Storage;

namespace Ddram.Cli.Files;

internal static class UserCache
{
    /// <summary>
    /// Makes a folder of the cache, and returns it. Its user never named it, so a refusal says how to name another.
    /// </summary>
    public static string Prepare(string folder)
    {
        Disk.Prepare($"The cache '{folder}'", folder, "Set Ddram__CacheFolder to another folder.");
        return folder;
    }

    /// <summary>Writes a file that goes when it is closed, and returns it at its start.</summary>
    public static FileStream WriteScratch(Action<Stream> write)
    {
        var folder = Prepare(UserFile.CacheFolder);
        var file = FileCache.CreateScratch(folder);
        try
        {
            write(file);
            file.Position = 0;
            return file;
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            file.Dispose();
            throw Disk.Fault($"The cache '{folder}'", error);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }
}
