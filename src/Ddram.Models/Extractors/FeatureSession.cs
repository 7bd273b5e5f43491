using Ddram.Models.Devices;
using Ddram.Models.Runtime;
using Ddram.Models.Tuning;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models;

/// <summary>An extractor, loaded on a device. It serves one call at a time.</summary>
public sealed class FeatureSession : IDisposable
{
    // Inception and DINOv2 resize an image first. Whatever its size, they then need about as much memory for it as a
    // denoiser needs for a colour image of 64×64.
    private const int ResizedWorkingSize = 3 * 64 * 64;

    // Before that, an image is held only a few times over, where a denoiser holds hundreds of maps of its size.
    private const int PixelsPerWorkingValue = 128;

    private readonly Extractor _extractor;
    private readonly InferenceSession _session;
    private readonly Batcher _batcher;

    /// <param name="extractor">The network.</param>
    /// <param name="device">Where it runs.</param>
    /// <param name="batch">The most images in one call of the network. The default suits the device.</param>
    /// <exception cref="InvalidDataException">ONNX Runtime refuses the graph.</exception>
    public FeatureSession(Extractor extractor, Device device, int? batch = null)
    {
        _extractor = extractor;
        var form = extractor.IsInception ? device.InceptionForm : GraphForm.Plain;
        _session = device.Open(extractor.Model, new GraphSettings(form, Precision.Float32));
        _batcher = new Batcher(device, batch);
    }

    /// <summary>
    /// Whether each row of features is followed by its logits, if the extractor has any. Its spatial features come
    /// last, if it was built with them.
    /// </summary>
    internal bool WithLogits { get; init; }

    internal Extractor Extractor => _extractor;

    /// <summary>How many images of a usual size it runs at once.</summary>
    internal int Batch => _batcher.BatchFor(ResizedWorkingSize);

    /// <summary>The size of the sample for which a denoiser needs as much memory as this does for an image.</summary>
    internal int WorkingSize(int imageValues)
    {
        var resized = Math.Max(ResizedWorkingSize, imageValues / PixelsPerWorkingValue);
        var isKnownToResize = _extractor.IsFromWeights;
        return isKnownToResize ? resized : Math.Min(imageValues, resized);
    }

    /// <summary>One row of features for each image, laid end to end.</summary>
    /// <param name="images">Bytes in N×C×H×W order.</param>
    /// <param name="shape">C, H and W.</param>
    /// <param name="cancellation">It is looked at before each batch.</param>
    /// <exception cref="InvalidDataException">
    /// The extractor does not take such images, or breaks its contract when it runs.
    /// </exception>
    public float[] Extract(
        ReadOnlyMemory<byte> images,
        IReadOnlyList<int> shape,
        CancellationToken cancellation = default
    ) => Extract(images, shape, onDone: null, cancellation);

    /// <inheritdoc/>
    public void Dispose() => _session.Dispose();

    /// <param name="onDone">Is told how many images each batch had, on any thread.</param>
    internal float[] Extract(
        ReadOnlyMemory<byte> images,
        IReadOnlyList<int> shape,
        Action<int>? onDone,
        CancellationToken cancellation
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
        var imageBytes = shape[0] * shape[1] * shape[2];
        var channels = _extractor.Channels ?? shape[0];

        // A grey image is laid down three times for a colour network.
        var copies = channels / shape[0];
        var rows = new float[images.Length / imageBytes][];
        void RunBatch(int first, int count)
        {
            var batch = new byte[count * copies * imageBytes];
            for (var place = 0; place < count * copies; place++)
            {
                var image = first + (place / copies);
                images.Span.Slice(image * imageBytes, imageBytes).CopyTo(batch.AsSpan(place * imageBytes));
            }

            Run(batch, [count, channels, shape[1], shape[2]]).CopyTo(rows, first);
            onDone?.Invoke(count);
        }

        _batcher.Run(
            rows.Length,
            WorkingSize(copies * imageBytes),
            (_, first, count) => RunBatch(first, count),
            cancellation
        );

        var features = new float[rows.Sum(row => row.Length)];
        for (var i = 0; i < rows.Length; i++)
        {
            rows[i].CopyTo(features, i * rows[i].Length);
        }

        return features;
    }

    private float[][] Run(byte[] images, long[] shape)
    {
        using var options = new RunOptions();
        using var input = OrtValue.CreateTensorValueFromMemory(images, shape);
        var names = OutputNames();
        using var outputs = _session.Run(options, ["images"], [input], names);
        var rows = new float[shape[0]][];
        Array.Fill(rows, []);
        foreach (var (name, output) in names.Zip(outputs))
        {
            var found = output.GetTensorTypeAndShape().Shape;
            if (found is not [var count, > 0 and var width] || count != rows.Length)
            {
                throw new InvalidDataException(
                    $"for {rows.Length} images it gives '{name}' of {string.Join(" x ", found)}, "
                        + "where one row for each is needed."
                );
            }

            var values = output.GetTensorDataAsSpan<float>();
            for (var i = 0; i < rows.Length; i++)
            {
                rows[i] = [.. rows[i], .. values.Slice(i * (int)width, (int)width)];
            }
        }

        return rows;
    }

    private List<string> OutputNames()
    {
        List<string> names = ["features"];
        if (WithLogits && _extractor.Logits > 0)
        {
            names.Add("logits");
        }

        if (_extractor.Spatial > 0)
        {
            names.Add("spatial");
        }

        return names;
    }
}
