using System.Text;
using Ddram.Formats.Numpy;
using Ddram.Tests.Api;
using Ddram.Tests.Formats;
using Ddram.Tests.JobFiles;
using Ddram.Tests.Models;

namespace Ddram.Tests.Cli;

/// <summary>The real <c>ddram</c>, past each limit in docs/limits.md.</summary>
public sealed class LimitTests(ServeFixture server) : IClassFixture<ServeFixture>, IDisposable
{
    private const string Least = "model: builtin:fashion\nseeds: 0-9\n";

    /// <summary>384 MB, in hexadecimal. A pickle of nothing but dicts comes nearest.</summary>
    private static readonly Dictionary<string, string> MemoryCap = new() { ["DOTNET_GCHeapHardLimit"] = "18000000" };

    /// <summary>It ends a runaway, and is no measure of speed: a refusal takes a second or two.</summary>
    private static readonly TimeSpan TimeCap = TimeSpan.FromMinutes(1);

    private static readonly string[] Import = ["import", "file", "--out", "out.onnx"],
        Score = ["fid", "calc", "--images", "file", "--ref", "file"];
    private static readonly string[] Summarise =
    [
        "fid",
        "ref",
        "--data",
        "file",
        "--dest",
        "out.npz",
        "--extractor",
        "builtin:fashion",
    ];

