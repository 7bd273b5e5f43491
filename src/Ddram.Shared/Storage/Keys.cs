using System.Text.RegularExpressions;

namespace Ddram.Shared.Storage;

/// <summary>
/// Where each thing lies in the store. This layout is a stored format, and its version is the first folder.
/// </summary>
internal static partial class Keys
{
    public const string Root = "v1/";
    public const string Files = Root + "files/";
    public const string States = Root + "states/";
    public const string Jobs = Root + "jobs/";
    public const string Reservations = Root + "reservations/";
    public const string Chunks = Root + "chunks/";

    public static string File(string sha256) => Files + sha256;

    public static string State(string id) => States + id;

    public static string JobFolder(string id) => $"{Jobs}{id}/";

    /// <summary>The id of the job in whose folder a key lies.</summary>
    public static string JobIdIn(string key) => key[Jobs.Length..].Split('/')[0];

    public static string Job(string id) => $"{JobFolder(id)}job";

    public static string Notes(string id) => $"{JobFolder(id)}notes";

    /// <summary>Written and deleted again, to see whether the store has room.</summary>
    public static string Trial(string id) => $"{JobFolder(id)}trial";

    public static string Results(string id) => $"{JobFolder(id)}results/";

    public static string AllFailures(string id) => $"{JobFolder(id)}failures/";

    public static string Failures(string id, int round) => $"{AllFailures(id)}{round}/";

    public static string Influence(string id, int series, int metric) => $"{JobFolder(id)}influence/{series}-{metric}";

    public static string Statistics(string id, int series) => $"{JobFolder(id)}statistics/{series}";

    public static string AllAttempts(string id) => $"{JobFolder(id)}attempts/";

    /// <param name="item">A chunk's place in its series, or "scoring".</param>
    public static string Attempt(string id, int round, int series, string item) =>
        $"{AllAttempts(id)}{round}-{series}-{item}";

    /// <param name="key">That of a file, or of a job's record.</param>
    public static string Reservation(string key) => Reservations + key[Root.Length..].Replace('/', '-');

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
