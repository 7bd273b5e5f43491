using System.IO.Compression;
using System.Text;
using Ddram.Formats.Numpy;
using Ddram.Jobs.Resolved;
using Ddram.Report;
using Ddram.Tests.Cli;
using Ddram.Tests.Manual;
using Ddram.Tests.Metrics;
using Ddram.Tests.Models;
using static Ddram.Tests.ModelJobs.ConditionedModels;

namespace Ddram.Tests.ModelJobs;

public sealed class ConditionsTests : IClassFixture<ModelJobUser>
{
    private const string Hinted = ConditionedModels.Job;
    private const string OneStep = "sampler: {solver: ddim, steps: 1, schedule: edm, sigmaMax: 1}";

    private static readonly Dictionary<string, byte[]> BadFiles = new()
    {
        ["unknown input 'tokens'.*'conditions'"] = Rows(("hint", Hints)),
        ["no further input 'mask'"] = Rows(("hint", Hints), ("tokens", Tokens), ("mask", Hints)),
        ["'hint' has 2 rows, and 'tokens' has 3"] = Rows(
            ("hint", NumpyArray.Of([1.0, 2, 3, 4], 2, 2)),
            ("tokens", Tokens)
        ),
        [@"'hint' is float64 of shape \(3\), and the network's input is float32 of shape \(N, 2\)"] = Rows(
            ("hint", NumpyArray.Of([1.0, 2, 3], 3)),
            ("tokens", Tokens)
        ),
        [@"'hint' is float64 of shape \(1, 3\)"] = Rows(("hint", NumpyArray.Of([1.0, 2, 3], 1, 3)), ("tokens", Tokens)),
        ["'hint' is int64"] = Rows(("hint", Integers([1, 2], 1, 2)), ("tokens", Tokens)),
        ["'tokens' is float64"] = Rows(("hint", Hints), ("tokens", Hints)),
        ["at least one row"] = Rows(("hint", NumpyArray.Of(Array.Empty<double>(), 0, 2)), ("tokens", NumpyArray.Of(7))),
        ["not an .npz or safetensors"] = [.. Npy.Header(Hints.Type, Hints.Shape), .. Hints.Data],
        ["checksum"] = Damaged(Rows(("hint", Hints), ("tokens", Tokens))),
    };

    private readonly ModelJobUser _user;

    public ConditionsTests(ModelJobUser user)
    {
        _user = user;
        WriteTo(user.Folder);
    }

    public static TheoryData<string> Mistakes => [.. BadFiles.Keys];

    [Fact]
    public async Task Each_seed_takes_its_row_and_other_rows_make_other_samples()
    {
        using var user = new RunFixture();
        WriteTo(user.Folder);

        await user.RunAsync(Hinted);
        user.Folder.Write("rows.npz", Rows(("hint", Hints), ("tokens", Integers([4, 5], 1, 2))));
        await user.RunAsync(Hinted, output: "again");

        Close.Equal(Samples, user.Array("samples.npy").ToDoubles(), 1e-4);
        Close.Equal(Samples.Select(value => 900 + (value % 100)), user.Array("samples.npy", "again").ToDoubles(), 1e-4);
        Assert.Equal("rows.npz", user.Result().GetProperty("conditions").GetProperty("name").GetString());
    }

    [Theory]
    [InlineData("compressed")]
    [InlineData("safetensors")]
    public async Task The_arrays_may_be_saved_in_another_way(string form)
    {
        _user.Folder.Write(
            "rows.npz",
            form == "compressed" ? Compressed(_user.Folder.Read("rows.npz")) : Safetensors()
        );

        var result = await _user.RunAsync(Hinted);

        Close.Equal(Samples, result.Samples().ToDoubles(), 1e-4);
    }

    [Theory]
    [InlineData(-1)]
    [InlineData(1)]
    public async Task A_plain_network_takes_conditions_beside_its_class(long batch)
    {
        _user.Folder.Write("plain.onnx", PlainNetwork(batch));
        _user.Folder.Write("x.npz", Rows(("x", Hints)));
        _user.Folder.Write("xy.npz", Rows(("x", Hints), ("y", Integers([7, 8, 9], 3))));
        const string Model = "model: {network: plain.onnx, predicts: sample}, seeds: 2-3";

        var withClass = await _user.RunAsync($"{{{Model}, class: 4, conditions: x.npz, {OneStep}}}");
        var withOwnLabels = await _user.RunAsync($"{{{Model}, conditions: xy.npz, {OneStep}}}");

        Close.Equal([405.0, 406, 401, 402], withClass.Samples().ToDoubles(), 1e-4);
        Close.Equal([905.0, 906, 701, 702], withOwnLabels.Samples().ToDoubles(), 1e-4);
    }

