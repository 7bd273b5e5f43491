using Ddram.Jobs;

namespace Ddram.Shared.Hosting;

/// <summary>The settings of both hosts, under <c>Ddram__</c>.</summary>
internal sealed class HostSettings
{
    /// <summary>The API's bearer token.</summary>
    public string? Token { get; set; }

    /// <summary>Where a worker computes: auto, cpu, cuda, webgpu, or a list such as cuda:0,2.</summary>
    public string Device { get; set; } = "auto";

    /// <summary>The most samples in one call of a network. By default it suits the device.</summary>
    public int? Batch { get; set; }

    /// <summary>How often a worker reports. At every tenth, it looks whether its chunks are still wanted.</summary>
    public TimeSpan Heartbeat { get; set; } = TimeSpan.FromSeconds(1);

    /// <summary>How long a worker or a chunk may go unheard of before it counts as lost.</summary>
    public TimeSpan LostAfter { get; set; } = TimeSpan.FromSeconds(30);

    /// <summary>
    /// How long a stopping worker may take to finish its chunk. The default chunk size is made to fit.
    /// </summary>
    public TimeSpan DrainTimeout { get; set; } = TimeSpan.FromMinutes(10);

    /// <summary>
    /// A worker's own pod in the Kubernetes API, as a URL. With it, the worker says there when it is busy.
    /// </summary>
    public Uri? PodUrl { get; set; }

    /// <summary>The blob container that holds the store.</summary>
    public string Container { get; set; } = "ddram";

    /// <summary>Holds copies of large files, and uploads on their way to the store.</summary>
    public string CacheFolder { get; set; } = Path.Combine(CacheRoot(), "ddram");

    public double CacheGigabytes { get; set; } = 20;

    /// <exception cref="InputException">A setting is out of range.</exception>
    public void Check()
    {
        // "30" binds as thirty days, which the upper bounds catch.
        const string Time = "Write a time as hh:mm:ss.";
        Require(Batch is null or > 0, nameof(Batch), "at least 1.");
        Require(
            Heartbeat >= TimeSpan.FromMilliseconds(10) && Heartbeat <= TimeSpan.FromMinutes(10),
            nameof(Heartbeat),
            $"from 10 ms to 10 minutes. {Time}"
        );
        Require(
            LostAfter >= 3 * Heartbeat && LostAfter < TimeSpan.FromDays(1),
            nameof(LostAfter),
            $"from three heartbeats to less than a day. {Time}"
        );
        Require(
            DrainTimeout >= TimeSpan.Zero && DrainTimeout < TimeSpan.FromDays(1),
            nameof(DrainTimeout),
            $"less than a day. {Time}"
        );
        Require(PodUrl is null or { IsAbsoluteUri: true, Scheme: "https" }, nameof(PodUrl), "an https:// URL.");
        Require(CacheGigabytes >= 0, nameof(CacheGigabytes), "at least 0.");
        Require(
            IsContainerName(Container),
            nameof(Container),
            "3 to 63 small letters and digits, with single hyphens between them."
        );
    }

    private static bool IsContainerName(string name)
    {
        return name.Length is >= 3 and <= 63 && name.Split('-').All(IsWord);

        static bool IsWord(string word) =>
            word.Length > 0 && word.All(c => char.IsAsciiLetterLower(c) || char.IsAsciiDigit(c));
    }

    private static void Require(bool holds, string setting, string range)
    {
        if (!holds)
        {
            throw new InputException($"Ddram__{setting} must be {range}");
        }
    }

    /// <summary>Where this user's programs keep their caches.</summary>
    private static string CacheRoot()
    {
        if (OperatingSystem.IsWindows())
        {
            return Environment.GetFolderPath(Environment.SpecialFolder.LocalApplicationData);
        }

        if (Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } chosen)
        {
            return chosen;
        }

        var home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        return home.Length > 0 ? Path.Combine(home, ".cache") : Path.GetTempPath();
    }
}
