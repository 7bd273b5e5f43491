using System.Text.Json;
using Ddram.Cli.Jobs;
using Ddram.Jobs;
using Ddram.Jobs.Tables;
using Ddram.Sampling;
using Ddram.Sampling.Solvers;
using Ddram.Tests.Cli;
using Ddram.Tests.Fuzzing;
using Ddram.Tests.Jobs;
using Ddram.Tests.Metrics;
using Ddram.Tests.Models;
using static Ddram.Tests.Sampling.Plans;

namespace Ddram.Tests.Sampling;

/// <summary>Solvers of one's own, as tables.</summary>
public sealed class TableTests
{
    private static readonly ulong[] Seeds = [0, 1, 4097];

    public static TheoryData<string> FixedSolvers => [.. Solver.All.Names.Except(["rmd", "rmd-multistep"])];

    [Theory]
    [MemberData(nameof(FixedSolvers))]
    public void A_built_in_solver_written_as_a_table_gives_the_same_samples(string solver)
    {
        string[] variants =
        [
            "'steps': 7",
            "'eta': 0.5, 'process': 'ou', 'stopEarly': true",
            "'clip': true, 'order': 3, 'variance': 'large'",
            "'churn': {'amount': 5}",
            "'churn': {'amount': 5, 'min': 0.1, 'max': 9}, 'eta': 1",
        ];
        var samplers = variants.Select(keys => TrySamplerOf($"'solver': '{solver}', {keys}")).ToList();

        Assert.NotNull(samplers[0]);
        Assert.All(samplers.OfType<Sampler>(), sampler =>
        {
            var table = TableOf(TableWriter.Write(sampler.Plan));

            Assert.Equal(sampler.Nfe, table.Nfe);
            Assert.Equal(TestModels.Mixture.Sample(sampler, Seeds), TestModels.Mixture.Sample(table, Seeds));
        });
    }

