using Ddram.Models.Onnx;
using Ddram.Report;
using Ddram.Sampling;
using Ddram.Sampling.Inputs;
using Ddram.Sampling.Noise;
using Ddram.Tests.Cli;
using Ddram.Tests.Metrics;
using Ddram.Tests.Models;

namespace Ddram.Tests.ModelJobs;

/// <summary>Each convention gives the samples of the plain loop that the network's author would write.</summary>
public sealed class ConventionTests(ModelJobUser user) : IClassFixture<ModelJobUser>
{
    private const int Seeds = 7;
    private const int Steps = 3;
    private const string Sampling = "seeds: 0-6, save: npy, sampler: {solver: euler, process: flow, steps: 3";

    private static readonly (string, string) IsFlow = ("predicts", "flow");

    [Theory]
    [InlineData(1, 0)]
    [InlineData(0, 1)]
    [InlineData(1000, 0)]
    [InlineData(0, 999)]
    [InlineData(-1, 1)]
    public async Task A_flow_points_the_way_in_which_its_time_grows(double noise, double data)
    {
        var network = new OwnNetwork { TimeScale = Math.Abs(noise - data) };

        var samples = await SampleAsync(network.ToFile(), $"predicts: flow, time: {{noise: {noise}, data: {data}}}");

        AssertEuler(samples, (_, x, s, _) => Math.Sign(noise - data) * network.Output(x, data + (s * (noise - data))));
    }

    [Fact]
    public async Task A_network_may_predict_the_sample_on_the_straight_path()
    {
        var network = new OwnNetwork();

        var samples = await SampleAsync(network.ToFile(), "predicts: sample, time: {noise: 0, data: 1}");

        AssertEuler(samples, (_, x, s, _) => (x - network.Output(x, 1 - s)) / s);
    }

    [Fact]
    public async Task A_network_may_predict_the_noise_on_the_straight_path()
    {
        var network = new OwnNetwork();
        user.Folder.Write("own.onnx", network.ToFile());

        var result = await user.RunAsync(
            "{model: {network: own.onnx, predicts: noise, time: {noise: 0, data: 1}}, seeds: 0, save: npy, "
                + "sampler: {solver: euler, sigmas: [3]}}"
        );

        // At σ = 3, s is 3/4 and x is y/4.
        var expected = OwnNetwork.Noise(0).Select(z => (3 * z) - (3 * network.Output(3 * z / 4, time: 0.25)));
        Close.Equal(expected, result.Samples().ToDoubles(), 1e-4);
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData(", sampler: {nfe: 1}", 1)]
    [InlineData(", sampler: {solver: ddim, steps: 4}", 4)]
    public async Task A_mean_flow_is_told_where_each_step_ends_and_takes_one_by_default(string sampler, int steps)
    {
        var network = new OwnNetwork { TakesEndTime = true };
        user.Folder.Write("own.onnx", network.ToFile(("predicts", "mean-flow")));

        var result = await user.RunAsync($"{{model: own.onnx, seeds: 0-6, save: npy{sampler}}}");

        var expected = OwnNetwork.Euler(Seeds, steps, (_, x, s, end) => network.Output(x, s, end));
        Close.Equal(expected, result.Samples().ToDoubles(), 1e-4);
        Assert.Equal($"runs/ddim-flow-nfe{steps}", result.Runs[0].GetProperty("directory").GetString());
    }

    [Theory]
    [InlineData(GraphBuilder.Batch, "flow")]
    [InlineData(GraphBuilder.Batch, "mean-flow")]
    [InlineData(1, "flow")]
    [InlineData(4, "flow")]
    [InlineData(4, "mean-flow")]
    public async Task A_null_class_guides_at_any_batch(long batch, string predicts)
    {
        var network = new OwnNetwork
        {
            TakesClass = true,
            TakesEndTime = predicts == "mean-flow",
            Batch = batch,
        };
        user.Folder.Write("own.onnx", network.ToFile(("predicts", predicts), ("classes", "3"), ("nullClass", "5")));

        var result = await user.RunAsync(
            "{model: own.onnx, seeds: 0-6, class: balanced, save: npy, "
                + "sampler: {solver: ddim, schedule: flow, steps: 3, guidance: {scale: 2, max: 10}}}"
        );

        AssertEuler(result.Samples().ToDoubles(), (seed, x, s, end) =>
        {
            double Of(int label) => network.Output(x, s, network.TakesEndTime ? end : 0, label);
            return s == 1 ? Of(seed % 3) : (2 * Of(seed % 3)) - Of(5);
        });
    }