    /// <summary>In each message, the part in brackets is the figure that the page must give too.</summary>
    private static readonly Dictionary<string, (string Message, Func<TempFolder, string[]> Prepare)> Cases = new()
    {
        ["job file"] = ("at most [4 MB]", folder =>
            Sparse(folder, "job.yaml", [], 5L << 30, "run", "job.yaml", "--out", "out")
        ),
        ["YAML nesting"] = ("nested more than [16 deep]", folder =>
            Job(folder, $"seeds: {new string('[', 4_000_000)}")
        ),
        ["YAML aliases"] = ("[1,000,000 values]", folder =>
            Job(
                folder,
                "a0: &a0 x\n"
                    + string.Concat(
                        Enumerable.Range(1, 12).Select(level => $"a{level}: &a{level} {List($"*a{level - 1}", 10)}\n")
                    )
            )
        ),
        ["YAML merges"] = ("[1,000,000 values]", folder =>
            Job(folder, $"a: &a {{k: 1}}\nb: &b {List("*a", 100_000)}\nc: {List("{<<: *b}", 100_000)}")
        ),
        ["YAML aliased keys"] = ("[1,000,000 values]", folder =>
            Job(folder, $"a: &a {new string('k', 1_000_000)}\nb: &b {{*a : 1}}\nc: {{<<: {List("*b", 100_000)}}}")
        ),
        ["name"] = ("at most [200 characters]", folder => Job(folder, $"{Least}name: {new string('n', 201)}")),
        ["seed"] = ("below [2^53]", folder => Job(folder, "model: builtin:fashion\nseeds: 9007199254740992")),
        ["seeds"] = ("the limit for one job is [10,000,000]", folder =>
            Job(folder, "model: builtin:fashion\nseeds: 0-9007199254740991")
        ),
        ["runs"] = ("more than [1,000] runs", folder =>
            Job(folder, $"{Least}sampler: {{nfe: {List("2", 999)}, eta: {List("1", 999)}, rho: {List("7", 999)}}}")
        ),
        ["steps"] = ("from 1 to [100000]", folder => Job(folder, $"{Least}sampler: {{steps: 100001}}")),
        ["metrics"] = ("at most [16]", folder =>
            Job(folder, $"{Least}metrics: {List("{extractor: identity, reference: exact}", 17)}")
        ),
        ["chunks"] = ("more than [1,000,000] chunks", folder =>
            Job(folder, "model: builtin:fashion\nseeds: 0-1000000\nchunkSize: 1")
        ),
        ["chunk bytes"] = ("more than [1 GB]. Use at most 16.", folder =>
            Model(folder, TestModels.Identity(1 << 24), "0-16\nchunkSize: 17")
        ),
        ["sample"] = ("the limit is [16,777,216] values", folder => Model(folder, TestModels.Identity((1 << 24) + 1))),
        ["feature width"] = ("8,193 features, and the limit is [8,192]", folder =>
            Model(folder, Gaussian(8_193), "0-9\nmetrics: {extractor: identity, reference: exact}")
        ),
        ["held features"] = ("at most [244,140] seeds", folder =>
        {
            folder.Write("rows.npy", [.. Npy.Header("<f4", 2, 2048), .. new byte[2 * 2048 * 4]]);
            return Model(
                folder,
                Gaussian(2048),
                "0-244140\nmetrics: {extractor: identity, reference: rows.npy, scores: kid}"
            );
        }),
        ["ONNX file"] = ("the limit is [2 GB]", folder =>
            Sparse(folder, "file", TestModels.Identity(2), 1L << 40, Job(folder, "model: file\nseeds: 0"))
        ),
        ["safetensors header"] = ("the limit is [100 MB]", folder =>
            Sparse(folder, "file", [.. BitConverter.GetBytes(100_000_001L), (byte)'{'], 1L << 30, Import)
        ),
        ["diffusers settings"] = ("larger than [16 MB]", folder =>
            Sparse(folder, "file/model_index.json", [(byte)'{'], 1L << 32, Import)
        ),
        ["model zip bomb"] = ("[4 times its own size plus 16 MB]", folder => File(folder, Bomb("model.onnx"), Import)),
        ["shards"] = ("more than [1,000 shards]", folder =>
        {
            var places = Enumerable.Range(0, 1_001).Select(shard => $"\"t{shard}\": \"{shard}.safetensors\"");
            folder.Write("file/model.safetensors.index.json", $"{{\"weight_map\": {{{string.Join(", ", places)}}}}}");
            return Import;
        }),
        ["extractor file"] = ("the limit is [2 GB]", folder =>
            Sparse(
                folder,
                "file",
                [],
                1L << 31,
                Job(folder, $"{Least}metrics: {{extractor: file, reference: 'builtin:fashion'}}")
            )
        ),
        ["pickled statistics"] = ("the limit is [2 GB]", folder =>
            Sparse(folder, "file", [0x80, 4, 0x8E, .. BitConverter.GetBytes(1L << 31)], 1L << 32, Score)
        ),
        // No machine reads a terabyte within the time cap, so the header alone must do.
        ["features file"] = ("more than [2 GB], the limit", folder =>
            Sparse(folder, "file", Npy.Header("<f4", 1 << 27, 2048), (1L << 40) + 128, Score)
        ),
        ["upload"] = ("larger than [256 GB]", folder =>
        {
            folder.Write("job.yaml", $"{Least}metrics: {{extractor: builtin:fashion, reference: file}}");
            return Sparse(folder, "file", [], (256L << 30) + 1, "submit", "job.yaml");
        }),
        ["target file"] = ("larger than [256 MB]", folder =>
            Sparse(folder, "file", [(byte)'{'], (256 << 20) + 1, DryRun(folder))
        ),
        ["target dimension"] = ("from 1 to [65,536]", folder => Model(folder, Gaussian(65_537))),
        ["ONNX nesting"] = ("nested more than [100 deep]", folder => Model(folder, TestModels.Nested(34))),
        ["ONNX fields"] = ("more than [5,000,000 fields]", folder =>
            Model(folder, [.. TestModels.Identity(2), .. Repeat([0xCA, 1, 0], 5_000_000)])
        ),
        ["pickle nesting"] = ("nested more than [10,000 deep]", folder =>
            File(folder, [0x80, 2, .. Repeat("("u8, 10_001)], Import)
        ),
        ["pickle values"] = ("more than [2,000,000] separate values", folder =>
            File(folder, [0x80, 2, .. Repeat("}"u8, 2_000_000)], Import)
        ),
        ["pickle names"] = ("more than [2,000,000] separate values", folder =>
            File(
                folder,
                [.. new Pickler(4).Dump(new string('n', 999))[..^1], .. Repeat([.. "h\0h\0"u8, 0x93], 600_000)],
                Import
            )
        ),
        ["torch zip bomb"] = ("[4 times its own size plus 16 MB]", folder =>
            File(folder, Bomb("archive/data.pkl"), Import)
        ),
        ["checkpoint layers"] = ("more than [1,000 layers]", folder =>
            File(folder, TestCheckpoints.Repeating(1_001), Import)
        ),
        ["checkpoint channels"] = ("from 1 to [65,536]", folder =>
            File(folder, TestCheckpoints.Repeating(1, channels: 65_537), Import)
        ),
        ["checkpoint images"] = ("the limit is [4,096]", folder =>
            File(folder, TestCheckpoints.Repeating(1, size: 4_097), Import)
        ),
        ["checkpoint weights"] = ("[8 times its own size plus 16 MB]", folder =>
            File(folder, TestCheckpoints.Repeating(1_000, channels: 512, weighted: true), Import)
        ),
        ["extractor weights"] = ("[8 times its own size plus 16 MB]", folder =>
            File(folder, NarrowDino.Repeating(400), Import)
        ),
        ["statistics width"] = ("8,193 features, and the limit is [8,192]", folder =>
            File(folder, TestZips.Deflated(Mean(8_193), ("sigma.npy", [])), Score)
        ),
        ["npz bomb"] = ("the limit for it is [33 MB]", folder => File(folder, Bomb("sigma.npy", Mean(2048)), Score)),
        ["zip entries"] = ("the limit is [5,000,000]", folder =>
            File(folder, TestZips.Zip64("a.png", [], statedEntries: 5_000_001), Summarise)
        ),
        ["image zip bomb"] = ("larger than [256 MB]", folder => File(folder, Bomb("a.png", ("b.png", [])), Summarise)),
        ["image file"] = ("larger than [256 MB]", folder =>
        {
            folder.Write("file/b.png", []);
            return Sparse(folder, "file/a.png", [], (256 << 20) + 1, Summarise);
        }),
        ["image pixels"] = ("the limit is [67,108,864 pixels]", folder =>
            File(folder, TestZips.Deflated(("a.bmp", Bitmap(8_193, 8_192)), ("b.bmp", [])), Summarise)
        ),
    };

