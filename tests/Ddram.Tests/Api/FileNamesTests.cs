using Ddram.Coordinator.Api;
using Ddram.Jobs;

namespace Ddram.Tests.Api;

public sealed class FileNamesTests
{
    private const string Job = """
        model: C:\models\m.onnx
        seeds: 0-9
        sampler: {solver: euler}
        metrics:
          - {extractor: identity, reference: a/stats.npz}
          - {extractor: identity, reference: b/stats.npz}
        """;

    [Fact]
    public void A_name_stands_for_its_path_unless_the_path_is_given()
    {
        var files = Match(
            new()
            {
                ["m.onnx"] = "1",
                ["stats.npz"] = "2",
                ["a/stats.npz"] = "3",
                ["b/stats.npz"] = "4",
            }
        );

        Assert.Equal(("1", "3", "4"), (files[@"C:\models\m.onnx"], files["a/stats.npz"], files["b/stats.npz"]));
    }

    [Fact]
    public void A_name_that_ends_two_paths_is_refused() =>
        Assert.Matches(
            "^line 5: .* on line 6",
            Assert.Throws<InputException>(() => Match(new() { ["stats.npz"] = "2" })).Message
        );

    private static IReadOnlyDictionary<string, string> Match(Dictionary<string, string> files) =>
        FileNames.Match(new(Job, Files: files)).Files!;
}
