using System.Diagnostics;
using Ddram.Models.Fusion;
using Ddram.Models.Runtime;
using Ddram.Models.Tuning;
using Ddram.Sampling;
using Ddram.Sampling.Inputs;
using Ddram.Sampling.Steps;

namespace Ddram.Models;

/// <summary>
/// A denoiser, fused with the stage update and loaded on a device. It runs any sampler, one call at a time.
/// </summary>
public sealed class SamplingSession : IDisposable
{
    // A network that takes longer than this to load is so large that a few unused coefficients cost nothing beside it.
    private static readonly TimeSpan SlowLoad = TimeSpan.FromSeconds(0.5);

    private readonly Denoiser _denoiser;
    private readonly Denoiser? _guide;
    private readonly Device _device;
    private readonly Batcher _batcher;
    private LoadedGraph? _graph;
    private GraphForm _form = GraphForm.Plain;
    private bool _loadsSlowly;
    private bool? _looksWrong;

    /// <param name="denoiser">The model.</param>
    /// <param name="device">Where it runs.</param>
    /// <param name="batch">The most samples in one call of the model. The default suits the device.</param>
    /// <exception cref="InvalidDataException">ONNX Runtime refuses the graph.</exception>
    public SamplingSession(Denoiser denoiser, Device device, int? batch = null)
        : this(denoiser, guide: null, device, batch)
    {
        // Where the count of classes is only a bound, class 0 is the one that is sure to exist.
        var labels = denoiser.StatesClasses ? ClassLabels.Drawn : ClassLabels.Fixed(0);
        Load(StageLayout.Basic, guides: false, new Trial(denoiser.RowsFrom(labels), Batch, CancellationToken.None));
    }

    /// <summary>
    /// A session that loads no graph until <see cref="Prepare"/> or the first sample says which it needs.
    /// </summary>
    /// <param name="guide">The second network of guidance. Without one, the network is its own guide.</param>
    internal SamplingSession(Denoiser denoiser, Denoiser? guide, Device device, int? batch)
    {
        _denoiser = denoiser;
        _guide = guide;
        _device = device;

        // A network with a fixed batch does the same work for fewer rows, so it gets as many as it can take.
        int?[] fixedBatches = [denoiser.MostRows, guide?.MostRows];
        _batcher = new Batcher(device, fixedBatches.Min() ?? batch);
    }

    /// <summary>The batch in use, which is halved whenever memory runs out.</summary>
    internal int Batch => _batcher.BatchFor(_denoiser.SampleSize);

    /// <summary>
    /// The most that its tensors have taken of the device's memory. Null where the device does not count.
    /// </summary>
    internal long? PeakBytes => _graph?.PeakBytes();

    /// <summary>
    /// One sample for each seed, laid end to end. A sample depends on its own seed alone, up to float32 rounding.
    /// </summary>
    /// <param name="sampler">It should have been made with the denoiser's <see cref="Denoiser.NoiseRange"/>.</param>
    /// <param name="seeds">The seeds.</param>
    /// <param name="label">A conditional model's class. By default each seed draws its own.</param>
    /// <param name="onCalls">Told, from any thread, how many more denoiser calls are done.</param>
    /// <param name="cancellation">It is looked at before each denoiser call.</param>
    /// <exception cref="InvalidDataException">The model fails when it runs.</exception>
    /// <exception cref="SamplerException">The sampler asks for guidance that the model cannot give.</exception>
    public float[] Sample(
        Sampler sampler,
        ReadOnlyMemory<ulong> seeds,
        int? label = null,
        Action<int>? onCalls = null,
        CancellationToken cancellation = default
    )
    {
        if (label < 0 || label >= _denoiser.Classes)
        {
            throw new ArgumentOutOfRangeException(nameof(label), label, $"The model has {_denoiser.Classes} classes.");
        }

        var labels = label is null ? ClassLabels.Drawn : ClassLabels.Fixed(label.Value);
        return SampleWith([labels], sampler, seeds, onCalls, cancellation);
    }

    /// <inheritdoc/>
    public void Dispose() => _graph?.Dispose();

    /// <summary>The same as <see cref="Sample"/>, with any values for the model's extra inputs.</summary>
    internal float[] SampleWith(
        IReadOnlyList<IInputValues> values,
        Sampler sampler,
        ReadOnlyMemory<ulong> seeds,
        Action<int>? onCalls,
        CancellationToken cancellation
    )
    {
        var task = new SamplingTask(sampler.Plan, sampler.Guidance, _denoiser.RowsFrom(values));
        return Run(Prepare(values, sampler, seeds.Length, cancellation), _batcher, task, seeds, onCalls, cancellation);
    }

