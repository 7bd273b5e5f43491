using System.CommandLine;
using System.Security.Cryptography;
using Ddram.Cli.Files;
using Ddram.Cli.Terminal;
using Ddram.Formats;
using Ddram.Jobs;
using Ddram.Models;
using Ddram.Models.Families;
using Ddram.Models.Onnx;
using Ddram.Shared.Storage;
using Google.Protobuf;

namespace Ddram.Cli.Commands;

/// <summary><c>ddram import</c>: saves the ONNX graph that a job would build from a model or an extractor.</summary>
internal sealed class ImportCommand : Command
{
    // What one ONNX file holds, less room for the nodes.
    private const long MostBytesInOneFile = int.MaxValue - (64 << 20);

    private readonly Argument<string> _file = new("file")
    {
        Description = "A model, or Inception's or DINOv2's weights: a file, a folder, a URL, inception or dinov2.",
    };

    private readonly Option<string> _output = new("--out")
    {
        Description = "The ONNX file to write. Weights past 2 GB go beside it, in MODEL.onnx.data.",
        HelpName = "MODEL.onnx",
        Required = true,
    };

    private readonly Option<Precision> _precision = new("--precision")
    {
        Description = "The precision of a model's convolutions and linear layers.",
        HelpName = "float32|float16",
    };

    private readonly ModelOptions _modelOptions;

    public ImportCommand()
        : base("import", "Converts a model to ONNX. Jobs do this by themselves.")
    {
        Add(_file);
        Add(_output);
        Add(_precision);
        _modelOptions = new ModelOptions(this);
        SetAction(RunAsync);
    }

    private static async Task ImportAsync(
        UserFile input,
        string path,
        ImportOptions options,
        CancellationToken cancellation
    )
    {
        if (options.Precision == Precision.Tf32)
        {
            throw new InputException(
                "A file cannot hold tf32. Import as float32, and put 'precision: tf32' in the job."
            );
        }

        using var target = OutputFile.Begin("--out", path, ".onnx", input.Path);
        await using var stream = await input.OpenAsync(cancellation);
        var (model, description) = input.Source.Blame(() =>
            MayBeAnExtractor(stream, options) ? ConvertExtractor(stream, options) : ConvertModel(stream, options)
        );
        if (DetachedWeights.BytesOf(model) <= MostBytesInOneFile)
        {
            target.Write(model.WriteTo);
            WholeFile.Keep(target);
            Console.WriteLine($"{path} is {description}.");
            return;
        }

        var dataPath = $"{path}.data";
        using var data = OutputFile.Begin("--out", dataPath, ".data", input.Path);
        data.Write(weights => model = DetachedWeights.WriteBeside(model, Path.GetFileName(dataPath), weights));
        target.Write(model.WriteTo);
        WholeFile.Keep(data, target);
        Console.WriteLine($"{path} is {description}. Its weights are in {dataPath}, which must stay beside it.");
    }

    /// <summary>Whether it is a PyTorch file that is not known to be a model.</summary>
    private static bool MayBeAnExtractor(Stream stream, ImportOptions options)
    {
        if (FileKinds.Of(stream) is not (FileKind.Zip or FileKind.Pickle) || ModelFile.IsZippedFolder(stream))
        {
            return false;
        }

        using var file = ModelFile.Open(stream, keepsWeights: false);
        stream.Position = 0;
        return Family.Find(file, options) is null && OtherCheckpoints.Explain(file.Checkpoint) is null;
    }

    private static (ModelProto Model, string Description) ConvertModel(Stream stream, ImportOptions options)
    {
        var denoiser = Denoiser.Load(stream, options);
        UserMessages.Warn(denoiser.Warnings);
        if (denoiser.HasOwnDecoder)
        {
            UserMessages.Note("The model's decoder is not part of the import. Name the source as a job's 'decoder'.");
        }

        var samples = denoiser.Latents is null ? "images" : "latents";
        var classes = denoiser.Classes > 0 ? $" in {denoiser.ClassesInWords()}" : "";
        return (denoiser.Model, $"a denoiser of {string.Join(" x ", denoiser.Shape)} {samples}{classes}");
    }

    private static (ModelProto Model, string Description) ConvertExtractor(Stream stream, ImportOptions options)
    {
        const string NotAModel = "it is not a checkpoint of EDM, EDM2, DiT, SiT or REPA";
        if (options != new ImportOptions())
        {
            throw new InvalidDataException($"{NotAModel}, and an extractor takes no flag but --out.");
        }

        try
        {
            var extractor = Extractor.Load(stream);
            stream.Position = 0;
            extractor.RecordSource(Convert.ToHexStringLower(SHA256.HashData(stream)));
            return (extractor.Model, $"an extractor of {extractor.Width} features");
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"{NotAModel}, and {error.Message}");
        }
    }

    private Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var options = _modelOptions.Read(parsed) with { Precision = parsed.GetValue(_precision) };
        var input = UserFile.Of(UserFile.Imported, parsed.GetRequiredValue(_file));
        return ImportAsync(input, parsed.GetRequiredValue(_output), options, cancellation);
    }
}
