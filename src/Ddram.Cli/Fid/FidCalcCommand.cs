using System.CommandLine;
using Ddram.Cli.Files;
using Ddram.Cli.Terminal;
using Ddram.Coordinator.Submission;
using Ddram.Formats;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Fid;

internal sealed class FidCalcCommand : Command
{
    private readonly Option<string> _images = new("--images")
    {
        Description =
            "Images in a folder, an archive, a table, an array or a pattern of shards, or their features or statistics.",
        HelpName = "IMAGES",
        Required = true,
    };
    private readonly Option<string> _reference = new("--ref")
    {
        Description = "The real images, in any of those forms. It may be a URL, or builtin:fashion.",
        HelpName = "REF",
        Required = true,
    };
    private readonly Option<string[]> _scores = new("--scores")
    {
        Description = "Any of frechet (always given), sfid, kid, prdc and inception-score, with commas between them.",
        HelpName = "LIST",
        AllowMultipleArgumentsPerToken = true,
    };
    private readonly Option<string> _protocol = new("--protocol")
    {
        Description = "adm gives FID, sFID, Inception Score, precision and recall, as ImageNet papers report them.",
        HelpName = "adm",
    };
    private readonly Option<int?> _count = new("--num")
    {
        Description = "Use this many images, chosen at random, and refuse a smaller set. The default is all of them.",
        HelpName = "N",
    };
    private readonly Option<ulong?> _seed = new("--seed")
    {
        Description = "The seed of that choice, which differs from EDM's.",
        HelpName = "N",
    };
    private readonly Option<bool> _json = new("--json") { Description = "Print one JSON object." };
    private readonly FidOptions _options;

    public FidCalcCommand()
        : base("calc", "Scores images against a reference: FID, and other scores if they are asked for.")
    {
        foreach (var option in new Option[] { _images, _reference, _scores, _protocol, _count, _seed, _json })
        {
            Add(option);
        }

        _options = new FidOptions(this);
        SetAction(RunAsync);
    }

    private static async Task<bool> UsesImagesAsync(UserFile file, SetNeeds needs, CancellationToken cancellation)
    {
        if (file.IsSeveralFiles)
        {
            return true;
        }

        var stream = await file.OpenAsync(cancellation);
        return file.Source.Blame(() =>
        {
            using var set = DataSet.Open(stream, FileCache.ScratchIn(UserFile.CacheFolder));
            return !needs.AreMetByStatistics(set) && set.Images is not null;
        });
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var images = UserFile.Of("images", parsed.GetRequiredValue(_images));
        var reference = UserFile.Of("reference", parsed.GetRequiredValue(_reference));
        var extractor = parsed.GetValue(_options.Extractor);
        if (parsed.GetValue(_seed) is not null && parsed.GetValue(_count) is null)
        {
            UserMessages.Warn(["--seed has no effect without --num, since every image is then scored."]);
        }

        var job = JobOf(parsed, images, reference, extractor);
        if (extractor is null && await NeedsExtractorAsync())
        {
            job = JobOf(parsed, images, reference, FidOptions.DefaultExtractor);
        }

        var status = await job.RunAsync(_options, parsed, cancellation);
        FidOutput.Print(status, parsed.GetValue(_json));

        // Statistics and features need no network, so none is downloaded for them.
        async Task<bool> NeedsExtractorAsync()
        {
            var metric = job.Request.Metrics[0];
            return metric.Resize is not null
                || await UsesImagesAsync(images, SetNeeds.OfRuns(job.Request), cancellation)
                || await UsesImagesAsync(reference, SetNeeds.OfReference(metric), cancellation);
        }
    }

    private FidJob JobOf(ParseResult parsed, UserFile images, UserFile reference, string? extractor)
    {
        const StringSplitOptions Tidily = StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries;
        var keys = new
        {
            Images = images.Source.Text,
            Subset = SubsetOf(parsed),
            Metrics = new
            {
                Extractor = extractor,
                Reference = reference.Source.Text,
                Scores = parsed.GetValue(_scores)?.SelectMany(list => list.Split(',', Tidily)),
                Protocol = parsed.GetValue(_protocol),
                Crop = parsed.GetValue(_options.Crop),
                Resize = parsed.GetValue(_options.Resize),
                Range = parsed.GetValue(_options.Range),
            },
        };
        return new FidJob(keys, images, reference, extractor is null ? null : UserFile.Of("extractor", extractor));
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

        return new Subset(count, parsed.GetValue(_seed) ?? 0);
    }
}
