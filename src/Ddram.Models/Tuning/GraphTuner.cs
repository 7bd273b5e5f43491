using Ddram.Models.Fusion;
using Ddram.Models.Runtime;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Tuning;

/// <summary>
/// Chooses the form in which a device runs a graph. On first use it runs the plain form and each tuned one on the same
/// batch, and takes a tuned form only if it loads, agrees and is faster. So a tuned form can be offered for hardware on
/// which it has never been run.
/// </summary>
internal sealed class GraphTuner(Device device)
{
    // A smaller gain may be chance, and then workers of one kind would choose differently.
    private const double LeastGain = 1.03;
    private const int MostTimedRuns = 3;
    private static readonly TimeSpan EnoughTiming = TimeSpan.FromSeconds(1);

    private static readonly TuningChoice Unfinished = new(
        GraphForm.Plain.Title,
        "since an earlier trial of the tuned ones never ended. Delete 'tuning' in the cache folder to try again"
    );

    public IReadOnlyList<GraphForm> Forms { get; set; } = [];

    /// <summary>A network of fewer operations for each sample stays plain, with no trial.</summary>
    public double LeastFlop { get; set; }

    public TuningMemory Memory { get; set; } = new(folder: null);

    /// <summary>Told which form was taken and why, in a sentence.</summary>
    public Action<string>? Report { get; set; }

    public TimeProvider Time { get; set; } = TimeProvider.System;

    /// <summary>Loads the graph in its best form.</summary>
    /// <exception cref="InvalidDataException">Even the plain form does not load or run.</exception>
    public (T Graph, GraphForm Form) Load<T>(TuningSubject<T> subject)
        where T : IDisposable
    {
        var forms = Forms.Where(form => subject.CanBeCaptured || !form.Captures).ToList();
        if (subject.Flop < LeastFlop || forms.Count == 0)
        {
            return (subject.Load(GraphForm.Plain), GraphForm.Plain);
        }

        var key = subject.KeyOn(device, forms);
        if ((Recall(key) ?? ChooseAndRemember(subject, forms, key)) is not { } choice)
        {
            return (subject.Load(GraphForm.Plain), GraphForm.Plain);
        }

        if (forms.Find(form => form.Title == choice.Form) is { } tuned)
        {
            try
            {
                var graph = subject.Load(tuned);
                Tell(subject.Title, $"a tuned graph ({tuned.Title})", choice);
                return (graph, tuned);
            }
            catch (Exception error) when (error is InvalidDataException or OnnxRuntimeException)
            {
                // A driver or a library may have changed since the trial.
                Memory.Forget(key);
                choice = new TuningChoice(GraphForm.Plain.Title, $"since the tuned one {Failure(error)}");
            }
        }

        Tell(subject.Title, "its plain graph", choice);
        return (subject.Load(GraphForm.Plain), GraphForm.Plain);
    }

    private static string Failure(Exception error) =>
        $"fails: {error.Message.ReplaceLineEndings(" ").TrimEnd('.', ' ')}";

    private void Tell(string subject, string graph, TuningChoice choice) =>
        Report?.Invoke($"On {device.Name}, {subject} runs as {graph}, {choice.Reason}.");

    private TuningChoice? Recall(string key) => Memory.Recall(key) ?? (Memory.HasDeadTrial(key) ? Unfinished : null);

    private static bool Differs(GraphForm form, IEnumerable<Onnx.ModelProto> networks) =>
        form.Captures
        || form.IsChannelsLast
        || networks.Any(network => !ReferenceEquals(form.Rewrite(network), network));

    /// <returns>Null if no form would change anything.</returns>
    private TuningChoice? ChooseAndRemember<T>(TuningSubject<T> subject, List<GraphForm> forms, string key)
        where T : IDisposable
    {
        var different = forms.FindAll(form => Differs(form, subject.Networks));
        if (different.Count == 0)
        {
            return null;
        }

        var plain = Measure(subject, GraphForm.Plain);

        // A bad kernel can take a GPU's whole process down. This mark then stays, and the next start keeps away.
        using var mark = device.HasOwnMemory ? Memory.MarkTrial(key) : null;
        var verdicts = different.ConvertAll(form => Judge(subject, form, plain));
        var choice = ChoiceAmong(verdicts);

        // Memory may be short only for now.
        if (!verdicts.Exists(verdict => verdict.RanOutOfMemory))
        {
            Memory.Remember(key, choice);
        }

        return choice;
    }

    private static TuningChoice ChoiceAmong(List<Verdict> verdicts)
    {
        var best = verdicts.MaxBy(verdict => verdict.Gain)!;
        if (best.Gain >= LeastGain)
        {
            return new TuningChoice(best.Form.Title, $"which is {best.Gain:0.00} times as fast as the plain one");
        }

        return new TuningChoice(GraphForm.Plain.Title, $"since the tuned one {best.Flaw ?? "is no faster"}");
    }

    private Verdict Judge<T>(TuningSubject<T> subject, GraphForm form, Trial plain)
        where T : IDisposable
    {
        try
        {
            var tuned = Measure(subject, form);
            var error = TrialTask.RelativeError(tuned.Result, plain.Result);

            // Written so that NaN does not agree.
            var agrees = error <= subject.Tolerance;
            return agrees
                ? new Verdict(form, plain.Time / tuned.Time, Flaw: null)
                : new Verdict(form, Gain: 0, $"gives other values (a relative error of {error:0.0e+0})");
        }
        catch (Exception error) when (error is InvalidDataException or OnnxRuntimeException)
        {
            return new Verdict(form, Gain: 0, Failure(error), RuntimeErrors.IsOutOfMemory(error));
        }
    }

    /// <summary>Forms are loaded one at a time, since the device may have no room for two.</summary>
    private Trial Measure<T>(TuningSubject<T> subject, GraphForm form)
        where T : IDisposable
    {
        subject.Cancellation.ThrowIfCancellationRequested();
        using var graph = subject.Load(form);

        // A GPU's first call compiles and records kernels. It gets other inputs, which shows up a replay of stale ones.
        if (device.HasOwnMemory)
        {
            subject.RunBatch(graph, 0);
        }

        List<TimeSpan> times = [];
        float[] result;
        do
        {
            var start = Time.GetTimestamp();
            result = subject.RunBatch(graph, 1);
            times.Add(Time.GetElapsedTime(start));
        } while (times.Count < MostTimedRuns && times[^1] * times.Count < EnoughTiming);

        return new Trial(result, times.Min());
    }

    private sealed record Trial(float[] Result, TimeSpan Time);

    /// <param name="Gain">How many times as fast as the plain form it is, or 0 if it cannot be used.</param>
    private sealed record Verdict(GraphForm Form, double Gain, string? Flaw, bool RanOutOfMemory = false);
}
