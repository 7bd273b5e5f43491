using System.Globalization;
using Ddram.Formats;
using Ddram.Models.Denoisers;
using Ddram.Models.Families;
using Ddram.Models.Families.Edm;
using Ddram.Models.Families.PlainOnnx;
using Ddram.Models.Fusion;
using Ddram.Models.Onnx;
using Ddram.Models.Targets;
using Ddram.Sampling;
using Ddram.Sampling.Conventions;
using Ddram.Sampling.Inputs;
using Ddram.Sampling.Targets;

namespace Ddram.Models;

/// <summary>A model D(x; σ), checked and ready to be sampled. Loading one needs no native code.</summary>
public sealed class Denoiser
{
    internal const int MaxSampleSize = 1 << 24;

    private const string Contract =
        "A denoiser takes 'x' (float32, N x C x H x W or N x d), 'sigma' (float32, N) and, if it is conditional, "
        + "'labels' (float32, N x classes), and gives 'denoised'. "
        + "Any further input needs an array of its name in 'conditions'. For a plain network that takes a timestep, "
        + "say what it predicts, as in 'model: {network: FILE, predicts: noise}'.";

    internal Denoiser(ModelProto model, Target? target = null)
    {
        Model = model;
        Target = target;
        var facts = ModelFacts.Of(model);
        Facts = facts ?? new ModelFacts();

        // A plain network that Ddram has wrapped may be of sound or video too.
        var signature = new Signature(model.Graph, Contract);
        Shape = Fixed("x", signature.Input("x", ElementType.Float32, facts is null ? [2, 4] : [2, 3, 4, 5]));
        signature.Input("sigma", ElementType.Float32, 1);
        var conditions = signature.Inputs.Select(input => input.Name).Where(Denoisers.ExtraInputs.IsCondition);
        signature.AllowOnly([.. StageInputs, "labels", .. conditions]);
        if (IsMeanFlow)
        {
            signature.Input(FusedGraph.EndSigma, ElementType.Float32, 1);
        }

        if (signature.HasInput("labels"))
        {
            Classes = Fixed("labels", signature.Input("labels", ElementType.Float32, 2))[0];
        }

        ExtraInputs = Denoisers.ExtraInputs.Of(signature, StageInputs, HasNullClass);
        CheckOutput(signature, "denoised");
        if (PredictsVariance)
        {
            CheckOutput(signature, "variance");
        }

        if (Latents?.Fits(Shape[0]) == false)
        {
            throw ModelFacts.Unreadable();
        }

        NoiseRange = new NoiseRange
        {
            Min = Facts.Table?[0] ?? Level("sigma_min"),
            Max = Facts.Table?[^1] ?? Level("sigma_max"),
            IsIddpm = model.Metadata("sigma_levels") == "iddpm",
            Table = Facts.Table,
            Scheduler = Facts.Scheduler,
            LearnsVariance = PredictsVariance ? true : null,
            IsMeanFlow = IsMeanFlow ? true : null,
        };
    }

    /// <summary>The shape of one sample: C, H and W, or one length.</summary>
    public IReadOnlyList<int> Shape { get; }

    /// <summary>The number of classes, or 0 for a model that is not conditional.</summary>
    public int Classes { get; }

    /// <summary>The levels that the model accepts. Give it to the <see cref="Sampler"/>.</summary>
    public NoiseRange NoiseRange { get; }

    /// <summary>The inputs that change from call to call: the sample and its levels.</summary>
    internal IReadOnlyList<string> StageInputs =>
        IsMeanFlow ? [FusedGraph.Y, FusedGraph.Sigma, FusedGraph.EndSigma] : [FusedGraph.Y, FusedGraph.Sigma];

    /// <summary>Whether its answer holds for a whole step, and so depends on where that ends.</summary>
    internal bool IsMeanFlow => Facts.IsMeanFlow == true;

    /// <summary>What it takes besides the sample and its level, such as the class.</summary>
    internal IReadOnlyList<ExtraInput> ExtraInputs { get; }

    internal int SampleSize => Shape.Aggregate(1, (size, length) => size * length);

    internal ModelProto Model { get; }

    internal ModelFacts Facts { get; }

    internal Precision Precision { get; private init; }

    /// <summary>The law that the model denoises exactly, if it is known.</summary>
    internal Target? Target { get; }

    /// <summary>
    /// Whether <see cref="Classes"/> is the model's own count. For a plain network without <c>classes</c> it is
    /// only a bound.
    /// </summary>
    internal bool StatesClasses => Facts.StatesClasses;

