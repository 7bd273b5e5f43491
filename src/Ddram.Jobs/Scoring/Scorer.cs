namespace Ddram.Jobs.Scoring;

/// <summary>Works out one score of one run. It is given the run's rows once, and reads again what it needs.</summary>
internal abstract class Scorer
{
    /// <summary>Is given all of the run's rows, in order.</summary>
    public virtual void Add(FeatureBlock block) { }

    public abstract Task<ScoreValues> FinishAsync();
}

/// <summary>What a scorer found, by the names of the score's <see cref="ScoreKey"/>s.</summary>
internal sealed class ScoreValues : OrderedDictionary<string, double?>
{
    /// <summary>Why a value is missing.</summary>
    public string? Note { get; init; }

    /// <summary>Needed only of the score that runs are ranked by. Null where there is no error bar.</summary>
    public Influence? Influence { get; init; }
}
