using System.Text.Json.Serialization;
using Ddram.Sampling;

namespace Ddram.Shared.Jobs;

/// <summary>A job with every default filled in and every file replaced by its hash. It never changes, and its id is its own hash.</summary>
internal sealed record Job(
    string Name,
    JobModel Model,
    string Seeds,
    int? Class,
    IReadOnlyList<Run> Runs,
    IReadOnlyList<Metric> Metrics,
    SaveFormat Save,
    int ChunkSize
)
{
    public const int IdLength = 16;
    public const string Float16 = "float16";

    /// <summary>Null for float32.</summary>
    public string? Precision { get; init; }

    public int FormatVersion { get; init; } = Versions.Records;

    public int NumericsVersion { get; init; } = Versions.Numerics;

    /// <summary>Images are stored as bytes, unless their float32 values are to be exported.</summary>
    [JsonIgnore]
    public bool StoresBytes => Model.MakesImages && Save != SaveFormat.Npy;

    [JsonIgnore]
    public IEnumerable<StoredFile> Files =>
        [
            Model.File,
            .. Metrics.SelectMany(metric => new[] { metric.Extractor, metric.Reference }).OfType<StoredFile>(),
            .. Runs.Select(run => run.TableFile).OfType<StoredFile>(),
        ];

    public static bool IsId(string text) => text.Length == IdLength && text.All(char.IsAsciiHexDigitLower);
}

internal enum SaveFormat
{
    Png,
    Npy,
    None,
}

internal enum Score
{
    Frechet,
    Kid,
    Prdc,
    InceptionScore,
}

/// <param name="Name">For people. Only the hash finds the file.</param>
internal sealed record StoredFile(string Name, string Sha256);

internal sealed record JobModel(StoredFile File, IReadOnlyList<int> Shape, NoiseRange NoiseRange)
{
    [JsonIgnore]
    public bool MakesImages => Shape is [1 or 3, _, _];

    [JsonIgnore]
    public int SampleSize => Shape.Aggregate(1, (size, length) => size * length);
}

/// <param name="Series">The hash of all that decides the run's samples but the seeds. Runs that differ only in unused keys share it.</param>
internal sealed record Run(SamplerOptions Sampler, int Nfe, string Directory, string Series)
{
    [JsonIgnore]
    public string Name => Path.GetFileName(Directory);

    /// <summary>The mean calls of any network for one sample. Null without guidance, where it is <see cref="Nfe"/>.</summary>
    public double? NetworkCalls { get; init; }

    /// <summary>The keys that the job gave and this run does not use. <see cref="IgnoredKeys"/> stores them.</summary>
    [JsonIgnore]
    public IReadOnlyList<string> Ignored
    {
        get => field ?? IgnoredKeys.Evident(Sampler);
        init;
    }

    /// <summary>The table of a solver of one's own.</summary>
    [JsonIgnore]
    public StoredFile? TableFile => Sampler.Table is { } table ? new StoredFile(table.Name, table.Sha256) : null;
}

/// <param name="Extractor">Null for <c>identity</c>.</param>
/// <param name="Width">The number of features.</param>
/// <param name="Measure">What its Fréchet distance may be called.</param>
/// <param name="ReferenceImages">Their number, where the reference is a zip of images.</param>
internal sealed record Metric(
    StoredFile? Extractor,
    StoredFile Reference,
    int Width,
    string Measure,
    int? ReferenceImages = null
)
{
    /// <summary>Those that the job asks for. The Fréchet distance is always among them.</summary>
    public IReadOnlyList<Score> Scores { get; init; } = [Score.Frechet];

    /// <summary>How many logits the extractor gives. They are stored after each row's features, so that a score that needs them can be added later.</summary>
    public int Logits { get; init; }

    [JsonIgnore]
    public int StoredWidth => Width + Logits;

    /// <summary>Names the features among a chunk's objects.</summary>
    [JsonIgnore]
    public string Features => Extractor?.Sha256[..24] ?? JobFiles.Source.Identity;
}
