using System.Runtime.InteropServices;
using System.Text.Json;
using Ddram.Formats.Numpy;
using Ddram.Report;
using Ddram.Tests.Cli;
using Ddram.Tests.Metrics;
using Ddram.Tests.ModelJobs;

namespace Ddram.Tests.Manual;

/// <summary>What the manual says of the sets that a user brings, followed from the job's text to its result.</summary>
public sealed class GivenSetPromiseTests(ModelJobUser user) : IClassFixture<ModelJobUser>
{
    [Fact]
    public async Task A_subset_is_the_same_choice_in_every_form_and_command_and_its_seed_makes_another()
    {
        var pixels = user.Folder.WritePictures("made", count: 120);
        user.Folder.WritePictures("real", count: 40, seed: 2);
        WriteArray("rows.npy", "<f4", pixels, 120, TestPictures.Width);
        const string Scored = "metrics: {extractor: identity, reference: real}\nchunkSize: 16\n";

        var chosen = await user.RunAsync(Scored + "images: [made, rows.npy]\nsubset: {count: 60, seed: 5}");
        var other = await user.RunAsync(Scored + "images: made\nsubset: {count: 60, seed: 6}");
        var repeated = await user.RunAsync(chosen.RepeatText());
        var (inPlace, _) = await DdramProcess.RunAsync(
            user.Folder.Root,
            exitCode: 0,
            "fid calc --images made --ref real --extractor identity --num 60 --seed 5 --json --device cpu".Split(' ')
        );

        var distance = chosen.Scores().Number("frechet");
        Assert.Equal([60, 60], chosen.Runs.Select(run => run.Number("count")));
        Assert.Equal(distance, chosen.Scores(run: 1).Number("frechet"));
        Assert.Equal(distance, JsonElement.Parse(inPlace).Number("frechet"));
        Assert.Equal(chosen["result.json"], repeated["result.json"]);
        Assert.NotEqual(distance, other.Scores().Number("frechet"));
    }

    [Fact]
    public async Task Sets_of_one_size_are_paired_in_the_order_of_their_rows()
    {
        var rows = RandomValues(count: 400, low: 0, high: 1);
        WriteArray("first.npy", "<f4", rows, 200, 2);
        WriteArray("second.npy", "<f4", Array.ConvertAll(rows, value => value + 0.001f), 200, 2);
        WriteArray("wide.npy", "<f4", RandomValues(count: 600, low: -1, high: 1), 300, 2);

        var files = await user.RunAsync("{images: [second.npy, first.npy], metrics: {reference: wide.npy}}");

        // The gap is far inside either error bar, and only pairing can make it clear.
        var pair = Assert.Single(files.Comparisons());
        Assert.InRange(-pair.Number("difference"), 0, files.Scores().Number("standardError") / 5);
        Assert.Equal(("runs/first", "first-is-better"), ($"{pair.At("first")}", $"{pair.At("verdict")}"));
    }

    [Fact]
    public async Task A_range_covers_both_sides_and_the_saved_statistics()
    {
        var values = RandomValues(count: 120, low: 0, high: 1);
        WriteArray("unit.npy", "<f4", values, 30, 2, 2);
        WriteArray("other-unit.npy", "<f4", [.. values.Chunk(4).Reverse().SelectMany(image => image)], 30, 2, 2);

        var scored = await user.RunAsync(
            "{images: unit.npy, metrics: {extractor: identity, reference: other-unit.npy, range: [-1, 1]}}"
        );
        var saved = await user.RunAsync(
            "{images: unit.npy, statistics: {extractor: identity, features: true, range: [-1, 1]}}"
        );

        Assert.Equal(0, scored.Scores().Number("frechet"), 1e-6);
        Close.Equal(values.Select(value => 127.5 * (value + 1)), saved.Features(), 0.501);
    }

    [Theory]
    [InlineData("images: unit.npy\nmetrics: {extractor: identity, reference: deep.npy}")]
    [InlineData("images: [unit.npy, deep.npy]\nstatistics: {extractor: identity}")]
    [InlineData("images: unit.npy\nmetrics: {extractor: identity, reference: signed.npy, range: [-1, 1]}")]
    [InlineData("images: unit.npy\nstatistics: {extractor: identity, range: [-1, 1]}")]
    [InlineData(
        "images: deep.npy\nmetrics: [{extractor: identity, reference: unit.npy}, {extractor: identity, reference: signed.npy}]"
    )]
    public async Task The_job_file_of_the_report_reads_each_set_with_the_range_that_it_had(string job)
    {
        WriteArray("unit.npy", "<f4", RandomValues(count: 120, low: 0, high: 1), 30, 2, 2);
        WriteArray("signed.npy", "<f4", RandomValues(count: 120, low: -1, high: 1), 30, 2, 2);
        var deep = RandomValues(count: 120, low: 0, high: ushort.MaxValue);
        WriteArray("deep.npy", "<u2", Array.ConvertAll(deep, value => (ushort)value), 30, 2, 2);

        var files = await user.RunAsync(job);
        var repeated = await user.RunAsync(files.RepeatText());

        Assert.Equal(files.Result.GetRawText(), repeated.Result.GetRawText());
    }

    [Fact]
    public async Task The_job_file_of_the_report_says_so_where_a_set_has_the_name_of_its_reference()
    {
        user.Folder.WritePictures("ours/images", count: 3);
        user.Folder.WritePictures("theirs/images", count: 3, seed: 2);

        var files = await user.RunAsync(
            "{images: ours/images, metrics: {extractor: identity, reference: theirs/images}}"
        );
        var builtin = await user.ResolveAsync(
            "{model: 'builtin:fashion', seeds: 0-1, metrics: {extractor: 'builtin:fashion', reference: 'builtin:fashion'}}"
        );

        Assert.Contains("# Different files are called \"images\".", files.RepeatText());
        Assert.DoesNotContain("Different files", RepeatJob.Write(builtin));
    }

    private static float[] RandomValues(int count, float low, float high)
    {
        var random = new Random(count);
        return [.. Enumerable.Range(0, count).Select(_ => float.Lerp(low, high, random.NextSingle()))];
    }

    private void WriteArray<T>(string path, string type, T[] values, params long[] shape)
        where T : struct =>
        user.Folder.Write(path, [.. Npy.Header(type, shape), .. MemoryMarshal.AsBytes(values.AsSpan())]);
}
