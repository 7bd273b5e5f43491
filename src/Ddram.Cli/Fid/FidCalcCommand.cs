using System.CommandLine;
using System.Text.Json;
using Ddram.Cli.Commands;
using Ddram.Cli.Files;
using Ddram.Cli.Terminal;
using Ddram.Formats;
using Ddram.Models;
using Ddram.Report;
using Ddram.Report.Results;
using Ddram.Shared;
using Ddram.Shared.Jobs;

namespace Ddram.Cli.Fid;

internal sealed class FidCalcCommand : Command
{
    private readonly Option<string> _images = new("--images")
    {
        Description = "A folder or zip of images, their features (.npy), or their statistics.",
        HelpName = "IMAGES",
        Required = true,
    };
    private readonly Option<string> _reference = new("--ref")
    {
        Description = "Statistics, features, or a folder or zip of images. It may be a URL, or builtin:fashion.",
        HelpName = "REF",
        Required = true,
    };
    private readonly Option<string> _extractor = FidCommand.ExtractorOption();
    private readonly Option<int?> _count = new("--num")
    {
        Description = "Use this many images, chosen at random, and refuse a smaller set. The default is all of them.",
        HelpName = "N",
    };
    private readonly Option<ulong> _seed = new("--seed")
    {
        Description = "The seed of that choice, which differs from EDM's.",
        HelpName = "N",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object." };
    private readonly DeviceOptions _devices;

    public FidCalcCommand()
        : base("calc", "Gives the Fréchet distance of images from a reference.")
    {
        foreach (var option in new Option[] { _images, _reference, _extractor, _count, _seed, _json })
        {
            Add(option);
        }

        _devices = new DeviceOptions(this);
        SetAction(RunAsync);
    }

    private static async Task<bool> HoldsImagesAsync(UserFile file, CancellationToken cancellation)
    {
        if (file.IsFolder)
        {
            return true;
        }

        await using var stream = await file.OpenAsync(cancellation);
        return file.Source.Blame(() => FeatureSources.Of(stream)) == FeatureSource.Images;
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var images = UserFile.Of("images", parsed.GetRequiredValue(_images));
        var reference = UserFile.Of("reference", parsed.GetRequiredValue(_reference));
        var subset = SubsetOf(parsed);

        // Statistics and features need no network, unless one is named to check them against.
        var hasImages = await HoldsImagesAsync(images, cancellation) || await HoldsImagesAsync(reference, cancellation);
        var extractorName = parsed.GetValue(_extractor) ?? (hasImages ? FidCommand.DefaultExtractor : null);
        var extractor = extractorName is null ? null : UserFile.Of("extractor", extractorName);
        var keys = new
        {
            Images = images.Source.Text,
            Subset = subset,
            Metrics = new { Extractor = extractorName, Reference = reference.Source.Text },
        };
        var job = FidJob.Of(keys, images, reference, extractor);

        var device = hasImages ? _devices.Device(parsed) : Device.Cpu();
        var run = await FidJob.RunAsync(
            job,
            isWorthResuming: hasImages,
            device,
            _devices.Batch(parsed),
            save: null,
            cancellation
        );
        Print(run.Metrics[0], parsed.GetValue(_json));
    }

    private Subset? SubsetOf(ParseResult parsed)
    {
        if (parsed.GetValue(_count) is not { } count)
        {
            return null;
        }

        if (count is < 2 or > Limits.Seeds)
        {
            throw new InputException($"--num must be at least 2, and at most {Limits.Seeds:N0}.");
        }

        return new Subset(count, parsed.GetValue(_seed));
    }

    private static void Print(MetricResult result, bool asJson)
    {
        if (asJson)
        {
            Console.WriteLine(JsonSerializer.Serialize(result, Json.Readable));
        }
        else
        {
            var line = $"{result.Measure}: {Amounts.WithError(result.Frechet, result.StandardError)}";
            if (result.Extrapolated is { } extrapolated)
            {
                line += $", extrapolated to infinitely many samples: {Amounts.Figure(extrapolated)}";
            }

            Console.WriteLine(line);
        }

        if (result.Note is { } note)
        {
            UserMessages.Note(note);
        }
    }
}
