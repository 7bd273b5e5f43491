namespace Ddram.Jobs.Scoring;

/// <summary>One of a score's numbers, with those that qualify it.</summary>
/// <param name="Name">Its key in result.json, where "kid.mean" is the key "mean" within "kid".</param>
/// <param name="Heading">Of its column. Null where the metric's measure names it.</param>
internal sealed record ScoreKey(string Name, string? Heading)
{
    /// <summary>The key of its error from sampling.</summary>
    public string? StandardError { get; init; }

    /// <summary>The key of its standard deviation over subsets or splits.</summary>
    public string? Std { get; init; }

    /// <summary>
    /// The key of its value at infinitely many samples. A number that has one is biased, by an amount that differs from
    /// run to run, and is given an interval only without that bias.
    /// </summary>
    public string? Extrapolated { get; init; }

    /// <summary>Whether a result states the keys that have no value as null. Otherwise it leaves them out.</summary>
    public bool StatesNulls { get; init; }

    /// <summary>The key of the number after its ±.</summary>
    public string? PlusMinus => StandardError ?? Std;

    /// <summary>Its own key, and those that qualify it.</summary>
    public IEnumerable<string> Names => new[] { Name, StandardError, Std, Extrapolated }.OfType<string>();
}
