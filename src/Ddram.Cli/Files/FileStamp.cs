using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Ddram.Jobs;
using Microsoft.Win32.SafeHandles;

namespace Ddram.Cli.Files;

/// <summary>
/// A short text that changes whenever a file does, and takes no time to work out. Size and time of writing are not
/// enough: a run's checkpoints all have one size, and tools that copy them may give them one time.
/// </summary>
internal static partial class FileStamp
{
    private const int Samples = 16;
    private const int SampleBytes = 4096;

    // Some file systems count time in steps of two seconds. A change within the same step would not show.
    private static readonly TimeSpan SettlingTime = TimeSpan.FromSeconds(2);

    /// <summary>Null for a file that has only just changed, and for what is no plain file.</summary>
    public static string? Of(Stream content)
    {
        if (content is not FileStream { CanSeek: true } file)
        {
            return null;
        }

        var written = File.GetLastWriteTimeUtc(file.SafeFileHandle);
        var changed = ChangeTime(file.SafeFileHandle) ?? File.GetCreationTimeUtc(file.SafeFileHandle);
        var settled = DateTime.UtcNow - SettlingTime;
        return written < settled && changed < settled
            ? Combine(file.Name, $"{file.Length} {written.Ticks} {changed.Ticks}", HashOfSamples(file))
            : null;
    }

    /// <summary>One stamp for several. Null if any of them is.</summary>
    public static string? Combine(params string?[] parts) => parts.Contains(null) ? null : Json.Hash(parts, digits: 32);

    /// <summary>Pieces from all over the file, for systems whose times a tool can set back.</summary>
    private static string HashOfSamples(FileStream file)
    {
        var samples = new byte[Samples * SampleBytes];
        for (var i = 0; i < Samples; i++)
        {
            var offset = Math.Max(0, file.Length - SampleBytes) * i / (Samples - 1);
            RandomAccess.Read(file.SafeFileHandle, samples.AsSpan(i * SampleBytes, SampleBytes), offset);
        }

        return Convert.ToHexStringLower(SHA256.HashData(samples));
    }

    /// <summary>Linux's ctime, which every write moves and no tool can set. .NET does not give it.</summary>
    private static DateTime? ChangeTime(SafeFileHandle file)
    {
        // From statx(2), whose structure is the same on every processor.
        const int EmptyPath = 0x1000;
        const uint ChangeTimeBit = 0x80;
        const int StructureBytes = 256;
        const int SecondsAt = 96;
        const int NanosecondsAt = 104;

        var status = new byte[StructureBytes];
        var isKnown =
            OperatingSystem.IsLinux()
            && Statx((int)file.DangerousGetHandle(), "", EmptyPath, ChangeTimeBit, status) == 0
            && (BitConverter.ToUInt32(status) & ChangeTimeBit) != 0;
        if (!isKnown)
        {
            return null;
        }

        var ticks = BitConverter.ToUInt32(status, NanosecondsAt) / TimeSpan.NanosecondsPerTick;
        return DateTime.UnixEpoch.AddSeconds(BitConverter.ToInt64(status, SecondsAt)).AddTicks(ticks);
    }

    [LibraryImport("libc", EntryPoint = "statx", StringMarshalling = StringMarshalling.Utf8)]
    private static partial int Statx(int descriptor, string path, int flags, uint mask, [Out] byte[] status);
}
