using Ddram.Models.Runtime;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models;

/// <summary>An extractor, loaded on a device. It serves one call at a time.</summary>
public sealed class FeatureSession : IDisposable
{
    private readonly Extractor _extractor;
    private readonly InferenceSession _session;
    private readonly Batcher _batcher;

    /// <param name="extractor">The network.</param>
    /// <param name="device">Where it runs.</param>
    /// <param name="batch">The most images in one call of the network. The default suits the device.</param>
    /// <exception cref="InvalidDataException">ONNX Runtime refuses the graph.</exception>
    public FeatureSession(Extractor extractor, Device device, int? batch = null) =>
        (_extractor, _session, _batcher) = (extractor, device.Open(extractor.Model), new Batcher(device, batch));

    /// <summary>Whether each row of features is followed by its logits, if the extractor has any.</summary>
    internal bool WithLogits { get; init; }

    internal Extractor Extractor => _extractor;

    /// <summary>One row of features for each image, laid end to end.</summary>
    /// <param name="images">Bytes in N×C×H×W order.</param>
    /// <param name="shape">C, H and W.</param>
    /// <param name="cancellation">It is looked at before each batch.</param>
    /// <exception cref="InvalidDataException">The extractor does not take such images, or breaks its contract when it runs.</exception>
    public float[] Extract(
        ReadOnlyMemory<byte> images,
        IReadOnlyList<int> shape,
        CancellationToken cancellation = default
    )
    {
        if (shape is not [> 0, > 0, > 0] || images.Length % ((long)shape[0] * shape[1] * shape[2]) != 0)
        {
            throw new ArgumentException(
                $"{images.Length} bytes are not whole C x H x W images of {string.Join(" x ", shape)}.",
                nameof(shape)
            );
        }

        _extractor.CheckTakes(shape[0], shape[1], shape[2]);
        var size = shape[0] * shape[1] * shape[2];
        var channels = _extractor.Channels ?? shape[0];
        var rows = new float[images.Length / size][];
        _batcher.Run(
            rows.Length,
            channels * shape[1] * shape[2],
            (_, first, count) =>
            {
                var batch = new byte[count * channels * shape[1] * shape[2]];
                for (var copy = 0; copy < batch.Length / size; copy++)
                {
                    images
                        .Span.Slice((first + (copy * shape[0] / channels)) * size, size)
                        .CopyTo(batch.AsSpan(copy * size));
                }

                Run(batch, [count, channels, shape[1], shape[2]]).CopyTo(rows, first);
            },
            cancellation
        );

        var features = new float[rows.Sum(row => row.Length)];
        for (var i = 0; i < rows.Length; i++)
        {
            rows[i].CopyTo(features, i * rows[i].Length);
        }

        return features;
    }

    /// <inheritdoc/>
    public void Dispose() => _session.Dispose();

    private float[][] Run(byte[] images, long[] shape)
    {
        using var options = new RunOptions();
        using var input = OrtValue.CreateTensorValueFromMemory(images, shape);
        string[] names = WithLogits && _extractor.Logits > 0 ? ["features", "logits"] : ["features"];
        using var outputs = _session.Run(options, ["images"], [input], names);
        return names
            .Select(
                (name, index) =>
                {
                    var found = outputs[index].GetTensorTypeAndShape().Shape;
                    return found is [var count, > 0 and var width] && count == shape[0]
                        ? outputs[index].GetTensorDataAsSpan<float>().ToArray().Chunk((int)width).ToArray()
                        : throw new InvalidDataException(
                            $"for {shape[0]} images it gives '{name}' of {string.Join(" x ", found)}, where one row for each is needed."
                        );
                }
            )
            .Aggregate(
                (features, logits) => [.. features.Zip(logits, (first, second) => (float[])[.. first, .. second])]
            );
    }
}