    [Fact]
    public async Task Each_seed_draws_one_of_the_classes()
    {
        var network = new OwnNetwork { TakesClass = true };

        var samples = await SampleAsync(network.ToFile(), "predicts: flow, classes: 6");

        AssertEuler(samples, (seed, x, s, _) => network.Output(x, s, label: SeedNoise.Class((ulong)seed, 6)));
    }

    [Theory]
    [InlineData(ElementType.Float16, GraphBuilder.Batch, 2, 5e-3)]
    [InlineData(ElementType.Float32, 4, 2, 1e-4)]
    [InlineData(ElementType.Float32, GraphBuilder.Batch, OwnNetwork.Free, 1e-4)]
    internal async Task The_file_may_be_exported_in_other_ways(ElementType type, long batch, long side, double error)
    {
        var network = new OwnNetwork
        {
            Type = type,
            Batch = batch,
            Side = side,
        };

        var samples = await SampleAsync(network.ToFile(), "predicts: flow, size: 2");

        Close.Equal(OwnNetwork.Euler(Seeds, Steps, (_, x, s, _) => network.Output(x, s)), samples, error);
    }

    [Theory]
    [InlineData("", 1)]
    [InlineData("time: {noise: 1, data: 0}", -1)]
    public async Task The_file_states_its_conventions_and_the_job_overrides_them(string keys, int direction)
    {
        var network = new OwnNetwork { Side = OwnNetwork.Free };
        var file = network.ToFile(
            ("predicts", "\"flow\""),
            ("time", """{"data": 1, "noise": 0.0}"""),
            ("size", "[2, 2]")
        );

        var samples = await SampleAsync(file, keys);

        AssertEuler(samples, (_, x, s, _) => -direction * network.Output(x, direction > 0 ? 1 - s : s));
    }

    [Theory]
    [InlineData("decoder: decoder.onnx", 1e-4)]
    [InlineData("decoder: fixed-half.onnx", 5e-3)]
    [InlineData("", 1e-4)]
    public async Task A_decoder_may_be_an_onnx_graph_or_lie_in_the_networks_file(string keys, double error)
    {
        var network = new OwnNetwork { HoldsDecoder = true };
        user.Folder.Write("decoder.onnx", OwnNetwork.Decoder());
        user.Folder.Write("fixed-half.onnx", OwnNetwork.Decoder(batch: 4, ElementType.Float16));
        var file = network.ToFile(IsFlow, ("decoder", """{"input": "latents", "output": "images"}"""));

        var images = await SampleAsync(file, keys);

        var latents = OwnNetwork.Euler(Seeds, Steps, (_, x, s, _) => network.Output(x, s));
        Close.Equal(OwnNetwork.Decode(latents), images, error);
    }

    [Theory]
    [InlineData("predicts: flow, time: {noise: 1, data: 1}", "ends must differ")]
    [InlineData("predicts: flow, time: {noise: 1}", "needs 'data'")]
    [InlineData("predicts: noise, betas: cosine, time: {noise: 1, data: 0}", "Keep one of the two")]
    [InlineData("predicts: v, time: {noise: 1, data: 0}", "'predicts: flow'")]
    [InlineData("predicts: mean-flow", "not a sample, two times")]
    [InlineData("predicts: flow, classes: 3", "Remove 'classes'")]
    [InlineData("predicts: flow, size: [2, 3]", "'size' is [2, 3]")]
    [InlineData("predicts: flow, size: [2, 2, 2]", "a height and a width")]
    [InlineData("predicts: flow, decoder: own.onnx", "it has 2 inputs")]
    public async Task Keys_that_do_not_fit_the_network_are_refused(string keys, string message)
    {
        user.Folder.Write("own.onnx", new OwnNetwork().ToFile());

        Assert.Contains(message, await user.RefusalAsync($"{{model: {{network: own.onnx, {keys}}}, seeds: 0}}"));
    }