    [Fact]
    public void A_solver_with_random_midpoints_cannot_be_written() =>
        Assert.Contains(
            "random midpoints",
            Assert.Throws<InputException>(() => TableWriter.Write(SamplerOf("'solver': 'rmd'").Plan)).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_value_passes_through_every_remembered_tensor_and_each_costs_two_coefficients()
    {
        var shifts = Enumerable.Range(2, 63).Select(number => $"{{sigma: 1, m{number}: {{m{number - 1}: 1}}}}");
        var stages =
            $"{{sigma: 1, y: {{}}, m1: {{y: 2}}}}, {string.Join(", ", shifts)}, {{sigma: 1, y: {{y: 1, m64: 1}}}}";
        var table = TableOf($"{{start: 1, stages: [{stages}]}}");
        var doubled = TableOf("{start: 2, stages: [{sigma: 1}]}");

        Close.Equal(TestModels.Mixture.Sample(doubled, Seeds), TestModels.Mixture.Sample(table, Seeds), 1e-6);
        Assert.Equal(8 + (2 * 63) + 1, table.Plan.Layout.Pairs.Count);
    }

    [Theory]
    [InlineData("  - {y: {d: 1}}", "line 4: a stage needs 'sigma'")]
    [InlineData("  - {sigma: 0}", "line 4: sigma: 0 is out of range")]
    [InlineData("  - {sigma: 1, y: {x: 1}}", "line 4: 'x' is not a key of the row 'y'")]
    [InlineData("  - {sigma: 1, d: {y: 1}}", "line 4: 'd' is not a key of a stage")]
    [InlineData("  - {sigma: 1, y: {d: one}}", "line 4: d: 'one' is not a number")]
    [InlineData("  - {sigma: 1, y: {d: .inf}}", "line 4: d: '.inf' is too large")]
    [InlineData("  - {sigma: 1, y: {d: .nan}}", "line 4: d: '.nan' is not a number")]
    [InlineData("  - {sigma: 1, y: {d: 1, d: 2}}", "line 4: 'd' is given twice")]
    [InlineData("  - {sigma: 1, y: {d: null}}", "line 4: 'd' has no value")]
    [InlineData("  - {sigma: 1, m1: }", "line 4: 'm1' has no value")]
    [InlineData("  - {sigma: 1, y: 1}", "line 4: the row 'y' must be a map")]
    [InlineData("  - {sigma: 1, m0: {d: 1}}", "line 4: 'm0' is not a remembered tensor")]
    [InlineData("  - {sigma: 1, y: {m65: 1}}", "line 4: 'm65' is not a remembered tensor")]
    [InlineData("  - {sigma: 1, noise: []}", "line 4: noise: give one or two draws")]
    [InlineData("formatVersion: 2\nnovelty: 1", "line 4: formatVersion: this version of Ddram")]
    public void A_mistake_is_refused_with_its_line(string rest, string message)
    {
        var text = $"start: 80\nstages:\n  - {{sigma: 80, y: {{d: 1}}}}\n{rest}";

        Assert.StartsWith(
            message,
            Assert.Throws<InvalidDataException>(() => TableOf(text)).Message,
            StringComparison.Ordinal
        );
    }

    [Theory]
    [InlineData("", "A table needs at least 'start' and 'stages'")]
    [InlineData("{start: 1, stages: []}", "give from 1 to")]
    public void A_table_with_no_stages_is_refused(string text, string message) =>
        Assert.Contains(
            message,
            Assert.Throws<InvalidDataException>(() => TableOf(text)).Message,
            StringComparison.Ordinal
        );

    [Fact]
    public void A_damaged_table_gives_a_plan_or_a_refusal()
    {
        var text = TableWriter.Write(SamplerOf("'solver': 'heun', 'steps': 2, 'churn': {'amount': 1}").Plan);
        string[] words =
        [
            "m0",
            "m64",
            "m99999999999",
            "z",
            "null",
            "[",
            "]",
            "{}",
            ": ",
            ", ",
            "-",
            "e999",
            "&a ",
            "*a",
        ];

        Mutations.CheckText<InvalidDataException>(
            text,
            damaged => _ = TableOf(damaged).Plan.Layout,
            1_000,
            8 << 20,
            words
        );
    }

    [Fact]
    public async Task A_tables_chunks_follow_its_bytes_and_not_its_name()
    {
        using var folder = new TempFolder();
        folder.Write("a.yaml", "{start: 1, stages: [{sigma: 1}]}");
        folder.Write("My Solver é.yaml", "{start: 1, stages: [{sigma: 1}]}");
        folder.Write("c.yaml", "{start: 2, stages: [{sigma: 1}]}");
        folder.Write("job.yaml", SamplerJobs.Text("{table: [a.yaml, My Solver é.yaml, c.yaml]}"));

        var job = await SamplerJobs.ResolveAsync(ClientJob.Read(folder["job.yaml"]));

        Assert.Equal(["table-a-nfe1", "table-my-solver-nfe1", "table-c-nfe1"], job.Runs.Select(run => run.Name));
        Assert.Equal(job.Runs[0].Series, job.Runs[1].Series);
        Assert.NotEqual(job.Runs[0].Series, job.Runs[2].Series);
        Assert.Contains(job.Files, file => file.Name == "c.yaml");
    }

    [Fact]
    public async Task The_command_writes_a_table_that_a_job_runs_beside_its_source()
    {
        const string BuiltIn = "{solver: dpmpp-3m, eta: 1, steps: 6}";
        using var folder = new TempFolder();
        folder.Write("one.yaml", SamplerJobs.Text(BuiltIn));
        folder.Write("both.yaml", SamplerJobs.Text($"[{BuiltIn}, {{table: mine.json}}]"));

        await DdramProcess.RunAsync(folder.Root, 0, "table", "one.yaml", "--out", "mine.json");
        await DdramProcess.RunAsync(folder.Root, 0, "run", "both.yaml", "--out", "out");

        var runs = JsonElement.Parse(folder.Read("out/result.json")).GetProperty("runs");
        byte[] Samples(int run) => File.ReadAllBytes(folder[$"out/{runs[run].GetProperty("directory")}/samples.npy"]);
        Assert.Equal("mine.json", runs[1].GetProperty("sampler").GetProperty("table").GetProperty("name").GetString());
        Assert.Equal(Samples(0), Samples(1));
    }

    [Fact]
    public async Task The_command_refuses_a_job_of_given_images()
    {
        using var folder = new TempFolder();
        Directory.CreateDirectory(folder["pictures"]);
        folder.Write(
            "job.yaml",
            "{images: pictures, metrics: {extractor: builtin:fashion, reference: builtin:fashion}}"
        );

        var refusal = await DdramProcess.RunAsync(folder.Root, 2, "table", "job.yaml");

        Assert.Contains("it has no solver to write", refusal.Error, StringComparison.Ordinal);
    }
}
