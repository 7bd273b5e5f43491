namespace Ddram.Shared.Jobs;

/// <summary>A job cut into the chunks that workers make.</summary>
internal sealed class JobLayout
{
    private readonly Dictionary<string, Series> _byHash;

    public JobLayout(Job job)
        : this(Json.Hash(job, Job.IdLength), job) { }

    /// <param name="id">That under which the job is stored.</param>
    public JobLayout(string id, Job job)
    {
        (Id, Job, Seeds) = (id, job, SeedSet.Parse(job.Seeds));
        Chunk[] Cut(SeedSet rows) =>
            [.. rows.Chunks(job.ChunkSize).Select(seeds => new Chunk(Json.Hash(seeds.ToString(), 24), seeds))];
        var (chunks, series) = (Cut(Seeds), new List<Series>());

        // Reference images come first, so that an unreadable one is found before the sampling.
        foreach (
            var metrics in job
                .Metrics.Where(metric => metric.ReferenceImages is not null)
                .GroupBy(metric => metric.Reference.Sha256)
        )
        {
            var (file, count) = (metrics.First().Reference, metrics.First().ReferenceImages ?? 0);
            series.Add(
                new Series(
                    series.Count,
                    HashOf(file),
                    file.Name,
                    count,
                    Cut(SeedSet.Parse($"0-{count - 1}")),
                    [.. metrics.DistinctBy(metric => metric.Features)],
                    Run: null
                )
            );
        }

        References = [.. series];
        Metric[] extractions = [.. job.Metrics.DistinctBy(metric => metric.Features)];
        foreach (var run in job.Runs.DistinctBy(run => run.Series))
        {
            series.Add(new Series(series.Count, run.Series, run.Directory, Seeds.Count, chunks, extractions, run));
        }

        (Series, _byHash) = (series, series.ToDictionary(one => one.Hash));
    }

    public string Id { get; }

    public Job Job { get; }

    public SeedSet Seeds { get; }

    public IReadOnlyList<Series> Series { get; }

    /// <summary>The series of reference images, which every run's scores wait for.</summary>
    public IReadOnlyList<Series> References { get; }

    public Series SeriesOf(Run run) => _byHash[run.Series];

    /// <summary>Null unless the metric's reference is a set of images.</summary>
    public Series? ReferenceOf(Metric metric) =>
        metric.ReferenceImages is null ? null : _byHash[HashOf(metric.Reference)];

    /// <summary>What one sample and its features take in the store.</summary>
    public long RowBytes(Series series) =>
        (series.Run is null ? 0L : Job.Model.SampleSize * (Job.StoresBytes ? 1 : sizeof(float)))
        + series.Extractions.Sum(metric => metric.StoredWidth * sizeof(float));

    private string HashOf(StoredFile images) => Json.Hash(new { Images = images.Sha256, Job.NumericsVersion }, 32);
}

/// <summary>The chunks of a run, and of any other run with the same samples, or those of a set of reference images.</summary>
/// <param name="Hash">Of all that decides its chunks but their seeds.</param>
/// <param name="Extractions">One metric for each extractor whose features it needs.</param>
/// <param name="Run">Null for reference images. Their "seeds" are their places in the stored zip, which stands in for their samples.</param>
internal sealed record Series(
    int Index,
    string Hash,
    string Name,
    int Count,
    IReadOnlyList<Chunk> Chunks,
    IReadOnlyList<Metric> Extractions,
    Run? Run
)
{
    /// <summary>The calls of a network that one row takes.</summary>
    public int Calls => Run?.Nfe ?? 1;
}

/// <param name="Name">The hash of its seeds.</param>
internal sealed record Chunk(string Name, SeedSet Seeds);
