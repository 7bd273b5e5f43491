using Ddram.Models;
using Ddram.Models.Builtin;
using Ddram.Models.Fusion;
using Ddram.Models.Onnx;
using Ddram.Models.Tuning;
using Ddram.Sampling.Inputs;
using Ddram.Sampling.Noise;
using Ddram.Tests.Metrics;
using static Ddram.Tests.Sampling.Plans;

namespace Ddram.Tests.Models;

public sealed class SamplingSessionTests
{
    private const string Noisy = "'process': 'ou', 'eta': 1, 'steps': 8";

    private static readonly ulong[] Seeds = [.. Enumerable.Range(0, 23).Select(seed => (ulong)seed)];

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(1, 1)]
    [InlineData(5, 1)]
    [InlineData(4, 3)]
    [InlineData(1000, 2)]
    public void Batch_size_cores_and_seed_order_change_no_sample(int batch, int cores)
    {
        using var session = new SamplingSession(TestModels.Mixture.AsDenoiser(), Device.Cpu(cores), batch);

        var reversed = session.Sample(
            SamplerOf(Noisy),
            Enumerable.Reverse(Seeds).ToArray(),
            cancellation: Cancellation
        );

        Close.Equal(Sample(TestModels.Mixture), reversed.Chunk(3).Reverse().SelectMany(sample => sample), 1e-5);
    }

    [Fact]
    public void A_session_keeps_nothing_from_one_sampler_to_the_next()
    {
        using var session = new SamplingSession(TestModels.Mixture.AsDenoiser(), Device.Cpu(1));

        Assert.All(
            [
                Noisy,
                "'solver': 'ipndm'",
                "'solver': 'euler', 'steps': 1",
                "'steps': 1",
                "'solver': 'heun', 'nfe': 4",
                Noisy,
            ],
            keys =>
                Assert.Equal(
                    Sample(TestModels.Mixture, keys),
                    session.Sample(SamplerOf(keys), Seeds, cancellation: Cancellation)
                )
        );
    }

    [Theory]
    [InlineData("'nfe': 7", 6)]
    [InlineData("'nfe': 7, 'linearFactor': 'denoiser'", 7)]
    [InlineData("'nfe': 8, 'solver': 'heun'", 7)]
    [InlineData("'nfe': 7, 'solver': 'euler'", 7)]
    public void The_calls_made_are_the_calls_reported(string keys, int nfe)
    {
        using var session = new SamplingSession(TestModels.Mixture.AsDenoiser(), Device.Cpu(2), 5);
        var sampler = SamplerOf(keys);
        var calls = 0;

        session.Sample(sampler, Seeds, onCalls: count => Interlocked.Add(ref calls, count), cancellation: Cancellation);

        Assert.Equal((nfe, nfe * Seeds.Length), (sampler.Nfe, calls));
    }

    [Theory]
    [InlineData("rmd")]
    [InlineData("rmd-multistep")]
    public void Managed_allocation_does_not_grow_with_the_steps(string solver)
    {
        using var session = new SamplingSession(TestModels.Mixture.AsDenoiser(), Device.Cpu(1));
        long Allocated(int steps)
        {
            var sampler = SamplerOf($"'solver': '{solver}', 'process': 'ou', 'eta': 1, 'steps': {steps}");
            session.Sample(sampler, Seeds, cancellation: Cancellation);
            var before = GC.GetAllocatedBytesForCurrentThread();
            session.Sample(sampler, Seeds, cancellation: Cancellation);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // The smallest object takes 24 bytes, so one for each step would add 12,000.
        Assert.InRange(Allocated(504) - Allocated(4), long.MinValue, 2000);
    }

    [Theory]
    [InlineData(null)]
    [InlineData(3)]
    public void The_class_is_the_given_one_or_drawn_from_the_seed(int? label)
    {
        using var session = new SamplingSession(TestModels.Conditional(5).AsDenoiser(), Device.Cpu(1), 4);
        var classes = Seeds.Select(seed => label ?? (int)(5 * SeedNoise.Uniform(seed, 0, NoiseSlot.Class)));

        var samples = session.Sample(
            SamplerOf("'solver': 'euler', 'steps': 3"),
            Seeds,
            label,
            cancellation: Cancellation
        );

        Close.Equal(
            classes.SelectMany(chosen => Enumerable.Range(0, 5).Select(i => i == chosen ? 1 : 0)),
            samples,
            1e-5
        );
        Assert.Throws<ArgumentOutOfRangeException>(() =>
            session.Sample(SamplerOf(Noisy), Seeds, 5, cancellation: Cancellation)
        );
    }

    [Theory]
    [InlineData(7, 3)]
    [InlineData(9, 4)]
    [InlineData(11, 6)]
    [InlineData(13, 7)]
    [InlineData(17, 8)]
    [InlineData(21, 10)]
    public void A_denoiser_runs_at_its_own_opset_with_its_weights_listed_as_inputs(int opset, int irVersion)
    {
        var file = TestModels
            .Gaussian(1, 2, 3)
            .Edited(model =>
            {
                (model.OpsetImport[0].Version, model.IrVersion) = (opset, irVersion);
                var graph = new GraphBuilder(model);
                model
                    .Graph.Initializer.ToList()
                    .ForEach(weight => graph.Input(weight.Name, (ElementType)weight.DataType, [.. weight.Dims]));
            });
        var mixture =
            """{"type": "gaussian-mixture", "weights": [1], "means": [[0, 0, 0, 0, 0, 0]], "stds": [0.5]}"""u8.ToArray();

        Close.Equal(Sample(mixture), Sample(file), 1e-5);
        Assert.Equal(
            [FusedGraph.Y, FusedGraph.Sigma, "ddram.m1", FusedGraph.Z, FusedGraph.Weights],
            FusedGraph.Build(file.AsDenoiser()).Graph.Input.Select(input => input.Name)
        );
    }

    [Theory]
    [InlineData("'solver': 'dpmpp-2m'", 2)]
    [InlineData("'solver': 'ipndm', 'order': 2", 2)]
    [InlineData("'solver': 'ipndm'", 4)]
    [InlineData("'solver': 'rmd-multistep'", 3)]
    [InlineData("'solver': 'rmd-multistep', 'eta': 1", 4)]
    public void A_graph_holds_only_the_tensors_that_its_solver_uses(string keys, int states)
    {
        var graph = FusedGraph.Build(TestModels.Identity(3).AsDenoiser(), SamplerOf(keys).Plan.Layout).Graph;

        Assert.Equal(states, graph.Output.Count);
        Assert.DoesNotContain(graph.Node, node => node.OpType is "Max" or "Exp" or "If");
    }

    [Fact]
    public void A_graph_with_room_for_other_solvers_gives_the_same_samples()
    {
        var sampler = SamplerOf("'solver': 'rmd-multistep', 'eta': 1");
        var layout = sampler.Plan.Layout.Union(SamplerOf("'solver': 'unipc', 'order': 3, 'clip': true").Plan.Layout);
        using var graph = new LoadedGraph(
            TestModels.Mixture.AsDenoiser(),
            null,
            Device.Cpu(1),
            layout,
            guides: false,
            GraphForm.Plain
        );
        var samples = new float[3 * Seeds.Length];

        graph.Runner(0, Seeds.Length).Sample(new(sampler.Plan, null, Inputs: []), Seeds, samples, null, Cancellation);

        Assert.Equal(TestModels.Mixture.Sample(sampler, Seeds), samples);
    }

    [Fact]
    public void A_model_that_fails_only_when_run_is_bad_data()
    {
        using var session = new SamplingSession(TestModels.FailingWhenRun(3).AsDenoiser(), Device.Cpu(2), 4);

        Assert.Contains(
            "fails on a batch of 4",
            Assert
                .Throws<InvalidDataException>(() => session.Sample(SamplerOf(Noisy), Seeds, cancellation: Cancellation))
                .Message
        );
    }

    [Fact]
    public void An_answer_of_the_wrong_size_is_not_broadcast() =>
        Assert.Throws<InvalidDataException>(() =>
            Sample(
                TestModels
                    .Denoiser([3], (x, _) => x.Sum(1, keep: true))
                    .Edited(model => model.Graph.Output[0].Type.TensorType.Shape = null)
            )
        );

    [Fact]
    public void An_unknown_operator_is_bad_data() =>
        Assert.Contains(
            "Nonesuch",
            Assert
                .Throws<InvalidDataException>(() => Sample(TestModels.Denoiser([3], (x, _) => x.Apply("Nonesuch"))))
                .Message
        );

    [Fact]
    public void Cancelling_stops_before_the_next_call_and_leaves_the_session_usable()
    {
        using var session = new SamplingSession(TestModels.Mixture.AsDenoiser(), Device.Cpu(1));
        using var source = new CancellationTokenSource();
        var stages = 0;
        void CancelAtThird(int _)
        {
            if (++stages == 3)
            {
                source.Cancel();
            }
        }

        Assert.Throws<OperationCanceledException>(() =>
            session.Sample(SamplerOf(Noisy), Seeds, null, CancelAtThird, source.Token)
        );
        Assert.Equal(3, stages);
        Assert.Equal(Sample(TestModels.Mixture), session.Sample(SamplerOf(Noisy), Seeds, cancellation: Cancellation));
    }

    [Fact]
    public void Out_of_memory_the_batch_is_halved_until_it_fits()
    {
        // From a batch of 3 on it asks for more bytes than can be addressed, which fails at once and uses none.
        var file = TestModels.Denoiser([3], (x, _) =>
        {
            var graph = x.Graph;
            var length =
                (new Value(graph, "sigma").Apply("Shape") / graph.Integers(3) * graph.Integers(1L << 56))
                + graph.Integers(1);
            return x + length.Apply("ConstantOfShape").Sum(0, keep: true);
        });
        using var session = new SamplingSession(file.AsDenoiser(), Device.Cpu(2), 16);

        Close.Equal(
            Sample(TestModels.Identity(3), "'steps': 2"),
            session.Sample(SamplerOf("'steps': 2"), Seeds, cancellation: Cancellation),
            1e-4
        );
        Assert.Equal(2, session.Batch);
    }

    [Fact]
    public void The_bundled_network_gives_the_same_samples_at_any_batch()
    {
        using var stream = Builtins.Open(Builtins.Fashion, "model");
        var denoiser = Denoiser.Load(stream);
        using SamplingSession single = new(denoiser, Device.Cpu(2), 1),
            whole = new(denoiser, Device.Cpu(1), 3);
        var sampler = SamplerOf("'steps': 10", denoiser.NoiseRange);

        Assert.Equal([1, 28, 28], denoiser.Shape);
        Close.Equal(
            whole.Sample(sampler, Seeds.AsMemory(0, 3), cancellation: Cancellation),
            single.Sample(sampler, Seeds.AsMemory(0, 3), cancellation: Cancellation),
            1e-3
        );
    }

    private static float[] Sample(byte[] file, string keys = Noisy) => file.Sample(SamplerOf(keys), Seeds);
}