    [Theory]
    [InlineData("weaker.onnx", 1.5)]
    [InlineData("unconditional.onnx", 2)]
    public async Task A_guide_gets_the_conditions_that_it_takes(string guide, double factor)
    {
        _user.Folder.Write("weaker.onnx", Denoiser(weight: 0.5));
        _user.Folder.Write("unconditional.onnx", TestModels.Denoiser([2], (x, _) => x * 0));

        var result = await _user.RunAsync(
            $"{{model: {{network: hinted.onnx, guide: {guide}}}, conditions: rows.npz, seeds: 2-6, "
                + "sampler: {solver: ddim, steps: 1, guidance: {scale: 2}}}"
        );

        Close.Equal(Samples.Select(value => factor * value), result.Samples().ToDoubles(), 1e-4);
    }

    [Fact]
    public async Task Guidance_by_a_null_class_keeps_the_conditions_on_both_sides()
    {
        _user.Folder.Write("classes.onnx", WithNullClass());
        _user.Folder.Write("hints.npz", Rows(("hint", Hints)));

        var result = await _user.RunAsync(
            "{model: classes.onnx, conditions: hints.npz, seeds: 2-3, class: balanced, "
                + "sampler: {solver: ddim, steps: 1, guidance: {scale: 3}}}"
        );

        Close.Equal([305.0, 306, 301, 302], result.Samples().ToDoubles(), 1e-4);
    }

    [Theory]
    [MemberData(nameof(Mistakes))]
    public async Task A_file_that_does_not_fit_is_refused_by_name(string message)
    {
        _user.Folder.Write("rows.npz", BadFiles[message]);

        Assert.Matches(message, await _user.RefusalAsync(Hinted));
    }

    [Fact]
    public async Task A_model_and_a_job_must_agree_on_whether_there_are_conditions()
    {
        _user.Folder.Write("plain.onnx", PlainNetwork(batch: -1));

        Assert.Contains("'conditions'", await _user.RefusalAsync("{model: hinted.onnx, seeds: 0}"));
        Assert.Contains(
            "'conditions'",
            await _user.RefusalAsync("{model: {network: plain.onnx, predicts: v}, seeds: 0}")
        );
        Assert.Contains(
            "no further input 'hint'",
            await _user.RefusalAsync("{model: families/sit.pt, conditions: rows.npz, seeds: 0, save: npy}")
        );
    }

    [Fact]
    public async Task A_folder_is_refused()
    {
        using var user = new RunFixture();
        user.Folder.Write("arrays/hint.npy", "");

        var (_, error) = await user.RunAsync("{model: mixture.json, conditions: arrays, seeds: 0}", exitCode: 2);

        Assert.Contains("conditions 'arrays': this is a folder", error);
    }

    [Fact]
    public async Task Rows_with_two_seeds_each_are_strata_and_the_job_keeps_its_file()
    {
        var fewer = await _user.ResolveAsync(Hinted);
        var job = await _user.ResolveAsync(Hinted.Replace(fewer.Seeds!, "5-10", StringComparison.Ordinal));
        var balanced = job with { Model = job.Model! with { BalancedClasses = 2 } };

        Assert.Empty(new JobLayout(fewer).Series[0].Strata());
        Assert.Equal([2, 0, 1, 2, 0, 1], new JobLayout(job).Series[0].Strata());
        Assert.Equal([5, 0, 1, 2, 3, 4], new JobLayout(balanced).Series[0].Strata());
        Assert.Contains(job.Files, file => file.Name == "rows.npz");
        Assert.Equal(job.Runs[0].Series, (await _user.ResolveAsync(RepeatJob.Write(job))).Runs[0].Series);
    }

    [Fact]
    public async Task The_report_gives_the_hash_of_the_file()
    {
        var files = await _user.RunAsync(Hinted);

        Assert.Contains($"rows.npz SHA-256 {files.Result.At("conditions.sha256")}", files.Report().Value);
    }

    private static byte[] Damaged(byte[] file)
    {
        file[file.AsSpan().IndexOf(Hints.Data)] ^= 1;
        return file;
    }

    private static byte[] Compressed(byte[] file)
    {
        using var plain = new ZipArchive(new MemoryStream(file));
        using var result = new MemoryStream();
        using (var packed = new ZipArchive(result, ZipArchiveMode.Create))
        {
            foreach (var entry in plain.Entries)
            {
                using var from = entry.Open();
                using var to = packed.CreateEntry(entry.Name).Open();
                from.CopyTo(to);
            }
        }

        return result.ToArray();
    }

    private static byte[] Safetensors()
    {
        var header = Encoding.UTF8.GetBytes(
            """
            {"hint": {"dtype": "F64", "shape": [3, 2], "data_offsets": [0, 48]},
             "tokens": {"dtype": "I64", "shape": [3, 4], "data_offsets": [48, 144]}}
            """
        );
        return [.. BitConverter.GetBytes((long)header.Length), .. header, .. Hints.Data, .. Tokens.Data];
    }
}
