namespace Ddram.Jobs.Resolved;

/// <summary>A job cut into the chunks that workers make.</summary>
internal sealed class JobLayout
{
    private readonly List<Series> _series = [];
    private readonly Dictionary<string, Series> _seriesOfRuns = [];
    private readonly Dictionary<string, Series> _seriesOfReferences = [];

    public JobLayout(Job job)
        : this(Json.Hash(job, Job.IdLength), job) { }

    /// <param name="id">That under which the job is stored.</param>
    public JobLayout(string id, Job job)
    {
        Id = id;
        Job = job;

        // References come first, so that an unreadable image is found before any sampling.
        AddReferences();
        References = [.. _series];
        AddRuns();
    }

    public string Id { get; }

    public Job Job { get; }

    public IReadOnlyList<Series> Series => _series;

    /// <summary>The series of reference images, which every run's scores wait for.</summary>
    public IReadOnlyList<Series> References { get; }

    /// <summary>The samples in each run. Where given sets differ, it is that of the largest.</summary>
    public int SeedCount => _seriesOfRuns.Values.Max(series => series.Count);

    public Series SeriesOf(Run run) => _seriesOfRuns[run.Series];

    /// <summary>Null unless the metric's reference's images are used.</summary>
    public Series? ReferenceOf(Metric metric) => _seriesOfReferences.GetValueOrDefault(ReferenceKey(metric));

    /// <summary>What one sample and its features take in the store.</summary>
    public long RowBytes(Series series)
    {
        if (series.Chunks.Count == 0)
        {
            return 0;
        }

        var featureBytes = series.Extractions.Sum(extraction => (long)extraction.StoredWidth * sizeof(float));
        if (series.Model is not { } model)
        {
            return featureBytes;
        }

        var valueBytes = Job.StoresBytesOf(model) ? sizeof(byte) : sizeof(float);
        return featureBytes + ((long)model.SampleSize * valueBytes);
    }

    private void AddReferences()
    {
        var withImages = Job.Metrics.Where(metric => metric.ReferenceImages is not null);
        foreach (var metrics in withImages.GroupBy(ReferenceKey))
        {
            if (metrics.First().ReferenceSet is { } images)
            {
                var extractions = metrics.Select(metric => metric.Extraction).DistinctBy(each => each.PartName);
                _seriesOfReferences[metrics.Key] = AddGiven(images, [.. extractions], run: null);
            }
        }
    }

    /// <summary>Equal for two metrics that read the same images in the same way. Empty where there are none.</summary>
    private string ReferenceKey(Metric metric) => metric.ReferenceSet?.SeriesHash(Job.NumericsVersion) ?? "";

    private void AddRuns()
    {
        var extractions = Job.Extractions;
        var seedChunks = Job.Seeds is null ? [] : Cut(SeedSet.Parse(Job.Seeds));
        foreach (var run in Job.Runs.DistinctBy(run => run.Series))
        {
            _seriesOfRuns[run.Series] = run.Images is { } given
                ? AddGiven(given, extractions, run)
                : AddSampled(run, seedChunks, extractions);
        }
    }

    private Series AddSampled(Run run, Chunk[] chunks, IReadOnlyList<Extraction> extractions)
    {
        var model = Job.ModelOf(run);
        var count = chunks.Sum(chunk => chunk.Seeds.Count);
        var series = new Series(_series.Count, run.Series, run.Directory, count, chunks, extractions, run)
        {
            Model = model,
            Conditioning = Job.ConditioningOf(run),
            Setup = SetupOf(model?.Setup, extractions),
        };
        _series.Add(series);
        return series;
    }

    private Series AddGiven(GivenSet set, IReadOnlyList<Extraction> extractions, Run? run)
    {
        var hash = set.SeriesHash(Job.NumericsVersion);
        var chunks = set.Kind == SetKind.Images ? Cut(SeedSet.Parse($"0-{set.Count - 1}")) : [];
        if (set.ChunkNames is { } names)
        {
            // These names say all about a chunk's images, so every such set shares one folder.
            var decisive = new
            {
                ChunksNamedBy = "content",
                Job.NumericsVersion,
                set.Traits?.Range,
            };
            hash = Json.Hash(decisive, Resolved.Series.HashLength);
            chunks = [.. chunks.Zip(names, (chunk, name) => chunk with { Name = name })];
        }

        var series = new Series(
            _series.Count,
            hash,
            run?.Directory ?? set.File.Name,
            set.Count,
            chunks,
            extractions,
            run
        )
        {
            Given = set,
            Setup = SetupOf(set.File.Sha256, extractions),
        };
        _series.Add(series);
        return series;
    }

    private Chunk[] Cut(SeedSet seeds) =>
        [.. seeds.Chunks(Job.ChunkSize).Select(part => new Chunk(Json.Hash(part.ToString(), Chunk.NameLength), part))];

    private string SetupOf(string? samples, IReadOnlyList<Extraction> extractions) =>
        string.Join(' ', [Job.Precision, samples, .. extractions.Select(each => each.PartName)]);
}