    [Theory]
    [InlineData("nullClass", "3", "needs 'classes'")]
    [InlineData("null_class", "3", "'ddram.null_class' is not known")]
    [InlineData("classes", "many", "'ddram.classes' is 'many'")]
    [InlineData("time", "[0, 1]", "noise=0,data=1")]
    [InlineData("heads", "4", "'heads' is only for")]
    [InlineData("decoder", "images", "the decoder's ends")]
    [InlineData("decoder", """{"input": "z", "output": "out"}""", "lacks one of them")]
    public async Task Metadata_that_cannot_be_followed_is_refused(string key, string value, string message)
    {
        user.Folder.Write("own.onnx", new OwnNetwork { TakesClass = true }.ToFile(IsFlow, (key, value)));

        Assert.Contains(message, await user.RefusalAsync("{model: own.onnx, seeds: 0}"));
    }

    [Theory]
    [InlineData("{solver: heun}", "solver: the model is a mean flow")]
    [InlineData("{eta: 0.5}", "eta: the model is a mean flow")]
    public async Task A_mean_flow_refuses_other_solvers(string sampler, string message)
    {
        user.Folder.Write("own.onnx", new OwnNetwork { TakesEndTime = true }.ToFile(("predicts", "mean-flow")));

        Assert.Contains(message, await user.RefusalAsync($"{{model: own.onnx, seeds: 0, sampler: {sampler}}}"));
    }

    [Fact]
    public async Task A_job_with_the_keys_needs_this_release_and_can_be_repeated()
    {
        user.Folder.Write("own.onnx", new OwnNetwork { TakesClass = true, TakesEndTime = true }.ToFile());

        var job = await user.ResolveAsync(
            "{model: {network: own.onnx, predicts: mean-flow, time: {noise: 0, data: 1}, classes: 3, nullClass: -1, "
                + "size: 2}, seeds: 0}"
        );

        Assert.Equal(Releases.Third, job.NeedsRelease);
        Assert.Equal(job.Runs[0].Series, (await user.ResolveAsync(RepeatJob.Write(job))).Runs[0].Series);
    }

    [Theory]
    [InlineData(13)]
    [InlineData(21)]
    public async Task A_guide_may_have_a_convention_and_an_opset_of_its_own(int opset)
    {
        var network = new OwnNetwork { TakesClass = true };
        var guide = new OwnNetwork { Batch = 4 };
        user.Folder.Write("own.onnx", network.ToFile(IsFlow, ("classes", "3")));
        user.Folder.Write(
            "guide.onnx",
            guide
                .ToFile(("predicts", "sample"), ("time", "noise=0,data=1"))
                .Edited(model => model.OpsetImport[0].Version = opset)
        );

        var result = await user.RunAsync(
            $"{{model: {{network: own.onnx, guide: guide.onnx}}, class: 1, {Sampling}, guidance: {{scale: 2}}}}}}"
        );

        AssertEuler(result.Samples().ToDoubles(), (_, x, s, _) =>
            (2 * network.Output(x, s, label: 1)) - ((x - guide.Output(x, 1 - s)) / s)
        );
    }