    /// <summary>Whether it was trained with a class for "any", which labels of all 0 stand for.</summary>
    internal bool HasNullClass => Facts.HasNullClass && Classes > 0;

    /// <summary>
    /// Whether the graph also gives <c>variance</c>: from −1 for the small variance to 1 for the large.
    /// </summary>
    internal bool PredictsVariance => Facts.PredictsVariance;

    /// <summary>Whether the network was exported for a batch of 1, or with one timestep for a whole batch.</summary>
    internal bool RunsOneRowAtATime => Facts.RunsOneRowAtATime;

    /// <summary>The most samples that one call can take. Null where the batch is free.</summary>
    internal int? MostRows => RunsOneRowAtATime ? 1 : Facts.FixedBatch;

    /// <summary>Null unless the model is known to sample latents, which a decoder turns into images.</summary>
    internal LatentSpace? Latents => Facts.Latents;

    /// <summary>Whether the model's own file holds its decoder too, as a pipeline's folder may.</summary>
    internal bool HasOwnDecoder { get; private init; }

    /// <summary>What its file's metadata says. A guide that says nothing itself follows it.</summary>
    internal Convention Stated { get; private init; } = new();

    /// <summary>Those of the job's keys that only its guide can follow. Null if there are none.</summary>
    internal Convention? KeysOfGuide { get; private init; }

    /// <summary>The first release that read its file as this one does.</summary>
    internal Version Since { get; private init; } = Releases.First;

    /// <summary>Floating-point operations in one call, for one sample. For a user's ONNX graph it is a guess.</summary>
    internal double Flop => Facts.Flop ?? FlopGuess.Of(Model, Shape);

    /// <summary>Whole sentences, on what may make the samples wrong. They quote the file, on one line each.</summary>
    internal IReadOnlyList<string> Warnings =>
        [
            .. Facts
                .Warnings.Concat(Facts.Reading.Facts.Select(fact => fact.Doubt).OfType<string>())
                .Select(warning => string.Concat(warning.Where(letter => !char.IsControl(letter)))),
        ];

    /// <summary>
    /// Reads a model, and tells its kind by its content: an ONNX denoiser, a checkpoint of EDM, EDM2, DiT, SiT or REPA,
    /// a zipped diffusers folder, or a Gaussian mixture in JSON.
    /// </summary>
    /// <param name="stream">It must be able to seek. It is not needed afterwards.</param>
    /// <exception cref="InvalidDataException">The file is none of these. The message says what to do.</exception>
    public static Denoiser Load(Stream stream) => Load(stream, Precision.Float32);

    /// <summary>
    /// The same, with the precision in which the network computes. An ONNX denoiser or a mixture keeps its own, and
    /// refuses float16.
    /// </summary>
    public static Denoiser Load(Stream stream, Precision precision) => Load(stream, new ImportOptions(precision));

    internal static Denoiser Load(Stream stream, ImportOptions options)
    {
        if (FileKinds.Of(stream) == FileKind.Json)
        {
            var target = TargetFile.Read(stream);
            OnnxDenoiser.CheckOptions(options, "a target in JSON");
            return new Denoiser(GraphOf(target), target) { Precision = options.Precision };
        }

        using var file = ModelFile.Open(stream, options.KeepsWeights);
        var family = Family.Find(file, options) ?? throw OtherCheckpoints.Refusal(file.Checkpoint);
        var stated = file.Graph is { } graph ? new NetworkMetadata(graph) : null;
        if (options.Precision != Precision.Float32 && file.Graph is not null && Live.LiveKernel.IsIn(file.Graph))
        {
            throw new InvalidDataException(
                "it is a live network, which keeps its own precision. Remove 'precision', and use autocast."
            );
        }

        var ofGuide = options.Convention.Where(key => options.HasGuide && !family.Keys.Contains(key));
        var own = options.Convention.Where(key => !options.HasGuide || family.Keys.Contains(key));
        var model = family.Build(file, options with { Convention = own });
        var facts = ModelFacts.Of(model);
        var isOfFirstRelease = !file.IsFolder && (family is EdmCheckpoint || facts is null);
        return new Denoiser(model)
        {
            Precision = options.Precision,
            HasOwnDecoder = file.Diffusers?.HasDecoder == true || stated?.Decoder is not null,
            Stated = stated?.Convention ?? new(),
            KeysOfGuide = ofGuide.Given().Any() ? ofGuide : null,
            Since = isOfFirstRelease ? Releases.First : facts?.Reading.Since ?? Releases.Second,
        };
    }

