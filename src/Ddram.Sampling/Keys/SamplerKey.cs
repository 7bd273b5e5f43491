namespace Ddram.Sampling.Keys;

/// <summary>All that Ddram knows about one key of a sampler. <see cref="SamplerKeys"/> declares them.</summary>
/// <param name="name">As in a job file. A key inside a map has a dot, as in <c>churn.amount</c>.</param>
internal sealed class SamplerKey(string name, KeyValues values)
{
    public string Name => name;

    /// <summary>The name inside its own map: <c>amount</c> for <c>churn.amount</c>.</summary>
    public string ShortName => name[(name.IndexOf('.', StringComparison.Ordinal) + 1)..];

    public KeyValues Values => values;

    /// <summary>One or two sentences, which an editor shows.</summary>
    public required string Description { get; init; }

    /// <summary>Reads the key's value from a sampler's settings.</summary>
    public required Func<SamplerOptions, object?> Of { get; init; }

    /// <summary>Copies a sampler's settings, with another value for the key.</summary>
    public required Func<SamplerOptions, object?, SamplerOptions> With { get; init; }

    /// <summary>The default, unless <see cref="DefaultFrom"/> gives one.</summary>
    public object? Default { get; init; }

    /// <summary>The default, where it depends on the model or on keys that are declared earlier.</summary>
    public Func<SamplerOptions, NoiseRange, object?>? DefaultFrom { get; init; }

    /// <summary>Another key in the same map, whose value this one's may not be below.</summary>
    public SamplerKey? AtLeast { get; init; }

    /// <summary>The solvers that use the key. Null means all of them.</summary>
    public IReadOnlyList<string>? Solvers { get; init; }

    /// <summary>A further condition for the key to have an effect.</summary>
    public Func<SamplerOptions, bool>? UsedWhen { get; init; }

    /// <summary>The key's part of a run's name, made from its value. By default it is the name and the value.</summary>
    public Func<object?, string>? InRunName { get; init; }

    public object? DefaultIn(SamplerOptions sampler, NoiseRange model) =>
        DefaultFrom?.Invoke(sampler, model) ?? Default;

    public bool IsUsedBy(string? solver) => Solvers is null || Solvers.Contains(solver);

    /// <summary>Whether the key has an effect on the samples of a sampler whose defaults are filled in.</summary>
    public bool IsUsedIn(SamplerOptions sampler) => IsUsedBy(sampler.Solver) && UsedWhen?.Invoke(sampler) != false;

    /// <summary>The value with every digit, as a job file would spell it. Null if the key has no value.</summary>
    public string? Text(SamplerOptions sampler) =>
        Of(sampler) switch
        {
            null => null,
            TableFile table => table.Name,
            var value => FormattableString.Invariant($"{value}").ToLowerInvariant(),
        };

    /// <exception cref="SamplerException">The key's value is not one that it accepts.</exception>
    public void Check(SamplerOptions sampler)
    {
        if (Of(sampler) is not { } value)
        {
            return;
        }

        var accepted = values;
        if (values is NumberRange range && AtLeast?.Of(sampler) is double floor)
        {
            accepted = range with { Min = floor };
        }

        if (accepted.Problem(value) is { } problem)
        {
            throw new SamplerException(name, problem);
        }
    }
}
