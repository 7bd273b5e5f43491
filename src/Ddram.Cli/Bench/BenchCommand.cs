using System.CommandLine;
using System.Runtime.InteropServices;
using Ddram.Cli.Commands;
using Ddram.Cli.Files;
using Ddram.Cli.Terminal;
using Ddram.Jobs;
using Ddram.Models;
using Ddram.Models.Builtin;
using Ddram.Models.Devices;
using Ddram.Models.Tuning;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Cli.Bench;

/// <summary>
/// <c>ddram bench</c>: a model's speed and error on each device and in each precision, as a Markdown table.
/// </summary>
internal sealed class BenchCommand : Command
{
    private readonly Argument<string?> _model = new("model")
    {
        Description =
            $"A file, a folder or a URL. The default is {Builtins.Fashion}, which is too small to fill a GPU.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly ModelOptions _modelOptions;
    private readonly DeviceOptions _devices;

    public BenchCommand()
        : base("bench", "Measures a model's rate, best batch, memory and error on each device and in each precision.")
    {
        Add(_model);
        _modelOptions = new ModelOptions(this);
        _devices = new DeviceOptions(this);
        SetAction(RunAsync);
    }

    private static Precision[] PrecisionsOf(Device device) =>
        device switch
        {
            CudaDevice => [Precision.Float32, Precision.Tf32, Precision.Float16],
            _ => [Precision.Float32, Precision.Float16],
        };

    private static string[] Cells(BenchResult result) =>
        [
            result.Rate.ToString(result.Rate < 100 ? "0.00" : "#,0"),
            $"{result.Batch}",
            result.Bytes is { } bytes ? Amounts.Bytes(bytes) : "not counted",
            result.Error == 0 ? "0" : $"{result.Error:0.0e+0}",
        ];

    private static void Print(string model, Denoiser denoiser, List<string[]> rows)
    {
        var system = RuntimeInformation.RuntimeIdentifier;
        Console.WriteLine($"Ddram {Versions.Product} with ONNX Runtime {Device.RuntimeVersion} on {system}.");
        Console.WriteLine(
            $"Model: {UserMessages.WithoutControlCharacters(model)}, {string.Join(" x ", denoiser.Shape)}."
        );
        Console.WriteLine();
        string[] headings = ["device", "precision", "calls/s", "best batch", "memory", "error against the CPU"];
        TextTable.PrintMarkdown([headings, .. rows], textColumns: 2);
    }

    private async Task<int> RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var batch = _devices.Batch(parsed);
        var devices = _devices.Devices(parsed).All;
        var name = parsed.GetValue(_model);
        var file = name is null or Builtins.Fashion ? null : UserFile.Of(UserFile.Imported, name);
        await using var stream = file is null ? BundledModel.OpenDenoiser() : await file.OpenAsync(cancellation);
        Denoiser Load(Precision precision)
        {
            stream.Position = 0;
            return Denoiser.Load(stream, _modelOptions.Read(parsed) with { Precision = precision });
        }

        T Blaming<T>(Func<T> use) => file is null ? use() : file.Source.Blame(use);
        var plain = Blaming(() => Load(Precision.Float32));
        var answer = Blaming(() => new CpuAnswer(plain));

        List<string[]> rows = [];
        foreach (var device in devices)
        {
            device.Tuner.Memory = TuningMemory.In(UserFile.CacheFolder);
            device.Tuner.Report = UserMessages.Note;
            foreach (var precision in PrecisionsOf(device))
            {
                var label = precision.ToString().ToLowerInvariant();
                try
                {
                    var search = new BatchSearch(
                        precision == Precision.Float32 ? plain : Load(precision),
                        device,
                        answer,
                        cancellation
                    );
                    UserMessages.Note($"Measuring {label} on {device.Name}");
                    var result = batch is { } size ? search.Measure(size) : search.Best();
                    rows.Add([device.Name, label, .. Cells(result)]);
                }
                catch (Exception error) when (error is InvalidDataException or OnnxRuntimeException)
                {
                    UserMessages.Note($"No figure for {label} on {device.Name}: {error.Message}");
                }
            }
        }

        Print(name ?? Builtins.Fashion, plain, rows);
        var hasEveryDevice = devices.All(device => rows.Exists(row => row[0] == device.Name));
        return hasEveryDevice ? ExitCode.Success : ExitCode.Failed;
    }
}
