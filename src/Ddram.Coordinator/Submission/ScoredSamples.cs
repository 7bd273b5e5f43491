using Ddram.Formats.Images;
using Ddram.Models;
using Ddram.Sampling.Targets;
using Ddram.Shared;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Jobs;

namespace Ddram.Coordinator.Submission;

/// <summary>What a metric scores, as far as it is known at submission: a model's samples, or a given set.</summary>
/// <param name="Count">Null for statistics, which have no single samples.</param>
internal abstract record ScoredSamples(int? Count)
{
    /// <summary>The number of features that it has without a network, if it has any.</summary>
    /// <param name="wanted">Picks among the entries of a file that has several.</param>
    public abstract int? OwnWidth(int? wanted);

    /// <exception cref="InputException">The extractor cannot score these samples.</exception>
    public abstract void RequireFit(ChosenExtractor extractor);
}

/// <param name="Target">The model's exact law, if that is known.</param>
internal sealed record ModelSamples(JobModel Model, Target? Target, int Seeds) : ScoredSamples(Seeds)
{
    public override int? OwnWidth(int? wanted) => null;

    public override void RequireFit(ChosenExtractor extractor)
    {
        if (extractor is not { Source: { } source, Network: { } network })
        {
            return;
        }

        source.Blame(() => network.CheckTakes(Model.Shape[0], Model.Shape[1], Model.Shape[2]));
    }
}

/// <summary>A given set, with what submission has learnt from its file.</summary>
internal sealed record InspectedSet(Source Source, GivenSet Set)
    : ScoredSamples(Set.Kind == SetKind.Statistics ? null : Set.Count)
{
    /// <summary>Null unless it holds images.</summary>
    public FirstImage? First { get; init; }

    /// <summary>
    /// The width of its features or statistics. Images have none, and EDM2's statistics have one for each extractor.
    /// </summary>
    public IReadOnlyList<int> Widths { get; init; } = [];

    /// <summary>The identity of the extractor that its file says it was made with.</summary>
    public string? MadeWith { get; init; }

    public override int? OwnWidth(int? wanted)
    {
        if (Widths.Count == 0)
        {
            return null;
        }

        return Widths.Any(width => width == wanted) ? wanted : Widths[0];
    }

    public override void RequireFit(ChosenExtractor extractor)
    {
        if (First is null)
        {
            var width = OwnWidth(extractor.Width);
            Source.Blame(() =>
                ReferenceChecks.RequireFit(width, MadeWith, extractor.Name, extractor.Width, extractor.Identity)
            );
            return;
        }

        if (extractor.Network is null)
        {
            throw Source.Error(
                extractor.Source is null
                    ? "it holds images, so the metric needs an 'extractor', as in 'extractor: inception'."
                    : "it holds images, and 'extractor: identity' needs statistics or features."
            );
        }

        try
        {
            extractor.Network.CheckTakes(First.Picture.Channels, First.Picture.Height, First.Picture.Width);
        }
        catch (InvalidDataException error)
        {
            throw Source.Error($"the image '{First.Name}' does not suit the extractor: {error.Message}");
        }
    }
}

internal sealed record FirstImage(string Name, Picture Picture);

/// <summary>A metric's extractor, with the width that its features will have.</summary>
/// <param name="Source">Null if the job names none.</param>
/// <param name="Network">Null for <c>identity</c> too. It has no weights, and cannot be run.</param>
/// <param name="Name">For messages.</param>
/// <param name="Identity">The hash by which files of statistics name it.</param>
internal sealed record ChosenExtractor(
    Source? Source,
    StoredFile? File,
    Extractor? Network,
    string Name,
    int Width,
    string? Identity
)
{
    public Extraction Extraction => new(File, Width, Network?.Logits ?? 0);
}
