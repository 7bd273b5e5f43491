using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Faults;

/// <summary>
/// A folder called <c>disk</c> that really runs out of room. It is a tmpfs in a mount namespace of its own, reached
/// through the /proc entry of the process that holds it, so nobody else sees it and it goes with that process. Where
/// that is not permitted, a limit on the size of each file stands in.
/// </summary>
internal sealed class SmallDisk : IDisposable
{
    private const int CapacityKilobytes = 4096;

    private readonly TempFolder _user;
    private readonly ChildProcess? _holder;
    private int _largestFileKilobytes;

    private SmallDisk(TempFolder user, ChildProcess? holder) => (_user, _holder) = (user, holder);

    public bool IsMounted => _holder is not null;

    public string CacheFolder { get; set; } = "disk/cache";

    /// <summary>What <c>ddram</c> should say of a write that does not fit.</summary>
    public string Cause =>
        _holder is null ? "a file is larger than the disk or 'ulimit -f' allows" : "the disk is full";

    /// <param name="mount">False to use the limit on files even where a tmpfs is to be had.</param>
    public static async Task<SmallDisk> CreateAsync(TempFolder user, bool mount = true)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has neither tmpfs nor a limit on the size of files.");
        if (mount && OperatingSystem.IsLinux())
        {
            var point = Directory.CreateDirectory(user["mount"]).FullName;
            var script = $"mount -t tmpfs -o size={CapacityKilobytes}k tmpfs \"$0\" && echo mounted && exec sleep 600";
            var holder = new ChildProcess("env", ["unshare", "--map-root-user", "--mount", "sh", "-c", script, point]);
            await holder.UntilAsync(
                "the tmpfs is mounted or refused",
                () => Task.FromResult(holder.Output.Length > 0 || holder.HasExited),
                TimeSpan.FromMilliseconds(5)
            );
            if (!holder.HasExited)
            {
                Directory.CreateSymbolicLink(user["disk"], $"/proc/{holder.Id}/root{point}");
                return new SmallDisk(user, holder);
            }

            holder.Dispose();
        }

        Directory.CreateDirectory(user["disk"]);
        return new SmallDisk(user, null);
    }

    /// <summary>Sets the room for all that is on the disk, what is there already included.</summary>
    /// <param name="largestFileKilobytes">The limit that fails the same write.</param>
    public void Resize(int kilobytes, int largestFileKilobytes)
    {
        _largestFileKilobytes = largestFileKilobytes;
        if (_holder is not null)
        {
            _user.Write("disk/ballast", new byte[(CapacityKilobytes - kilobytes) << 10]);
        }
    }

    /// <summary>Takes all the room that is left on a mounted disk.</summary>
    public void Fill()
    {
        using var ballast = new FileStream(
            _user["disk/ballast"],
            FileMode.Append,
            FileAccess.Write,
            FileShare.None,
            bufferSize: 0
        );
        Assert.Throws<IOException>(() => ballast.Write(new byte[CapacityKilobytes << 10]));
    }

    public void MakeRoom() => Resize(CapacityKilobytes, CapacityKilobytes);

    /// <summary>Runs a command to its end, checks its exit code, and returns its standard error.</summary>
    public async Task<string> DdramAsync(int exitCode, params string[] arguments)
    {
        // sh counts in blocks of 512 bytes. The runtime's double mapping of code is a large file too, so it is turned
        // off.
        string[] launcher = _holder is null
            ?
            [
                "sh",
                "-c",
                $"trap '' XFSZ; ulimit -f {2 * _largestFileKilobytes}; DOTNET_EnableWriteXorExecute=0 exec \"$@\"",
                "sh",
            ]
            : [];
        using var process = new DdramProcess(
            _user.Root,
            arguments,
            new Dictionary<string, string> { ["Ddram__CacheFolder"] = CacheFolder },
            launcher
        );
        await process.ExitsWithAsync(exitCode);
        return process.Error;
    }

    public void Dispose() => _holder?.Dispose();
}
