using System.Text.RegularExpressions;

namespace Ddram.Shared.Storage;

/// <summary>Where each thing lies in the store. This layout is a stored format, and its version is the first folder.</summary>
internal static partial class Keys
{
    public const string Root = "v1/",
        Files = Root + "files/",
        States = Root + "states/",
        Jobs = Root + "jobs/",
        Chunks = Root + "chunks/";

    public static string File(string sha256) => Files + sha256;

    public static string State(string id) => States + id;

    public static string JobFolder(string id) => $"{Jobs}{id}/";

    public static string Job(string id) => $"{Jobs}{id}/job";

    public static string Ignored(string id) => $"{Jobs}{id}/ignored";

    public static string Results(string id) => $"{Jobs}{id}/results/";

    public static string Failures(string id, int round) => $"{Jobs}{id}/failures/{round}/";

    public static string Influence(string id, int series, int metric) => $"{Jobs}{id}/influence/{series}-{metric}";

    public static string Attempt(string id, int round, int series, int chunk) =>
        $"{Jobs}{id}/attempts/{round}-{series}-{chunk}";

    public static string Series(string hash) => $"{Chunks}{hash}/";

    /// <param name="part">"samples", or the name of an extractor's features.</param>
    public static string ChunkPart(string series, string chunk, string part) => $"{Series(series)}{chunk}.{part}";

    /// <summary>Every store passes its keys through here, so that none can lead out of it.</summary>
    public static string Checked(string key) =>
        IsKey(key) ? key : throw new ArgumentException($"'{key}' is not a key of the store.", nameof(key));

    public static bool IsKey(string key) => Shape().IsMatch(key);

    [GeneratedRegex(@"\A[a-z0-9][a-z0-9.-]*(/[a-z0-9][a-z0-9.-]*)*/?\z")]
    private static partial Regex Shape();
}
