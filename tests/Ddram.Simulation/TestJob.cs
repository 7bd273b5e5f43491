using System.Security.Cryptography;
using System.Text;
using Ddram.Coordinator.Submission;

namespace Ddram.Simulation;

/// <summary>A job that the users send again and again.</summary>
/// <param name="Model">The content of its uploaded file.</param>
internal sealed record TestJob(string Name, string Budgets, byte[] Model)
{
    /// <summary>The first two share a file and a run's chunks.</summary>
    public static IReadOnlyList<TestJob> All { get; } =
    [
        new("first", "2, 3", Mixture(spread: 1)),
        new("second", "3, 4", Mixture(spread: 1)),
        new("third", "2", Mixture(spread: 2)),
    ];

    public string ModelHash => Convert.ToHexStringLower(SHA256.HashData(Model));

    public JobSubmission Submission =>
        new(
            $$"""
            name: {{Name}}
            model: model.json
            seeds: 0-47
            chunkSize: 16
            save: npy
            sampler: {solver: euler, nfe: [{{Budgets}}]}
            metrics: {extractor: identity, reference: exact}
            """,
            Files: new Dictionary<string, string> { ["model.json"] = ModelHash }
        );

    private static byte[] Mixture(int spread) =>
        Encoding.UTF8.GetBytes(
            $$"""{"type": "gaussian-mixture", "weights": [1], "means": [[0, 1]], "stds": [{{spread}}]}"""
        );
}

/// <summary>What a job gives where nothing goes wrong.</summary>
/// <param name="Digest">Its samples and scores.</param>
/// <param name="Objects">The keys of its file and its chunks.</param>
internal sealed record FaultlessResult(TestJob Job, string Id, string Digest, IReadOnlySet<string> Objects);