    internal static Denoiser Of(Target target) => new(GraphOf(target), target);

    /// <summary>The options for this model's guide, from those that it was loaded with itself.</summary>
    /// <remarks>A guide with keys of its own is of another kind, and is read as if it were the network.</remarks>
    internal ImportOptions GuideOptions(ImportOptions own) =>
        KeysOfGuide is { } keys
            ? own with
            {
                Convention = keys,
                Scheduler = null,
            }
            : own with
            {
                IsGuide = true,
                Convention = own.Convention.Over(Stated) with { Family = Facts.Family },
                GuidedClasses = StatesClasses && Classes > 0 ? Classes : null,
            };

    /// <exception cref="InvalidDataException">
    /// The guide does not fit this model. The message is about the guide.
    /// </exception>
    internal void CheckGuide(Denoiser guide)
    {
        if (!guide.Shape.SequenceEqual(Shape))
        {
            throw new InvalidDataException(
                $"its samples are {string.Join(" x ", guide.Shape)}, "
                    + $"and the network's are {string.Join(" x ", Shape)}. "
                    + "A guide must have the network's shape."
            );
        }

        if (guide.Classes != 0 && guide.Classes != Classes)
        {
            throw new InvalidDataException(
                $"it has {guide.ClassesInWords()}, and the network has {ClassesInWords()}. "
                    + "A guide must have the network's classes, or none."
            );
        }

        if (guide.IsMeanFlow != IsMeanFlow)
        {
            throw new InvalidDataException(
                $"{(IsMeanFlow ? "the network is a mean flow, and it" : "it is a mean flow, and the network")} is not. "
                    + "Only a mean flow can guide a mean flow."
            );
        }

        Denoisers.ExtraInputs.CheckGuide(ExtraInputs, guide.ExtraInputs);
    }

    /// <summary>The rows of each extra input, from whichever of the values has them.</summary>
    /// <exception cref="InvalidDataException">None has those of some input.</exception>
    internal InputRows[] RowsFrom(params IReadOnlyList<IInputValues> values) =>
        [
            .. ExtraInputs.Select(input =>
                values.Select(each => each.RowsFor(input)).FirstOrDefault(rows => rows is not null)
                ?? throw new InvalidDataException($"it has the input '{input.Name}', for which there are no values.")
            ),
        ];

    internal string ClassesInWords() =>
        Classes switch
        {
            0 => "no classes",
            _ when !StatesClasses => "an unknown number of classes",
            1 => "1 class",
            _ => $"{Classes} classes",
        };

    private static ModelProto GraphOf(Target target) =>
        target is ProductTarget product ? ProductGraph.Build(product) : MixtureGraph.Build((GaussianMixture)target);

    private static int[] Fixed(string name, long?[] shape)
    {
        if (shape.Contains(null))
        {
            throw new InvalidDataException(
                $"its input '{name}' has a dynamic axis besides the batch, so the size of a sample is unknown. "
                    + "Export it with only the first axis dynamic."
            );
        }

        if (shape.Aggregate((double?)1, (size, length) => size * length) > MaxSampleSize)
        {
            throw new InvalidDataException(
                $"its input '{name}' is N x {string.Join(" x ", shape)}, "
                    + $"and the limit is {MaxSampleSize:N0} values a sample."
            );
        }

        return [.. shape.Select(length => (int)length.GetValueOrDefault())];
    }

    // A file need not state an output's shape, or any one of its lengths.
    private void CheckOutput(Signature signature, string name)
    {
        var output = signature.Output(name);
        var fits =
            output.Length == Shape.Count && output.Zip(Shape).All(axis => (axis.First ?? axis.Second) == axis.Second);
        if (output.Length > 0 && !fits)
        {
            throw signature.Refusal(
                $"'{name}' is N x {string.Join(" x ", output)}, and 'x' is N x {string.Join(" x ", Shape)}."
            );
        }
    }

    private double? Level(string key)
    {
        var text = Model.Metadata(key)?.Trim();
        if (text is null or "inf")
        {
            return null;
        }

        if (
            !double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var level) || level is not >= 0
        )
        {
            throw new InvalidDataException($"its metadata '{key}' is '{text}'. Make it a number of at least 0.");
        }

        return double.IsFinite(level) ? level : null;
    }
}
