using System.CommandLine;
using Ddram.Cli.Commands;
using Ddram.Cli.Files;
using Ddram.Report;
using Ddram.Report.Results;
using Ddram.Shared.Jobs;

namespace Ddram.Cli.Fid;

internal sealed class FidRefCommand : Command
{
    private readonly Option<string> _data = new("--data")
    {
        Description = "A folder or zip of images.",
        HelpName = "IMAGES",
        Required = true,
    };
    private readonly Option<string> _destination = new("--dest")
    {
        Description = "The file for the statistics.",
        HelpName = "REF.npz",
        Required = true,
    };
    private readonly Option<string> _extractor = FidCommand.ExtractorOption();
    private readonly Option<string> _features = new("--features")
    {
        Description = "Also save every image's features.",
        HelpName = "F.npy",
    };
    private readonly DeviceOptions _devices;

    public FidRefCommand()
        : base("ref", "Works out the statistics of a data set.")
    {
        foreach (var option in new Option[] { _data, _destination, _extractor, _features })
        {
            Add(option);
        }

        _devices = new DeviceOptions(this);
        SetAction(RunAsync);
    }

    private async Task RunAsync(ParseResult parsed, CancellationToken cancellation)
    {
        var data = UserFile.Of("data", parsed.GetRequiredValue(_data));
        var extractor = UserFile.Of("extractor", parsed.GetValue(_extractor) ?? FidCommand.DefaultExtractor);
        var destination = parsed.GetRequiredValue(_destination);
        var featuresPath = parsed.GetValue(_features);
        using var statisticsFile = new WholeFile("--dest", destination, ".npz", data.Path, extractor.Path);
        using var featuresFile = featuresPath is null
            ? null
            : new WholeFile(
                "--features",
                featuresPath,
                ".npy",
                data.Path,
                extractor.Path,
                Path.GetFullPath(destination)
            );

        var keys = new
        {
            Images = data.Source.Text,
            Statistics = new { Extractor = extractor.Source.Text, Features = featuresFile is not null },
        };
        var job = FidJob.Of(keys, data, extractor);
        var run = await FidJob.RunAsync(
            job,
            isWorthResuming: true,
            _devices.Device(parsed),
            _devices.Batch(parsed),
            SaveAsync,
            cancellation
        );
        Console.WriteLine($"The statistics of {Amounts.Count(run.Count, "image")} are in {destination}");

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
