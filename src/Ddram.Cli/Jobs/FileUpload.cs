using Ddram.Cli.Files;
using Ddram.Jobs;

namespace Ddram.Cli.Jobs;

internal static class FileUpload
{
    /// <summary>
    /// Sees to it that the store has the file, and returns its hash. One that was sent before and has not changed is
    /// neither packed nor hashed.
    /// </summary>
    public static async Task<string> SendAsync(Connection connection, UserFile file, CancellationToken cancellation)
    {
        var known = new KnownHashes(UserFile.CacheFolder);
        var stamp = await file.StampAsync(cancellation);
        if (known.Recall(stamp) is { } earlier && await connection.Coordinator.HasFileAsync(earlier, cancellation))
        {
            return earlier;
        }

        await using var content = await file.OpenAsync(cancellation);
        if (!connection.IsLocal && content.Length > Limits.UploadBytes)
        {
            throw file.Source.Error(
                $"it is larger than {Limits.UploadBytes >> 30} GB, the limit for an upload. "
                    + "Send its statistics, which 'ddram fid ref' makes."
            );
        }

        // If the file changes meanwhile, its stamp does too, and this one is never asked for again.
        var hash = await connection.Coordinator.UploadAsync(content, cancellation);
        known.Remember(stamp, hash);
        return hash;
    }
}
