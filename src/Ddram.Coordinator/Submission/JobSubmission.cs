using System.Text.Json.Serialization;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;

namespace Ddram.Coordinator.Submission;

/// <summary>A job as a client sends it. The coordinator never opens a path or URL that it names.</summary>
/// <param name="Text">The job file.</param>
/// <param name="FileName">Gives the job its default name.</param>
/// <param name="Files">For each path or URL in the text, the SHA-256 under which its bytes were uploaded.</param>
/// <param name="Matches">
/// For each pattern in the text, the paths in <paramref name="Files"/> that it stands for.
/// </param>
internal sealed record JobSubmission(
    string Text,
    string? FileName = null,
    IReadOnlyDictionary<string, string>? Files = null,
    IReadOnlyDictionary<string, IReadOnlyList<string>>? Matches = null
)
{
    /// <summary>What the text says, from a sender in this process. It is never sent or taken over HTTP.</summary>
    [JsonIgnore]
    public JobRequest? Request { get; init; }

    /// <exception cref="InputException">The job has a mistake.</exception>
    public JobRequest Parse() => Request ?? JobFile.Parse(Text, FileName ?? "job", FindMatches);

    // A pattern with no matches given is taken for a file's own name, which may hold a * too.
    private IReadOnlyList<string> FindMatches(Source pattern) =>
        Matches?.GetValueOrDefault(pattern.Text) is { } paths ? [.. paths.OfType<string>()] : [pattern.Text];
}
