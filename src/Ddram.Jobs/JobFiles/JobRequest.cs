using Ddram.Formats.Images;
using Ddram.Jobs.Resolved;
using Ddram.Jobs.Scoring;
using Ddram.Sampling.Conventions;

namespace Ddram.Jobs.JobFiles;

/// <summary>A job as its file states it, before the files that it names have been looked at.</summary>
internal abstract record JobRequest
{
    public required string Name { get; init; }

    public required IReadOnlyList<MetricRequest> Metrics { get; init; }

    public required StatisticsRequest? Statistics { get; init; }

    /// <summary>Null takes the default.</summary>
    public required int? ChunkSize { get; init; }

    /// <summary>Every file that the job names.</summary>
    public IEnumerable<Source> Sources
    {
        get
        {
            var ofMetrics = Metrics.SelectMany(metric => new[] { metric.Extractor, metric.Reference });
            return SourcesOfRuns.Concat(ofMetrics).Append(Statistics?.Extractor).OfType<Source>();
        }
    }

    protected abstract IEnumerable<Source> SourcesOfRuns { get; }
}

/// <summary>A job that samples a model.</summary>
/// <param name="Models">Each is run with every sampler.</param>
/// <param name="Class">Null where each seed decides its own.</param>
/// <param name="Save">Null takes the default, which depends on the model.</param>
/// <param name="Precision">Null for float32.</param>
internal sealed record SamplingRequest(
    IReadOnlyList<ModelRequest> Models,
    SeedSet Seeds,
    int? Class,
    IReadOnlyList<SamplerRequest> Samplers,
    SaveFormat? Save,
    string? Precision
) : JobRequest
{
    /// <summary>Whether the job has <c>class: balanced</c>.</summary>
    public bool BalancesClasses { get; init; }

    /// <summary>The arrays for the network's further inputs, if the job has any.</summary>
    public Source? Conditions { get; init; }

    // A path is sent once, as what it is first named. A whole pipeline can serve as a decoder, and not the reverse.
    protected override IEnumerable<Source> SourcesOfRuns =>
        [
            .. Models.Select(model => model.Network),
            .. ModelPart.Further.SelectMany(part => Models.Select(model => model.Parts[part])).OfType<Source>(),
            .. Samplers.Select(sampler => sampler.Table).Append(Conditions).OfType<Source>(),
        ];
}

/// <summary>One model of a job.</summary>
internal sealed record ModelRequest(Source Network)
{
    public ModelParts<Source> Parts { get; init; } = new();

    public Convention Convention { get; init; } = new();
}

/// <summary>A job that scores given sets, each as one run.</summary>
internal sealed record ImagesRequest(IReadOnlyList<Source> Images, Subset? Subset) : JobRequest
{
    /// <summary>What messages call the subset's size, which a command may have under another name.</summary>
    public string SubsetName { get; init; } = "'subset'";

    protected override IEnumerable<Source> SourcesOfRuns => Images;
}

/// <param name="Extractor">Null if the job leaves it out, as it may where no set holds images.</param>
/// <param name="Reference">Null if the job leaves it out, as it may where no score needs one.</param>
/// <param name="Scores">Those that the job lists, and with a reference the Fréchet distance.</param>
internal sealed record MetricRequest(Source? Extractor, Source? Reference, IReadOnlyList<Score> Scores)
{
    public Protocol? Protocol { get; init; }

    /// <summary>Null unless the job or its protocol names one.</summary>
    public Resize? Resize { get; init; }

    /// <summary>Black and white in given images of more than 8 bits. Null has them told from the values.</summary>
    public ValueRange? Range { get; init; }

    /// <inheritdoc cref="Extraction.Crop"/>
    public int? Crop { get; init; }

    /// <summary>What a message about the whole metric names: its extractor, or else its reference.</summary>
    public Source Source => Extractor ?? Reference ?? throw new InvalidOperationException("A metric names a file.");

    /// <summary>Whether any of its scores, or of its protocol's, has this need.</summary>
    public bool Needs(ScoreNeeds need) => Protocol.With(Scores).Need(need);
}

internal sealed record StatisticsRequest(Source Extractor, bool SavesFeatures)
{
    /// <summary>Whether the statistics of sFID's spatial features are saved too.</summary>
    public bool SavesSpatial { get; init; }

    /// <summary>Null unless the job names one.</summary>
    public Resize? Resize { get; init; }

    /// <inheritdoc cref="Extraction.Crop"/>
    public int? Crop { get; init; }

    /// <inheritdoc cref="MetricRequest.Range"/>
    public ValueRange? Range { get; init; }
}
