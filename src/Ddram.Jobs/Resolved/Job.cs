using System.Text.Json.Serialization;
using Ddram.Jobs.Conditionings;
using Ddram.Sampling;

namespace Ddram.Jobs.Resolved;

/// <summary>
/// A job with every default filled in and every file replaced by its hash. It never changes, and its id is its own
/// hash. That hash leaves out nulls, so a key that is added here must be null for every job that does not use it.
/// </summary>
/// <param name="Model">Null where the runs are given sets, or have models of their own.</param>
/// <param name="Seeds">Null where the runs are given sets.</param>
internal sealed record Job(
    string Name,
    JobModel? Model,
    string? Seeds,
    int? Class,
    IReadOnlyList<Run> Runs,
    IReadOnlyList<Metric> Metrics,
    SaveFormat Save,
    int ChunkSize
)
{
    public const int IdLength = 16;

    /// <summary>Null for float32.</summary>
    public string? Precision { get; init; }

    /// <summary>
    /// The oldest release whose workers can make this job's chunks, unless that is 0.1.0. An older worker then gives
    /// the work back, where it would otherwise fail the run on a solver or a file that it does not know.
    /// </summary>
    public Version? NeedsRelease { get; init; }

    public int FormatVersion { get; init; } = Versions.Records;

    public int NumericsVersion { get; init; } = Versions.Numerics;

    /// <summary>Null unless the job saves each run's statistics.</summary>
    public StatisticsOutput? Statistics { get; init; }

    /// <summary>
    /// True where some run's samples fall into strata, and are scored as such. A stored job that lacks this was scored
    /// as if they were independent, and goes on in that way, so that its runs stay alike.
    /// </summary>
    public bool? ScoresByStratum { get; init; }

    /// <summary>Null unless the job has the key <c>conditions</c>.</summary>
    public ArrayConditioning? Conditions { get; init; }

    /// <summary>On what may make the samples or scores wrong. <see cref="JobNotes"/> stores them.</summary>
    [JsonIgnore]
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Null for a job that was read from the store. <see cref="JobNotes"/> stores them.</summary>
    [JsonIgnore]
    public GivenRanges? GivenRanges { get; init; }

    /// <summary>Whether the job has <c>class: balanced</c>. <see cref="Class"/> is then null.</summary>
    [JsonIgnore]
    public bool HasBalancedClasses => Runs.Any(run => ModelOf(run)?.BalancedClasses is not null);

    /// <summary>Whether some run that is scored has samples that fall into strata.</summary>
    [JsonIgnore]
    public bool HasStrataToScore => Metrics.Count > 0 && Runs.Any(run => ConditioningOf(run)?.HasStrata == true);

    /// <summary>The features that each run needs, each once.</summary>
    [JsonIgnore]
    public IReadOnlyList<Extraction> Extractions =>
        [
            .. Metrics
                .Select(metric => metric.Extraction)
                .Append(Statistics?.Extraction)
                .OfType<Extraction>()
                .DistinctBy(extraction => extraction.PartName),
        ];

    /// <summary>Every file that the job names.</summary>
    [JsonIgnore]
    public IEnumerable<StoredFile> Files
    {
        get
        {
            IEnumerable<StoredFile?> files =
            [
                .. Runs.SelectMany(run => ModelOf(run)?.Files ?? []),
                Conditions?.File,
                .. Runs.Select(run => run.Images?.File),
                .. Runs.Select(run => run.TableFile),
                .. Extractions.Select(extraction => extraction.Extractor),
                .. Metrics.Select(metric => metric.Reference),
            ];
            return files.OfType<StoredFile>().Distinct();
        }
    }

    public static bool IsId(string text) => text.Length == IdLength && text.All(char.IsAsciiHexDigitLower);

    /// <summary>Null for a run that is a given set.</summary>
    public JobModel? ModelOf(Run run) => run.Model ?? Model;

    /// <summary>Null for a run that is a given set.</summary>
    public RunConditioning? ConditioningOf(Run run) => ModelOf(run) is { } model ? new(this, model) : null;

    /// <summary>Images are stored as bytes, unless their float32 values are to be exported.</summary>
    public bool StoresBytesOf(JobModel model) => model.MakesImages && Save != SaveFormat.Npy;
}

internal enum SaveFormat
{
    Png,
    Npy,
    None,

    /// <summary>One array of all the images, as ADM's evaluation reads them.</summary>
    Npz,
}

/// <param name="Name">For people. Only the hash finds the file.</param>
internal sealed record StoredFile(string Name, string Sha256);

/// <summary>One set of samples that is scored: those of a sampler, or a given set.</summary>
/// <param name="Sampler">It has no keys where the run is a given set.</param>
/// <param name="Nfe">The denoiser calls that one sample takes, which for a given set is 0.</param>
/// <param name="Series">
/// The hash of all that decides the run's samples but the seeds. Runs that differ only in unused keys share it.
/// </param>
internal sealed record Run(SamplerOptions Sampler, int Nfe, string Directory, string Series)
{
    /// <summary>Null unless the job has several models. <see cref="Job.ModelOf"/> answers in either case.</summary>
    public JobModel? Model { get; init; }

    /// <summary>Null for a run that is sampled.</summary>
    public GivenSet? Images { get; init; }

    [JsonIgnore]
    public string Name => Path.GetFileName(Directory);

    /// <summary>
    /// The mean calls of any network for one sample. Null without guidance, where it is <see cref="Nfe"/>.
    /// </summary>
    public double? NetworkCalls { get; init; }

    /// <summary>The keys that the job gave and this run does not use. <see cref="JobNotes"/> stores them.</summary>
    [JsonIgnore]
    public IReadOnlyList<string> Ignored
    {
        get => field ?? (Images is null ? JobNotes.Evident(Sampler) : []);
        init;
    }

    /// <summary>The table of a solver of one's own.</summary>
    [JsonIgnore]
    public StoredFile? TableFile => Sampler.Table is { } table ? new StoredFile(table.Name, table.Sha256) : null;
}
