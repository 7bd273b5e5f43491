namespace Ddram.Sampling.Keys;

/// <summary>
/// The values that a sampler key accepts. The job parser and the schema each have a case for every kind.
/// </summary>
internal abstract record KeyValues
{
    /// <summary>What is wrong with a value, or null if it is accepted.</summary>
    public virtual string? Problem(object value) => null;
}

/// <summary>One of some names.</summary>
internal sealed record OneOf(IReadOnlyList<string> Names) : KeyValues
{
    public override string? Problem(object value) =>
        Names.Contains(value) ? null : $"'{value}' is not known. Use one of: {string.Join(", ", Names)}.";
}

/// <summary>A double from <paramref name="Min"/> to <paramref name="Max"/>.</summary>
/// <param name="MayBeInfinite">Whether the key is an upper bound that may be left open. Null stands for that.</param>
internal sealed record NumberRange(double Min, double Max, bool MayBeInfinite = false) : KeyValues
{
    public override string? Problem(object value)
    {
        var number = (double)value;
        return number >= Min && number <= Max ? null : $"{number} is out of range. Give a number from {Min} to {Max}.";
    }
}

/// <summary>An int from <paramref name="Min"/> to <paramref name="Max"/>.</summary>
internal sealed record IntegerRange(int Min, int Max) : KeyValues
{
    public override string? Problem(object value) => new NumberRange(Min, Max).Problem((double)(int)value);
}

internal sealed record TrueOrFalse : KeyValues;

/// <summary>A list of falling noise levels, which may end in 0.</summary>
internal sealed record FallingLevels(NumberRange Level) : KeyValues
{
    public override string? Problem(object value)
    {
        var levels = (IReadOnlyList<double>)value;
        var count = levels is [.., 0] ? levels.Count - 1 : levels.Count;
        if (count is < 1 or > Sampler.MaxSteps)
        {
            return $"give from 1 to {Sampler.MaxSteps} levels above 0, as in [80, 10, 1.5, 0.1].";
        }

        for (var i = 1; i < levels.Count; i++)
        {
            if (levels[i] >= levels[i - 1])
            {
                return $"the levels must fall, and {levels[i]} follows {levels[i - 1]}.";
            }
        }

        return levels.Take(count).Select(level => Level.Problem(level)).FirstOrDefault(problem => problem is not null);
    }
}

/// <summary>The path or URL of a file. The value is a <see cref="TableFile"/>.</summary>
internal sealed record FileName : KeyValues;

/// <summary>A map of further keys. The first of them turns the whole map on, as <c>churn.amount</c> does.</summary>
/// <param name="Empty">The map with every key at its default.</param>
internal sealed record KeyMap(object Empty, IReadOnlyList<SamplerKey> Keys) : KeyValues;
