namespace Ddram.Coordinator.Submission;

/// <summary>A job as a client sends it. The coordinator never opens a path or URL that it names.</summary>
/// <param name="Text">The job file.</param>
/// <param name="FileName">Gives the job its default name.</param>
/// <param name="Files">For each path or URL in the text, the SHA-256 under which its bytes were uploaded.</param>
internal sealed record JobSubmission(
    string Text,
    string? FileName = null,
    IReadOnlyDictionary<string, string>? Files = null
);
