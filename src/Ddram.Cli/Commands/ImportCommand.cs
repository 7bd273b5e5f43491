using System.CommandLine;
using Ddram.Cli.Files;
using Ddram.Formats.Torch;
using Ddram.Models;
using Ddram.Models.Checkpoints;
using Ddram.Models.Onnx;
using Google.Protobuf;

namespace Ddram.Cli.Commands;

internal static class ImportCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("file")
        {
            Description = "An EDM checkpoint, or Inception's or DINOv2's weights: a path, a URL, inception or dinov2.",
        };
        var output = new Option<string>("--out")
        {
            Description = "The ONNX file to write.",
            HelpName = "MODEL.onnx",
            Required = true,
        };
        var precision = new Option<Precision>("--precision")
        {
            Description = "The precision of a checkpoint's convolutions.",
            HelpName = "float32|float16",
        };
        var command = new Command("import", "Converts PyTorch weights to ONNX. Jobs do this by themselves.")
        {
            file,
            output,
            precision,
        };
        command.SetAction(
            async (parsed, cancellation) =>
            {
                var input = UserFile.Of("file", parsed.GetRequiredValue(file));
                using var target = new WholeFile("--out", parsed.GetRequiredValue(output), ".onnx", input.Path);
                await using var stream = await input.OpenAsync(cancellation);
                var (model, description) = input.Source.Blame(() =>
                    Checkpoint(stream, parsed.GetValue(precision)) ?? Weights(stream, parsed.GetValue(precision))
                );
                target.Write(model.WriteTo);
                WholeFile.Keep(target);
                Console.WriteLine($"{parsed.GetRequiredValue(output)} is {description}.");
            }
        );
        return command;
    }

    private static (ModelProto, string)? Checkpoint(Stream stream, Precision precision)
    {
        if (TorchFile.Read(stream) is var content && !EdmCheckpoint.Holds(content))
        {
            return null;
        }

        var denoiser = new Denoiser(EdmCheckpoint.Build(content, stream.Length, new ImportOptions(precision)));
        return (
            denoiser.Model,
            $"a denoiser of {string.Join(" x ", denoiser.Shape)} images{(denoiser.Classes > 0 ? $" in {denoiser.Classes} classes" : "")}"
        );
    }

    private static (ModelProto, string) Weights(Stream stream, Precision precision)
    {
        stream.Position = 0;
        try
        {
            var extractor =
                precision == Precision.Float32
                    ? Extractor.Load(stream)
                    : throw new InvalidDataException("only those convert to float16.");
            return (extractor.Model, $"an extractor of {extractor.Width} features");
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"it is not an EDM checkpoint, and {error.Message}");
        }
    }
}
