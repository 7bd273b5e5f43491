using System.Text.Json.Serialization;

namespace Ddram.Jobs.Scoring;

/// <summary>
/// One of the choices of <c>scores</c> in a job. Its checks, its columns in every table, and how runs are ranked,
/// charted and compared by it all follow from this declaration.
/// </summary>
[JsonConverter(typeof(ScoreConverter))]
internal abstract class Score
{
    public static Score Frechet { get; } = new FrechetScore();

    public static Score Kid { get; } = new KidScore();

    public static Score Prdc { get; } = new PrdcScore();

    public static Score InceptionScore { get; } = new InceptionScoreOfLogits();

    public static Score Sfid { get; } = new SpatialFrechetScore();

    /// <summary>A job's scores are stored in this order, which is part of its id. So a new one goes last.</summary>
    public static IReadOnlyList<Score> All { get; } = [Frechet, Kid, Prdc, InceptionScore, Sfid];

    /// <summary>As a job spells it.</summary>
    public abstract string Name { get; }

    /// <summary>What messages call it.</summary>
    public virtual string Title => Name;

    public abstract ScoreNeeds Needs { get; }

    /// <summary>The numbers that it gives. Runs are ranked and charted by the first.</summary>
    public abstract IReadOnlyList<ScoreKey> Keys { get; }

    public abstract bool IsHigherBetter { get; }

    /// <summary>Ends the sentence "It says …", for the reader of a report.</summary>
    public abstract string Meaning { get; }

    /// <summary>The fewest samples of a run, and of a reference whose rows it needs.</summary>
    public abstract int FewestSamples(Protocol? protocol);

    /// <summary>Begins to score one run.</summary>
    public abstract Task<Scorer> StartAsync(ScoreInputs inputs);

    /// <summary>Null if there is no score of this name.</summary>
    public static Score? Named(string? name) => All.FirstOrDefault(score => score.Name == name);

    public override string ToString() => Name;
}
