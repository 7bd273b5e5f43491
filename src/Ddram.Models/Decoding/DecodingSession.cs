using Ddram.Models.Devices;
using Ddram.Models.Runtime;
using Ddram.Models.Tuning;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models;

/// <summary>
/// A decoder, loaded on a device. An image takes far more memory than its latent, so the decoder's batches have a size
/// of their own. It serves one call at a time.
/// </summary>
internal sealed class DecodingSession : IDisposable
{
    private readonly IReadOnlyList<int> _stateShape;
    private readonly int _stateSize;
    private readonly int _imageSize;
    private readonly InferenceSession _session;
    private readonly Batcher _batcher;

    /// <param name="allowsTf32">Its graph is in float32 either way.</param>
    /// <exception cref="InvalidDataException">ONNX Runtime refuses the graph.</exception>
    public DecodingSession(
        Decoder decoder,
        Device device,
        bool allowsTf32 = false,
        CancellationToken cancellation = default
    )
    {
        _stateShape = decoder.StateShape;
        ImageShape = decoder.ImageShape;
        _stateSize = _stateShape.Aggregate((size, length) => size * length);
        _imageSize = ImageShape.Aggregate((size, length) => size * length);
        _batcher = new Batcher(device, decoder.MostRows);
        var precision = allowsTf32 ? Precision.Tf32 : Precision.Float32;
        var rows = _batcher.BatchFor(_imageSize);
        var subject = new TuningSubject<InferenceSession>
        {
            Title = "the decoder",
            Networks = [decoder.Model],
            Flop = decoder.Flop,
            Precision = precision,
            Batch = rows,
            Cancellation = cancellation,
            CanBeCaptured = false,
            Load = form => device.Open(decoder.Model, new GraphSettings(form, precision)),
            RunBatch = (session, number) =>
                Decode(session, new Batcher(device, rows), TrialStates(number, rows), cancellation),
        };
        _session = device.Tuner.Load(subject).Graph;
    }

    /// <summary>C, H and W.</summary>
    public IReadOnlyList<int> ImageShape { get; }

    /// <summary>
    /// One image for each state, laid end to end. Its values run from about −1 to 1, and are not clamped.
    /// </summary>
    /// <param name="cancellation">It is looked at before each batch.</param>
    public float[] Decode(ReadOnlyMemory<float> states, CancellationToken cancellation = default) =>
        Decode(_session, _batcher, states, cancellation);

    public void Dispose() => _session.Dispose();

    private float[] TrialStates(int number, int rows)
    {
        var random = new Random(number);
        var values = rows * _stateSize;
        return [.. Enumerable.Range(0, values).Select(_ => (2 * random.NextSingle()) - 1)];
    }

    private float[] Decode(
        InferenceSession session,
        Batcher batcher,
        ReadOnlyMemory<float> states,
        CancellationToken cancellation
    )
    {
        var rows = states.Length / _stateSize;
        var images = new float[checked(rows * _imageSize)];
        void DecodeBatch(int first, int count)
        {
            var batch = states.Slice(first * _stateSize, count * _stateSize).ToArray();
            using var options = new RunOptions();
            using var input = OrtValue.CreateTensorValueFromMemory(batch, [count, .. _stateShape]);
            using var outputs = session.Run(options, [Decoder.Input], [input], [Decoder.Output]);
            outputs[0].GetTensorDataAsSpan<float>().CopyTo(images.AsSpan(first * _imageSize));
        }

        batcher.Run(rows, _imageSize, (_, first, count) => DecodeBatch(first, count), cancellation);
        return images;
    }
}
