using System.Text.Json;
using Ddram.Cli.Bench;
using Ddram.Models;
using Ddram.Models.Devices;
using Ddram.Models.Fusion;
using Ddram.Models.Tuning;
using Ddram.Sampling;
using Ddram.Sampling.Inputs;
using Ddram.Tests.Cli;
using Ddram.Tests.Models;
using static Ddram.Tests.Sampling.Plans;

namespace Ddram.Tests.Devices;

/// <summary>CUDA shares this code for memory, binding, swapping the state and reading back.</summary>
[Collection<SoftwareGpu>]
public sealed class WebGpuTests : IDisposable
{
    private const string Multistep = "'solver': 'rmd-multistep', 'eta': 1, 'nfe': 6";
    private const string Provider = "WebGpuExecutionProvider";

    // In batches of 4, the last is short.
    private static readonly ulong[] Seeds = [0, 1, 2, 3, 4, 5, 6, 7, 8, 9];

    private readonly Device _gpu = SoftwareGpu.Open();
    private readonly TempFolder _folder = new();

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(Multistep, false)]
    [InlineData(Multistep, true)]
    [InlineData("'solver': 'unipc', 'order': 3, 'clip': true, 'nfe': 5", false)]
    [InlineData("'solver': 'heun', 'nfe': 5", true)]
    public void A_solver_gives_the_samples_of_the_CPU_with_a_short_last_batch(string keys, bool captures)
    {
        var denoiser = TestModels.Mixture.AsDenoiser();
        var form = captures ? WebGpuDevice.Captured : GraphForm.Plain;

        AssertAgrees(denoiser, guide: null, SamplerOf(keys), form, Seeds, batch: 4);
    }

    [Fact]
    public void Guidance_within_an_interval_gives_the_samples_of_the_CPU()
    {
        var sampler = SamplerOf("'solver': 'rmd', 'nfe': 8, 'guidance': {'scale': 2, 'min': 0.3, 'max': 5}");
        var guide = TestModels.Gaussian(3).AsDenoiser();

        AssertAgrees(TestModels.Mixture.AsDenoiser(), guide, sampler, GraphForm.Plain, Seeds, batch: 4);
    }

    [Fact]
    public void An_extractor_gives_the_features_of_the_CPU()
    {
        using var file = BundledModel.OpenExtractor();
        var extractor = Extractor.Load(file);
        var images = new byte[3 * 28 * 28];
        new Random(1).NextBytes(images);
        float[] Features(Device device)
        {
            using var session = new FeatureSession(extractor, device, batch: 2);
            return session.Extract(images, [1, 28, 28], Cancellation);
        }

        Assert.InRange(SingleCalls.Error(Features(Device.Cpu()), Features(_gpu)), 0, 1e-4);
    }

    [Fact]
    public void No_node_runs_on_the_CPU_and_the_state_stays_on_the_device()
    {
        _gpu.ProfilePrefix = _folder["profile"];
        var sampler = SamplerOf(Multistep);
        using var graph = new LoadedGraph(
            TestModels.Mixture.AsDenoiser(),
            guide: null,
            _gpu,
            sampler.Plan.Layout,
            guides: false,
            GraphForm.Plain
        );
        _gpu.ProfilePrefix = null;
        var runner = graph.Runner(stream: 0, count: 2);

        runner.Sample(
            new SamplingTask(sampler.Plan, null, graph.Denoiser.RowsFrom(ClassLabels.Fixed(0))),
            Seeds.AsMemory(0, 2),
            new float[6],
            null,
            Cancellation
        );

        AssertEveryNodeRanOnTheDevice(graph);
        using var deviceMemory = _gpu.CreateMemoryInfo();
        Assert.NotEqual("Cpu", deviceMemory.Name);
        Assert.Equal([deviceMemory.Name], runner.States.Select(state => state.GetTensorMemoryInfo().Name).Distinct());

        // Were the graph to want a state on the host, binding it would copy it there at each stage.
        var wanted = graph.Session.GetMemoryInfosForInputs().Concat(graph.Session.GetMemoryInfosForOutputs());
        Assert.Equal([deviceMemory.Name], wanted.Select(memory => memory.Name).Distinct());
    }

    [Fact]
    public void A_wrong_tuned_graph_is_not_taken()
    {
        List<string> reports = [];
        _gpu.Tuner.Forms = [GraphTunerTests.Wrong with { Captures = true }];
        _gpu.Tuner.Report = reports.Add;
        var model = TestModels.Gaussian(3);
        using var session = new SamplingSession(model.AsDenoiser(), _gpu, batch: 4);

        var samples = session.Sample(SamplerOf(Multistep), Seeds, cancellation: Cancellation);

        Assert.Contains("plain graph, since the tuned one gives other values", Assert.Single(reports));
        Assert.InRange(SingleCalls.Error(model.Sample(SamplerOf(Multistep), Seeds), samples), 0, 1e-4);
    }

    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("ddpmpp-vp-cond")]
    [InlineData("ncsnpp-ve")]
    [InlineData("adm-edm-cond")]
    [InlineData("diffusers/conditional")]
    [InlineData("diffusers/learned")]
    [InlineData("families/edm2-rgb.pkl")]
    [InlineData("families/dit.pt")]
    [InlineData("families/sit.pt")]
    [InlineData("families/repa.safetensors")]
    public void Each_family_gives_the_samples_of_the_CPU_with_every_node_on_the_device(string name)
    {
        var denoiser = TestFamilies.All.ContainsKey(name)
            ? TestFamilies.Load(name)
            : TestCheckpoints.Load(name, new ImportOptions());
        var sampler = TrialTask.SamplerFor(denoiser, guides: false);

        Assert.All([GraphForm.Plain, WebGpuDevice.Captured], form =>
            AssertAgrees(denoiser, guide: null, sampler, form, [0, 1], batch: 1)
        );
    }

    [Theory]
    [Trait("Speed", "Slow")]
    [InlineData("diffusers/conditional")]
    [InlineData("families/sit.pt")]
    public void Whichever_of_its_real_forms_the_device_takes_gives_the_samples_of_the_CPU(string name)
    {
        List<string> reports = [];
        _gpu.Tuner.Forms = WebGpuDevice.TunedForms;
        _gpu.Tuner.Report = reports.Add;
        var denoiser = TestFamilies.Load(name);

        using var session = new SamplingSession(denoiser, _gpu, batch: 1);

        Assert.Contains("the model runs as", Assert.Single(reports));
        Assert.InRange(new CpuAnswer(denoiser).ErrorOf(session), 0, TrialTask.Float32Tolerance);
    }

    private static void AssertEveryNodeRanOnTheDevice(LoadedGraph graph)
    {
        var events = JsonElement.Parse(File.ReadAllText(graph.Session.EndProfiling())).EnumerateArray();
        var nodes = events
            .Where(entry => entry.GetProperty("cat").GetString() == "Node")
            .Select(entry => entry.GetProperty("args"))
            .Select(node => (Op: $"{node.GetProperty("op_name")}", Provider: $"{node.GetProperty("provider")}"))
            .Distinct()
            .ToList();

        Assert.NotEmpty(nodes);
        Assert.DoesNotContain(nodes, node =>
            node.Provider != Provider || node.Op.StartsWith("Memcpy", StringComparison.Ordinal)
        );
    }

    private void AssertAgrees(
        Denoiser denoiser,
        Denoiser? guide,
        Sampler sampler,
        GraphForm form,
        ulong[] seeds,
        int batch
    )
    {
        using var onCpu = new SamplingSession(denoiser, guide, Device.Cpu(), batch: null);
        var expected = onCpu.SampleWith([ClassLabels.Fixed(0)], sampler, seeds, onCalls: null, Cancellation);
        var guides = sampler.Guidance is not null;
        _gpu.ProfilePrefix = _folder["profile"];
        using var graph = new LoadedGraph(denoiser, guide, _gpu, sampler.Plan.Layout, guides, form);
        _gpu.ProfilePrefix = null;
        var task = new SamplingTask(sampler.Plan, sampler.Guidance, denoiser.RowsFrom(ClassLabels.Fixed(0)));

        List<float> actual = [];
        foreach (var some in seeds.Chunk(batch))
        {
            var samples = new float[some.Length * denoiser.SampleSize];
            graph.Runner(stream: 0, some.Length).Sample(task, some, samples, onStage: null, Cancellation);
            actual.AddRange(samples);
        }

        Assert.InRange(SingleCalls.Error(expected, [.. actual]), 0, 1e-4);

        // Guidance chooses its rows on the host, so that an unguided call costs one network.
        if (!guides)
        {
            AssertEveryNodeRanOnTheDevice(graph);
        }
    }
}
