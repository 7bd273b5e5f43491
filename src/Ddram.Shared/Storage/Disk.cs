using Ddram.Jobs;

namespace Ddram.Shared.Storage;

/// <summary>
/// Explains why a disk refused a write. The system's own message names a scratch file or no file, which does not help a
/// user.
/// </summary>
internal static class Disk
{
    // ENOSPC, EDQUOT on Linux and on macOS, and Windows' three codes for the same.
    private static readonly int[] Full =
    [
        28,
        122,
        69,
        unchecked((int)0x80070070),
        unchecked((int)0x80070027),
        unchecked((int)0x8007050F),
    ];

    // EROFS, and Windows' write protection.
    private static readonly int[] ReadOnly = [30, unchecked((int)0x80070013)];

    public static bool IsFull(Exception error) => Full.Contains(error.HResult);

    /// <summary>Why a write was refused, or null if the error is of another kind.</summary>
    public static string? Refusal(Exception error) =>
        error switch
        {
            UnauthorizedAccessException => "permission is denied",
            IOException when IsFull(error) => "the disk is full",
            IOException when ReadOnly.Contains(error.HResult) => "the disk is read-only",

            // This is how .NET reports EFBIG, as for 4 GB on FAT32.
            ArgumentOutOfRangeException { ParamName: "value" }
                when error.TargetSite?.DeclaringType is { } type
                    && (type == typeof(RandomAccess) || type.Name == "Interop") =>
                "a file is larger than the disk or 'ulimit -f' allows",
            _ => null,
        };

    /// <summary>For a write that fails in the middle of the work.</summary>
    /// <param name="what">The place as its user knows it, as in <c>--out 'results'</c>.</param>
    public static IOException Fault(string what, Exception error) =>
        new($"{what} cannot be written: {Cause(error)}.", error);

    /// <summary>
    /// For a place that is tried before any work. That is the user's mistake, unless the disk is full.
    /// </summary>
    /// <param name="folder">The one that was to be made or written to.</param>
    public static Exception Unusable(string what, Exception error, string? folder, string advice = "")
    {
        if (IsFull(error))
        {
            return Fault(what, error);
        }

        var cause = error is ArgumentException ? "that is not a path" : Cause(error);
        if (FileInTheWay(folder) is { } file)
        {
            cause = $"'{file}' is a file or a broken link, not a folder";
        }

        return new InputException($"{what} cannot be written: {cause}. {advice}".TrimEnd());
    }

    /// <summary>Makes a folder, and tries whether it takes a file.</summary>
    /// <exception cref="InputException">It does not.</exception>
    public static void Prepare(string what, string folder, string advice = "")
    {
        try
        {
            var probe = Path.Combine(Directory.CreateDirectory(folder).FullName, $".ddram-{Guid.NewGuid():N}");
            File.Create(probe, bufferSize: 0, FileOptions.DeleteOnClose).Dispose();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw Unusable(what, error, folder, advice);
        }
    }

    private static string Cause(Exception error) => Refusal(error) ?? error.Message.TrimEnd('.');

    /// <summary>The path, or the nearest of its parents, that is a file where a folder should be.</summary>
    private static string? FileInTheWay(string? path)
    {
        for (; !string.IsNullOrEmpty(path); path = Path.GetDirectoryName(path))
        {
            if (File.Exists(path))
            {
                return path;
            }
        }

        return null;
    }
}
