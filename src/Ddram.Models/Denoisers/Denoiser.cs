using System.Globalization;
using Ddram.Formats;
using Ddram.Formats.Torch;
using Ddram.Models.Checkpoints;
using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;
using Ddram.Sampling;
using Ddram.Sampling.Targets;

namespace Ddram.Models;

/// <summary>A model D(x; σ), checked and ready to be sampled. Loading one needs no native code.</summary>
public sealed class Denoiser
{
    internal const int MaxSampleSize = 1 << 24;

    private const string Contract =
        "A denoiser takes 'x' (float32, N x C x H x W or N x d), 'sigma' (float32, N) and, if it is conditional, 'labels' (float32, N x classes), and gives 'denoised'.";

    internal Denoiser(ModelProto model, Target? target = null)
    {
        (Model, Target) = (model, target);
        var signature = new Signature(model.Graph, Contract);
        var shape = signature.Input("x", ElementType.Float32, 2, 4);
        signature.Input("sigma", ElementType.Float32, 1);
        signature.AllowOnly("x", "sigma", "labels");
        Shape = Fixed("x", shape);
        Classes = signature.HasInput("labels")
            ? Fixed("labels", signature.Input("labels", ElementType.Float32, 2))[0]
            : 0;
        var output = signature.Output("denoised");
        if (
            output.Length > 0
            && (
                output.Length != shape.Length
                || output.Zip(shape).Any(pair => pair.First is { } length && length != pair.Second)
            )
        )
        {
            throw signature.Refusal(
                $"'denoised' is N x {string.Join(" x ", output)}, and 'x' is N x {string.Join(" x ", shape)}."
            );
        }

        NoiseRange = new NoiseRange
        {
            Min = Level("sigma_min"),
            Max = Level("sigma_max"),
            IsIddpm = model.Metadata("sigma_levels") == "iddpm",
        };
    }

    /// <summary>The shape of one sample: C, H and W, or one length.</summary>
    public IReadOnlyList<int> Shape { get; }

    /// <summary>The number of classes, or 0 for a model that is not conditional.</summary>
    public int Classes { get; }

    /// <summary>The levels that the model accepts. Give it to the <see cref="Sampler"/>.</summary>
    public NoiseRange NoiseRange { get; }

    internal int SampleSize => Shape.Aggregate(1, (size, length) => size * length);

    internal ModelProto Model { get; }

    /// <summary>The law that the model denoises exactly, if it is known.</summary>
    internal Target? Target { get; }

    /// <summary>Reads an ONNX denoiser, an EDM checkpoint or a Gaussian mixture in JSON, telling them apart by content.</summary>
    /// <param name="stream">It must be able to seek.</param>
    /// <exception cref="InvalidDataException">The file is none of these, or breaks the contract. The message says what to do.</exception>
    public static Denoiser Load(Stream stream) => Load(stream, Precision.Float32);

    /// <summary>The same, with the precision in which an EDM checkpoint computes. Any other model keeps its own, and refuses float16.</summary>
    public static Denoiser Load(Stream stream, Precision precision) => Load(stream, new ImportOptions(precision));

    internal static Denoiser Load(Stream stream, ImportOptions options)
    {
        var kind = FileKinds.Of(stream);
        if (kind is FileKind.Pickle or FileKind.Zip)
        {
            return new Denoiser(EdmCheckpoint.Build(TorchFile.Read(stream), stream.Length, options));
        }

        if (options.Precision != Precision.Float32)
        {
            throw new InvalidDataException(
                "only an EDM checkpoint can be converted to float16, and this model keeps its own types. Remove 'precision'."
            );
        }

        return kind == FileKind.Json ? Of(TargetFile.Read(stream)) : new Denoiser(OnnxFile.Read(stream));
    }

    internal static Denoiser Of(Target target) =>
        new(
            target is ProductTarget product ? ProductGraph.Build(product) : MixtureGraph.Build((GaussianMixture)target),
            target
        );

    private static int[] Fixed(string name, long?[] shape) =>
        shape.Aggregate((double?)1, (size, length) => size * length) switch
        {
            null => throw new InvalidDataException(
                $"its input '{name}' has a dynamic axis besides the batch, so the size of a sample is unknown. Export it with only the first axis dynamic."
            ),
            > MaxSampleSize => throw new InvalidDataException(
                $"its input '{name}' is N x {string.Join(" x ", shape)}, and the limit is {MaxSampleSize:N0} values a sample."
            ),
            _ => [.. shape.Select(length => (int)length.GetValueOrDefault())],
        };

    private double? Level(string key) =>
        Model.Metadata(key)?.Trim() switch
        {
            null or "inf" => null,
            var text
                when double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var level)
                    && level >= 0 => double.IsFinite(level) ? level : null,
            var text => throw new InvalidDataException(
                $"its metadata '{key}' is '{text}'. Make it a number of at least 0."
            ),
        };
}
