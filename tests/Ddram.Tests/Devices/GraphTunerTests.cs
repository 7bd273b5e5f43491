using Ddram.Models;
using Ddram.Models.Onnx;
using Ddram.Models.Tuning;
using Ddram.Tests.Cli;
using Ddram.Tests.Models;
using static Ddram.Tests.Sampling.Plans;

namespace Ddram.Tests.Devices;

/// <summary>The graphs really run on the CPU. Only the times that they take are made up.</summary>
public sealed class GraphTunerTests : IDisposable
{
    private static readonly GraphForm Right = ReplacingDivision("right", (x, y) => x * y.Apply("Reciprocal"));
    private static readonly GraphForm Unloadable = ReplacingDivision("unloadable", (x, _) => x.Apply("Nonesuch"));
    private static readonly GraphForm NotFinite = ReplacingDivision("not finite", (x, y) => (x * 0) / (y * 0));
    private static readonly byte[] Model = TestModels.Gaussian(3);

    private readonly TempFolder _folder = new();

    internal static GraphForm Wrong { get; } = ReplacingDivision("wrong", (x, y) => x / (y + 0.1f));

    public void Dispose() => _folder.Dispose();

    [Fact]
    public void A_tuned_graph_that_agrees_and_is_faster_is_taken() =>
        Assert.EndsWith(
            "runs as a tuned graph (right), which is 2.00 times as fast as the plain one.",
            Choose([Right], 4, 2)
        );

    [Fact]
    public void One_that_is_no_faster_is_not() =>
        Assert.EndsWith("runs as its plain graph, since the tuned one is no faster.", Choose([Right], 4, 4));

    [Fact]
    public void One_that_is_wrong_or_does_not_load_is_not_however_fast()
    {
        Assert.Contains("plain graph, since the tuned one gives other values", Choose([Wrong], 9, 1));
        Directory.Delete(_folder["tuning"], recursive: true);
        Assert.Contains("plain graph, since the tuned one gives other values", Choose([NotFinite], 9, 1));
        Directory.Delete(_folder["tuning"], recursive: true);
        Assert.Contains("plain graph, since the tuned one fails", Choose([Unloadable], 9));
    }

    [Fact]
    public void A_right_one_is_preferred_to_a_faster_wrong_one() =>
        Assert.Contains("tuned graph (right)", Choose([Wrong, Right], 9, 1, 5));

    [Fact]
    public void The_choice_is_remembered_unless_its_file_is_damaged()
    {
        var first = Choose([Right], 4, 2);

        // With no times to give, a second trial would throw.
        Assert.Equal(first, Choose([Right]));

        _folder.Write($"tuning/{Assert.Single(_folder.Files("tuning"))}", "{");
        Assert.Contains("no faster", Choose([Right], 4, 4));
    }

    [Fact]
    public void A_remembered_graph_that_no_longer_loads_gives_way_to_the_plain_one()
    {
        Choose([Right], 4, 2);

        Assert.Contains("plain graph, since the tuned one fails", Choose([Unloadable with { Title = Right.Title }]));
    }

    [Fact]
    public void A_choice_among_other_forms_is_made_afresh()
    {
        Choose([Right], 4, 2);

        Assert.Contains("tuned graph (other)", Choose([Right with { Title = "other" }], 4, 2));
    }

    [Fact]
    public void A_trial_counts_as_dead_only_if_its_mark_has_lost_its_lock()
    {
        var memory = TuningMemory.In(_folder.Root);
        string mark;
        using (memory.MarkTrial("key"))
        {
            mark = Assert.Single(_folder.Files("tuning"));
            Assert.False(memory.HasDeadTrial("key"));
        }

        Assert.False(memory.HasDeadTrial("key"));
        _folder.Write($"tuning/{mark}", "");
        Assert.True(memory.HasDeadTrial("key"));
    }

    private static GraphForm ReplacingDivision(string title, Func<Value, Value, Value> replacement)
    {
        return new GraphForm(title, Rewrite);

        void Rewrite(GraphEditor editor, NodeProto node)
        {
            if (node is { OpType: "Div", Input: [var x, var y] })
            {
                editor.Replace([node], () => replacement(editor.ValueOf(x), editor.ValueOf(y)));
            }
        }
    }

    /// <summary>Samples on a new device, checks the samples, and gives what the tuner said.</summary>
    /// <param name="seconds">How long each trial takes: the plain graph's first.</param>
    private string Choose(GraphForm[] forms, params int[] seconds)
    {
        List<string> reports = [];
        var device = Device.Cpu(1);
        device.Tuner.Forms = forms;
        device.Tuner.LeastFlop = 0;
        device.Tuner.Memory = TuningMemory.In(_folder.Root);
        device.Tuner.Time = new ScriptedClock(seconds);
        device.Tuner.Report = reports.Add;
        var sampler = SamplerOf("'steps': 4");
        ulong[] seeds = [0, 1, 2];

        using var session = new SamplingSession(Model.AsDenoiser(), device);
        var samples = session.Sample(sampler, seeds, cancellation: TestContext.Current.CancellationToken);

        Assert.InRange(SingleCalls.Error(Model.Sample(sampler, seeds), samples), 0, 1e-5);
        return Assert.Single(reports);
    }

    private sealed class ScriptedClock(int[] seconds) : TimeProvider
    {
        // A trial reads the clock at its start and at its end.
        private readonly Queue<long> _readings = new(seconds.SelectMany(taken => new long[] { 0, taken }));

        public override long TimestampFrequency => 1;

        public override long GetTimestamp() => _readings.Dequeue();
    }
}
