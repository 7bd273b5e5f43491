using System.Text.Json;
using Ddram.Formats.Numpy;
using Ddram.Tests.Cli;

namespace Ddram.Tests.ModelJobs;

/// <summary>Checkpoints as people save them, through the real command.</summary>
public sealed class SavedCheckpointTests : IDisposable
{
    private static readonly JsonElement[] Cases =
    [
        .. JsonElement.Parse(File.ReadAllBytes(Repository.Data("checkpoints/jobs.json"))).EnumerateArray(),
    ];

    private readonly TempFolder _folder = new();

    public SavedCheckpointTests() => ModelJobUser.Copy(_folder, "checkpoints", ".");

    public static TheoryData<string> Names => [.. Cases.Select(one => $"{one.GetProperty("name")}")];

    private JsonElement Run => JsonElement.Parse(_folder.Read("out/result.json")).GetProperty("runs")[0];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_checkpoint_gives_its_samples_its_warning_or_its_refusal(string name)
    {
        var one = Cases.Single(one => one.GetProperty("name").ValueEquals(name));
        var expect = one.GetProperty("expect");
        var isRefused = expect.TryGetProperty("refused", out var causes);

        var error = await RunAsync(one.GetProperty("job").GetRawText(), exitCode: isRefused ? 2 : 0);

        if (isRefused)
        {
            Assert.Contains($"{causes[0]}", error);
        }
        else if (expect.TryGetProperty("warns", out var words))
        {
            Assert.Single(Warnings(error), warning => warning.Contains($"{words[0]}", StringComparison.Ordinal));
            Assert.DoesNotContain("fork", error);
        }
        else
        {
            var expected = Values($"{expect.GetProperty("samples")}");
            var actual = Values($"out/{Run.GetProperty("directory")}/samples.npy");
            var bound = expect.GetProperty("tolerance").GetDouble() * expected.Max(Math.Abs);
            Assert.Equal(expected, actual, (want, got) => Math.Abs(want - got) <= bound);
        }
    }

    [Fact]
    public async Task A_guess_is_in_the_result_and_the_report_until_the_job_settles_it()
    {
        await RunAsync("{model: run5.pt, seeds: 0, sampler: {steps: 2}}");

        Assert.Equal("ema", Run.GetProperty("model").GetProperty("weights").GetString());
        Assert.Equal("""{"heads":1}""", JsonSerializer.Serialize(Run.GetProperty("model").GetProperty("assumed")));
        Assert.Contains(
            "<dd>heads: 1</dd>",
            await File.ReadAllTextAsync(_folder["out/report.html"], TestContext.Current.CancellationToken)
        );

        Directory.Delete(_folder["out"], recursive: true);
        var error = await RunAsync("{model: {network: run5.pt, heads: 4}, seeds: 0, sampler: {steps: 2}}");

        Assert.Empty(Warnings(error));
        Assert.Empty(Run.GetProperty("model").GetProperty("assumed").EnumerateObject());
    }

    private static string[] Warnings(string error) =>
        Array.FindAll(error.Split('\n'), line => line.StartsWith("warning:", StringComparison.Ordinal));

    private double[] Values(string path) => Npy.Read(new MemoryStream(_folder.Read(path))).ToDoubles();

    private async Task<string> RunAsync(string job, int exitCode = 0)
    {
        _folder.Write("job.yaml", job);
        var (_, error) = await DdramProcess.RunAsync(
            _folder.Root,
            exitCode,
            "run",
            "job.yaml",
            "--out",
            "out",
            "--device",
            "cpu"
        );
        return error;
    }
}