    [Theory]
    [InlineData(ElementType.Float16, GraphBuilder.Batch, 2)]
    [InlineData(ElementType.Float32, 4, 2)]
    [InlineData(ElementType.Float32, GraphBuilder.Batch, OwnNetwork.Free)]
    internal async Task So_may_a_denoiser_be_exported_in_other_ways(ElementType type, long batch, long side)
    {
        var network = new OwnNetwork
        {
            Type = type,
            Batch = batch,
            Side = side,
            Names = ("sigma", "denoised"),
        };
        user.Folder.Write("own.onnx", network.ToFile());

        var result = await user.RunAsync(
            "{model: {network: own.onnx, size: 2}, seeds: 0-6, save: npy, sampler: {solver: euler, sigmas: [1]}}"
        );

        var noise = Enumerable.Range(0, Seeds).SelectMany(seed => OwnNetwork.Noise((ulong)seed));
        Close.Equal(noise.Select(z => network.Output(z, time: 1)), result.Samples().ToDoubles(), 2e-3);
    }

    [Fact]
    public async Task An_array_may_choose_the_classes_of_a_file_that_counts_them()
    {
        var network = new OwnNetwork { TakesClass = true, Batch = 4 };
        user.Folder.Write("own.onnx", network.ToFile(IsFlow, ("classes", "9"), ("nullClass", "9")));
        user.Folder.Write("y.npz", ConditionedModels.Rows(("y", ConditionedModels.Integers([7, 8], 2))));

        var result = await user.RunAsync($"{{model: own.onnx, conditions: y.npz, {Sampling}}}}}");

        AssertEuler(result.Samples().ToDoubles(), (seed, x, s, _) => network.Output(x, s, label: 7 + (seed % 2)));
    }

    [Fact]
    public async Task The_flags_of_import_and_generate_are_the_jobs_keys()
    {
        using var own = new RunFixture();
        var network = new OwnNetwork
        {
            TakesEndTime = true,
            TakesClass = true,
            Side = OwnNetwork.Free,
            Batch = 4,
        };
        own.Folder.Write("own.onnx", network.ToFile());
        const string Flags = "--predicts mean-flow --time noise=0,data=1 --classes 3 --null-class 3 --size 2x2";
        async Task RunAsync(string line, int exitCode = 0)
        {
            using var process = new DdramProcess(own.Folder.Root, line.Split(' '));
            await process.ExitsWithAsync(exitCode);
        }

        await RunAsync($"import own.onnx --out whole.onnx {Flags}");
        await RunAsync($"generate --network own.onnx --outdir pictures --seeds 0-1 --solver ddim --guidance 2 {Flags}");
        await RunAsync("import own.onnx --out bad.onnx --predicts flow --time 0,1", exitCode: 2);
        await own.RunAsync("{model: whole.onnx, seeds: 0-6, class: 2, save: npy, sampler: {steps: 3}}");

        Assert.Equal(2, own.Folder.Files("pictures", "*.png").Length);
        AssertEuler(own.Array("samples.npy").ToDoubles(), (_, x, s, end) =>
            -network.Output(x, 1 - s, 1 - end, label: 2)
        );
    }

    [Fact]
    public async Task A_plain_network_may_guide_a_denoiser()
    {
        var guide = new OwnNetwork();
        user.Folder.Write("guide.onnx", guide.ToFile());
        user.Folder.Write("identity.onnx", TestModels.Identity(1, 2, 2));

        var result = await user.RunAsync(
            "{model: {network: identity.onnx, guide: guide.onnx, predicts: sample, time: {noise: 1, data: 0}}, "
                + "seeds: 0, save: npy, sampler: {solver: euler, sigmas: [1], guidance: {scale: 2}}}"
        );

        var expected = OwnNetwork.Noise(0).Select(z => (2 * z) - guide.Output(z / 2, time: 0.5));
        Close.Equal(expected, result.Samples().ToDoubles(), 1e-4);
    }

    private static void AssertEuler(double[] samples, Func<int, double, double, double, double> velocity) =>
        Close.Equal(OwnNetwork.Euler(Seeds, Steps, velocity), samples, 1e-4);

    private async Task<double[]> SampleAsync(byte[] file, string keys)
    {
        user.Folder.Write("own.onnx", file);
        var result = await user.RunAsync($"{{model: {{network: own.onnx, {keys}}}, {Sampling}}}}}");
        return result.Samples().ToDoubles();
    }
}
