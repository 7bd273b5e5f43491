using Ddram.Models.Runtime;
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

    /// <exception cref="InvalidDataException">ONNX Runtime refuses the graph.</exception>
    public DecodingSession(Decoder decoder, Device device)
    {
        _stateShape = decoder.StateShape;
        ImageShape = decoder.ImageShape;
        _stateSize = _stateShape.Aggregate((size, length) => size * length);
        _imageSize = ImageShape.Aggregate((size, length) => size * length);
        _batcher = new Batcher(device, batch: null);
        _session = device.Open(decoder.Model);
    }

    /// <summary>C, H and W.</summary>
    public IReadOnlyList<int> ImageShape { get; }

    /// <summary>
    /// One image for each state, laid end to end. Its values run from about −1 to 1, and are not clamped.
    /// </summary>
    /// <param name="cancellation">It is looked at before each batch.</param>
    public float[] Decode(ReadOnlyMemory<float> states, CancellationToken cancellation = default)
    {
        var rows = states.Length / _stateSize;
        var images = new float[checked(rows * _imageSize)];
        _batcher.Run(
            rows,
            _imageSize,
            (_, first, count) =>
                DecodeBatch(
                    states.Slice(first * _stateSize, count * _stateSize),
                    count,
                    images.AsSpan(first * _imageSize)
                ),
            cancellation
        );
        return images;
    }

    public void Dispose() => _session.Dispose();

    private void DecodeBatch(ReadOnlyMemory<float> states, int count, Span<float> images)
    {
        using var options = new RunOptions();
        using var input = OrtValue.CreateTensorValueFromMemory(states.ToArray(), [count, .. _stateShape]);
        using var outputs = _session.Run(options, [Decoder.Input], [input], [Decoder.Output]);
        outputs[0].GetTensorDataAsSpan<float>().CopyTo(images);
    }
}
