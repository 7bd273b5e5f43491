using System.IO.Hashing;
using System.Text;
using Ddram.Models.Fusion;
using Ddram.Models.Onnx;

namespace Ddram.Models.Tuning;

/// <summary>A graph whose best form is sought, with the means to load and try it.</summary>
/// <typeparam name="T">The graph, once it is loaded.</typeparam>
internal sealed record TuningSubject<T>
    where T : IDisposable
{
    /// <summary>What it is, as in "the model".</summary>
    public required string Title { get; init; }

    /// <summary>The networks in it.</summary>
    public required IReadOnlyList<ModelProto> Networks { get; init; }

    /// <summary>Floating-point operations for one sample.</summary>
    public required double Flop { get; init; }

    public required Precision Precision { get; init; }

    /// <summary>The rows of a trial, which should be those of the real work.</summary>
    public required int Batch { get; init; }

    public required CancellationToken Cancellation { get; init; }

    /// <summary>Whether every call has tensors of the same shapes, in the same places.</summary>
    public required bool CanBeCaptured { get; init; }

    public required Func<GraphForm, T> Load { get; init; }

    /// <summary>Computes one batch. Each number gives other inputs, and always the same ones.</summary>
    public required Func<T, int, float[]> RunBatch { get; init; }

    /// <summary>How far a tuned form's result may lie from the plain one's, relative to its size.</summary>
    public double Tolerance => Precision == Precision.Float32 ? TrialTask.Float32Tolerance : 1e-2;

    /// <summary>A hash of all that a choice rests on. The weights count, since they decide what overflows.</summary>
    public string KeyOn(Device device, IEnumerable<GraphForm> forms)
    {
        var ownBuild = typeof(Device).Assembly.ManifestModule.ModuleVersionId;
        var offered = string.Join(';', forms.Select(form => form.Title));
        var setting = $"{ownBuild} {Device.RuntimeVersion} {device.Name} {Precision} {Batch} {offered}";
        var hash = new XxHash128();
        hash.Append(Encoding.UTF8.GetBytes(setting));
        foreach (var graph in Networks.Select(network => network.Graph))
        {
            hash.Append(Encoding.UTF8.GetBytes(string.Join(' ', graph.Node.Select(node => node.OpType))));
            foreach (var weight in graph.Initializer)
            {
                hash.Append(weight.RawData.Span);
            }
        }

        return Convert.ToHexStringLower(hash.GetCurrentHash());
    }
}
