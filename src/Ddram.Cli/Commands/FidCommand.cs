using System.CommandLine;
using System.Runtime.InteropServices;
using System.Text.Json;
using Ddram.Cli.Files;
using Ddram.Cli.Scoring;
using Ddram.Cli.Terminal;
using Ddram.Coordinator.Reduction;
using Ddram.Coordinator.Submission;
using Ddram.Formats;
using Ddram.Formats.Numpy;
using Ddram.Metrics;
using Ddram.Report;
using Ddram.Report.Results;
using Ddram.Shared;
using Ddram.Shared.Jobs;

namespace Ddram.Cli.Commands;

/// <summary>The two commands of EDM's fid.py, with its flags.</summary>
internal static class FidCommand
{
    private const string DefaultExtractor = "inception";

    public static Command Create() =>
        new("fid", "Scores existing images, and makes reference statistics. Run again after a crash, it resumes.")
        {
            Calc(),
            Ref(),
        };

    private static Option<string> ExtractorOption() =>
        new("--extractor")
        {
            Description = $"inception, dinov2, builtin:fashion, a path or a URL. The default is {DefaultExtractor}.",
            HelpName = "E",
        };

    private static Command Ref()
    {
        var data = new Option<string>("--data")
        {
            Description = "A folder or zip of images.",
            HelpName = "IMAGES",
            Required = true,
        };
        var dest = new Option<string>("--dest")
        {
            Description = "The file for the statistics.",
            HelpName = "REF.npz",
            Required = true,
        };
        var rowsFile = new Option<string>("--features")
        {
            Description = "Also save every image's features.",
            HelpName = "F.npy",
        };
        var extractor = ExtractorOption();
        var command = new Command("ref", "Works out the statistics of a data set.") { data, dest, extractor, rowsFile };
        var devices = new DeviceOptions(command);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                UserFile source = UserFile.Of("data", parsed.GetRequiredValue(data)),
                    network = UserFile.Of("extractor", parsed.GetValue(extractor) ?? DefaultExtractor);
                using var set = await ScoredSet.OpenAsync(source, width: null, usable => usable, cancellation);
                var count = set.HasImages
                    ? set.Count
                    : throw source.Source.Error(
                        "it holds statistics or features already. Name a folder or zip of images."
                    );
                using var output = new WholeFile(
                    "--dest",
                    parsed.GetRequiredValue(dest),
                    ".npz",
                    source.Path,
                    network.Path
                );
                using var saved = parsed.GetValue(rowsFile) is { } path
                    ? new WholeFile(
                        "--features",
                        path,
                        ".npy",
                        source.Path,
                        network.Path,
                        Path.GetFullPath(parsed.GetRequiredValue(dest))
                    )
                    : null;
                using var features = await ImageFeatures.LoadAsync(
                    network,
                    devices.Device(parsed),
                    devices.Batch(parsed),
                    cancellation
                );
                var statistics = await set.StatisticsAsync(
                    features,
                    (rows, width) =>
                    {
                        var bytes = saved is null ? [] : MemoryMarshal.AsBytes(rows).ToArray();
                        saved?.Write(stream =>
                        {
                            stream.Write(stream.Position == 0 ? Npy.Header("<f4", count, width) : []);
                            stream.Write(bytes);
                        });
                    },
                    cancellation
                );
                output.Write(
                    new StatisticsFile(
                        statistics.Mean.ToArray(),
                        statistics.Covariance.ToArray(),
                        count,
                        features.Identity
                    ).Write
                );
                WholeFile.Keep(saved, output);
                await features.ForgetAsync(cancellation);
                Console.WriteLine(
                    $"The statistics of {Amounts.Count(count, "image")} are in {parsed.GetRequiredValue(dest)}"
                );
            }
        );
        return command;
    }

    private static Command Calc()
    {
        var images = new Option<string>("--images")
        {
            Description = "A folder or zip of images, their features (.npy), or their statistics.",
            HelpName = "IMAGES",
            Required = true,
        };
        var reference = new Option<string>("--ref")
        {
            Description = "Statistics, features, or a folder or zip of images. It may be a URL, or builtin:fashion.",
            HelpName = "REF",
            Required = true,
        };
        var number = new Option<int?>("--num")
        {
            Description =
                "Use this many images, chosen at random, and refuse a smaller set. The default is all of them.",
            HelpName = "N",
        };
        var seed = new Option<ulong>("--seed")
        {
            Description = "The seed of that choice, which differs from EDM's.",
            HelpName = "N",
        };
        var json = new Option<bool>("--json") { Description = "Print one JSON object." };
        var extractor = ExtractorOption();
        var command = new Command("calc", "Gives the Fréchet distance of images from a reference.")
        {
            images,
            reference,
            extractor,
            number,
            seed,
            json,
        };
        var devices = new DeviceOptions(command);
        command.SetAction(
            async (parsed, cancellation) =>
            {
                UserFile first = UserFile.Of("images", parsed.GetRequiredValue(images)),
                    second = UserFile.Of("reference", parsed.GetRequiredValue(reference));
                var wanted =
                    parsed.GetValue(number) is var given && given is null or >= 2
                        ? given
                        : throw new InputException("--num must be at least 2.");

                // Statistics and features need no network, unless one is named to check them against.
                var needed =
                    parsed.GetValue(extractor) is not null
                    || await ScoredSet.HoldsImagesAsync(first, cancellation)
                    || await ScoredSet.HoldsImagesAsync(second, cancellation);
                using var features = needed
                    ? await ImageFeatures.LoadAsync(
                        UserFile.Of("extractor", parsed.GetValue(extractor) ?? DefaultExtractor),
                        devices.Device(parsed),
                        devices.Batch(parsed),
                        cancellation
                    )
                    : null;
                using var samples = await ScoredSet.OpenAsync(
                    first,
                    features?.Extractor.Width,
                    usable => wanted is { } count ? ImageChoice.Subset(usable, count, parsed.GetValue(seed)) : usable,
                    cancellation
                );
                var (name, width) = (
                    features?.Name ?? $"that of {first.Source.Name}",
                    features?.Extractor.Width ?? samples.Width
                );
                using var target = await ScoredSet.OpenAsync(second, width, usable => usable, cancellation);
                if (wanted is not null && samples.Statistics is not null)
                {
                    throw first.Source.Error("it holds statistics, from which --num cannot choose. Leave --num out.");
                }

                samples.CheckFits(name, width, features?.Identity);
                target.CheckFits(name, width, features?.Identity ?? samples.Statistics?.ExtractorSha256);

                var scores = await ScoreAsync(
                    samples,
                    await target.StatisticsAsync(features, null, cancellation),
                    features,
                    second,
                    cancellation
                );
                await (features?.ForgetAsync(cancellation) ?? Task.CompletedTask);
                var result = new MetricResult(scores)
                {
                    Extractor = features?.Name,
                    Measure = ReferenceChecks.Measure(features?.Extractor),
                    ExtractorSha256 = features?.Sha256,
                };
                var limit = scores.Extrapolated is { } extrapolated
                    ? $", extrapolated to infinitely many samples: {Amounts.Figure(extrapolated)}"
                    : "";
                Console.WriteLine(
                    parsed.GetValue(json)
                        ? JsonSerializer.Serialize(result, Json.Readable)
                        : $"{result.Measure}: {Amounts.WithError(scores.Frechet, scores.StandardError)}{limit}"
                );
                if (scores.Note is { } note)
                {
                    UserMessages.Note(note);
                }
            }
        );
        return command;
    }

    private static async Task<Scores> ScoreAsync(
        ScoredSet samples,
        Statistics reference,
        ImageFeatures? features,
        UserFile referenceFile,
        CancellationToken cancellation
    )
    {
        var width = reference.Mean.Length;
        Task ReadAsync(Action<ReadOnlySpan<float>> take) =>
            samples.ReadAsync(
                features,
                (rows, found) => take(found == width ? rows : throw Misfit(found)),
                cancellation
            );
        InputException Misfit(int found) =>
            referenceFile.Source.Error(
                $"it has {width} features, and the images have {found}. Use a reference that was made with this extractor."
            );

        if (samples.Statistics is { } statistics)
        {
            var distance =
                statistics.Mean.Length == width
                    ? Frechet.Distance(new Statistics(statistics.Mean, statistics.Covariance), reference)
                    : throw Misfit(statistics.Mean.Length);
            return new Scores
            {
                Frechet = distance,
                Note = "Statistics alone give no error bar. Give the images, or their features.",
            };
        }

        var estimator = new FrechetEstimator(reference, samples.Count);
        await ReadAsync(estimator.Add);
        return (await FrechetScores.FinishAsync(estimator, samples.Count, width, ReadAsync)).Scores;
    }
}