    private readonly TempFolder _folder = new();

    public static TheoryData<string> Names => [.. Cases.Keys];

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Names))]
    public async Task Past_a_limit_ddram_exits_2_in_little_memory_and_names_the_documented_figure(string limit)
    {
        var (parts, arguments) = (Cases[limit].Message.Split('[', ']'), Cases[limit].Prepare(_folder));

        using var ddram = new DdramProcess(
            _folder.Root,
            arguments is ["submit", ..] ? [.. arguments, "--to", server.Url] : arguments,
            MemoryCap
        );
        await ddram.ExitsWithAsync(2).WaitAsync(TimeCap, TestContext.Current.CancellationToken);

        Assert.Contains(string.Concat(parts), ddram.Error);
        Assert.DoesNotContain("   at ", ddram.Error);
        Assert.Contains(parts[1], System.IO.File.ReadAllText(Repository.File("docs/limits.md")));
    }

    [Fact]
    public void A_job_may_list_50_000_seeds_of_the_greatest_length_one_by_one()
    {
        var lines = Enumerable.Range(0, 50_000).Select(index => $"  - {(1L << 53) - 1 - (2 * index)}\n");

        Assert.Equal(
            50_000,
            SamplingJob.Parse($"model: m.onnx\nseeds:\n{string.Concat(lines)}", "job.yaml").Seeds.Count
        );
    }

    private static string[] Job(TempFolder folder, string text)
    {
        folder.Write("job.yaml", text);
        return ["run", "job.yaml", "--out", "out", "--device", "cpu"];
    }

    // A dry run makes the same checks, and saves the second that starting a host takes.
    private static string[] DryRun(TempFolder folder, string seeds = "0") =>
        [.. Job(folder, $"model: file\nseeds: {seeds}"), "--dry-run"];

    private static string[] Model(TempFolder folder, byte[] model, string seeds = "0") =>
        File(folder, model, DryRun(folder, seeds));

    private static string[] File(TempFolder folder, byte[] content, string[] command)
    {
        folder.Write("file", content);
        return command;
    }

    private static string[] Sparse(TempFolder folder, string path, byte[] start, long length, params string[] command)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows would give the file its full size on disk.");
        folder.Write(path, start);
        using var file = System.IO.File.OpenWrite(folder[path]);
        file.SetLength(length);
        return command;
    }

    private static string List(string item, int count) => $"[{string.Join(", ", Enumerable.Repeat(item, count))}]";

    private static byte[] Repeat(ReadOnlySpan<byte> unit, int count) =>
        Encoding.Latin1.GetBytes(new StringBuilder().Insert(0, Encoding.Latin1.GetString(unit), count).ToString());

    private static byte[] Gaussian(int dimension) =>
        Encoding.UTF8.GetBytes($$"""{"type": "gaussian", "dimension": {{dimension}}}""");

    private static (string, byte[]) Mean(int width) =>
        ("mu.npy", [.. Npy.Header("<f8", width), .. new byte[8 * width]]);

    /// <summary>A zip of 400 kB, whose last entry is 400 MB of zeros and would not fit under the cap.</summary>
    private static byte[] Bomb(string name, params (string, byte[])[] others) =>
        TestZips.Deflated(timesLast: 400, [.. others, (name, new byte[1 << 20])]);

    /// <summary>Only its two headers: the sizes and the offset, then one plane of 24 bits.</summary>
    private static byte[] Bitmap(int width, int height) =>
        [
            .. "BM"u8,
            .. new[] { 0, 0, 54, 40, width, height, 0x18_0001 }.SelectMany(BitConverter.GetBytes),
            .. new byte[24],
        ];
}