    /// <summary>Loads the graph that a sampler needs, unless it is loaded already.</summary>
    /// <exception cref="InvalidDataException">ONNX Runtime refuses the graph.</exception>
    /// <param name="seeds">
    /// How many seeds a call usually has. No batch is larger, so tuned graphs are tried at that size.
    /// </param>
    internal LoadedGraph Prepare(
        IReadOnlyList<IInputValues> values,
        Sampler sampler,
        int seeds,
        CancellationToken cancellation
    )
    {
        var inputs = _denoiser.RowsFrom(values);
        GuidanceChecks.Check(sampler, _denoiser, _guide, inputs.Any(rows => rows.Unconditional is not null));
        var layout = sampler.Plan.Layout;
        var guides = sampler.Guidance is not null;
        var trial = new Trial(inputs, Math.Clamp(seeds, 1, Batch), cancellation);
        if (_graph is null)
        {
            return Load(layout, guides, trial);
        }

        // A large network's graph only grows, so that samplers which take turns do not reload it each time.
        if (_loadsSlowly)
        {
            layout = layout.Union(_graph.Layout);
            guides |= _graph.Guides;
        }

        var isLoaded = guides == _graph.Guides && layout.Pairs.SequenceEqual(_graph.Layout.Pairs);
        return isLoaded ? _graph : Load(layout, guides, trial);
    }

    /// <summary>What <see cref="ConventionCheck"/> has to say of the model, or null. It is run once for a session.</summary>
    /// <param name="graph">As <see cref="Prepare"/> gave it.</param>
    /// <param name="seeds">How many the next call has. The check takes no more.</param>
    internal string? ConventionWarning(
        LoadedGraph graph,
        IReadOnlyList<IInputValues> values,
        int seeds,
        CancellationToken cancellation
    )
    {
        if (_looksWrong is null)
        {
            // A GPU would tune its kernels anew for another size. Elsewhere a few rows say as much, for less.
            var fewRows = Math.Max(2, ConventionCheck.EnoughValues / _denoiser.SampleSize);
            var rows = Math.Min(seeds, _device.HasOwnMemory ? Batch : Math.Min(Batch, fewRows));
            var batch = TrialTask.Seeds(number: 0, rows);
            var inputs = _denoiser.RowsFrom(values);
            float[] RunPlan(SamplingPlan plan) =>
                Run(
                    graph,
                    _batcher,
                    new SamplingTask(plan, Guidance: null, inputs),
                    batch,
                    onCalls: null,
                    cancellation
                );
            _looksWrong = ConventionCheck.Of(_denoiser, batch, RunPlan)?.LooksWrong() ?? false;
        }

        return _looksWrong.Value ? ConventionCheck.Warning : null;
    }

    // A captured graph reads lasting copies of its inputs, and a device copies only float32.
    private static bool CanStayOnDevice(ExtraInput input) =>
        input.Type == ElementType.Float32 && !input.Shape.Contains(null);

    private float[] Run(
        LoadedGraph graph,
        Batcher batcher,
        SamplingTask task,
        ReadOnlyMemory<ulong> seeds,
        Action<int>? onCalls,
        CancellationToken cancellation
    )
    {
        var size = _denoiser.SampleSize;
        var samples = new float[checked(seeds.Length * size)];
        void SampleBatch(int stream, int first, int count)
        {
            var runner = graph.Runner(stream, count);
            runner.Sample(task, seeds.Slice(first, count), samples.AsSpan(first * size), onCalls, cancellation);
        }

        batcher.Run(seeds.Length, size, SampleBatch, cancellation);
        return samples;
    }

    private LoadedGraph Load(StageLayout layout, bool guides, Trial trial)
    {
        // Another solver's coefficients do not change which form is best, but guidance may.
        var keepsForm = _graph?.Guides == guides;

        // Release the old graph first, since the device may have no room for two.
        _graph?.Dispose();
        _graph = null;

        LoadedGraph LoadAs(GraphForm form)
        {
            var clock = Stopwatch.StartNew();
            var graph = new LoadedGraph(_denoiser, _guide, _device, layout, guides, form);
            _loadsSlowly = clock.Elapsed > SlowLoad;
            return graph;
        }

        (_graph, _form) = keepsForm ? (LoadAs(_form), _form) : _device.Tuner.Load(SubjectOf(LoadAs, guides, trial));
        return _graph;
    }

    private TuningSubject<LoadedGraph> SubjectOf(Func<GraphForm, LoadedGraph> load, bool guides, Trial trial) =>
        new()
        {
            Title = guides ? "the guided model" : "the model",
            Networks = guides && _guide is not null ? [_denoiser.Model, _guide.Model] : [_denoiser.Model],
            Flop = _denoiser.Flop,
            Precision = _denoiser.Precision,
            Batch = trial.Rows,
            Cancellation = trial.Cancellation,
            CanBeCaptured = !guides && _denoiser.ExtraInputs.All(CanStayOnDevice),
            Load = load,
            // Each trial has a batcher of its own, so that a form which runs out of memory halves no other's batch.
            RunBatch = (graph, number) =>
                Run(
                    graph,
                    new Batcher(_device, trial.Rows),
                    TrialTask.For(_denoiser, guides, trial.Inputs),
                    TrialTask.Seeds(number, trial.Rows),
                    onCalls: null,
                    trial.Cancellation
                ),
        };

    /// <summary>What the forms of a graph are tried on.</summary>
    private sealed record Trial(IReadOnlyList<InputRows> Inputs, int Rows, CancellationToken Cancellation);
}
