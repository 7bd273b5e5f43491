using Ddram.Shared.Storage;

namespace Ddram.Cli.Files;

/// <summary>
/// The SHA-256 of what was sent, under the <see cref="FileStamp"/> of the files that it was made from. It is only a
/// cache: an entry that cannot be read or written costs one more hashing. Nothing is known under a null stamp.
/// </summary>
internal sealed class KnownHashes(string cacheFolder)
{
    private readonly string _folder = Path.Combine(cacheFolder, "hashes");

    public string? Recall(string? stamp)
    {
        try
        {
            var text = stamp is not null && File.Exists(PathOf(stamp)) ? File.ReadAllText(PathOf(stamp)) : "";
            return StoredFiles.IsHash(text) ? text : null;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    public void Remember(string? stamp, string hash)
    {
        if (stamp is null)
        {
            return;
        }

        try
        {
            Directory.CreateDirectory(_folder);
            File.WriteAllText(PathOf(stamp), hash);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // The hash is simply not on disk.
        }
    }

    private string PathOf(string stamp) => Path.Combine(_folder, $"{stamp}.v1");
}
