using System.CommandLine;
using Ddram.Cli.Files;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Report;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Fid;

internal sealed class FidRefCommand : Command
{
    private readonly Option<string> _data = new("--data")
    {
        Description = "Images in a folder, an archive, a table or an array, or a pattern of shards in quotes.",
        HelpName = "IMAGES",
        Required = true,
    };
    private readonly Option<string> _destination = new("--dest")
    {
        Description = "The file for the statistics.",
        HelpName = "REF.npz",
        Required = true,
    };
    private readonly Option<string> _features = new("--features")
    {
        Description = "Also save every image's features.",
        HelpName = "F.npy",
    };
    private readonly Option<bool> _spatial = new("--spatial")
    {
        Description = "Also save the statistics that sFID needs, as mu_s and sigma_s.",
    };
    private readonly FidOptions _options;

    public FidRefCommand()
        : base("ref", "Works out the statistics of a data set.")
    {
        foreach (var option in new Option[] { _data, _destination, _features, _spatial })
        {
            Add(option);
        }

        _options = new FidOptions(this);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var data = UserFile.Of("data", parsed.GetRequiredValue(_data));
        var extractor = UserFile.Of("extractor", parsed.GetValue(_options.Extractor) ?? FidOptions.DefaultExtractor);
        var destination = parsed.GetRequiredValue(_destination);
        var featuresPath = parsed.GetValue(_features);
        string[] inputs = [.. data.Paths, .. extractor.Paths];
        using var statisticsFile = OutputFile.Begin("--dest", destination, ".npz", inputs);
        using var featuresFile = featuresPath is null
            ? null
            : OutputFile.Begin("--features", featuresPath, ".npy", [.. inputs, Path.GetFullPath(destination)]);

        var keys = new
        {
            Images = data.Source.Text,
            Statistics = new
            {
                Extractor = extractor.Source.Text,
                Features = featuresFile is not null,
                Spatial = parsed.GetValue(_spatial),
                Crop = parsed.GetValue(_options.Crop),
                Resize = parsed.GetValue(_options.Resize),
                Range = parsed.GetValue(_options.Range),
            },
        };
        var job = new FidJob(keys, data, extractor) { Save = SaveAsync };
        var status = await job.RunAsync(_options, parsed, cancellation);
        Console.WriteLine($"The statistics of {Amounts.Count(status.SeedCount, "image")} are in {destination}");

        async Task SaveAsync(IAsyncEnumerable<ResultFile> files)
        {
            await foreach (var file in files)
            {
                var isStatistics = Path.GetFileName(file.Path) == StatisticsOutput.FileName;
                var target = isStatistics ? statisticsFile : featuresFile;
                if (target is not null)
                {
                    await target.RewriteAsync(file.WriteAsync);
                }

                // The run's files come first. The report that follows them is of no use here.
                if (target == (featuresFile ?? statisticsFile))
                {
                    break;
                }
            }

            WholeFile.Keep(featuresFile, statisticsFile);
        }
    }
}
