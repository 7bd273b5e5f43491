namespace Ddram.Sampling;

/// <summary>
/// The noise levels from <paramref name="Min"/> to <paramref name="Max"/>, which is null for no bound.
/// </summary>
internal readonly record struct LevelWindow(double Min, double? Max)
{
    // A level that was meant to sit on an edge may miss it by rounding.
    private const double Slack = 1e-9;

    public bool Covers(double sigma) => !IsBelow(sigma) && !IsAbove(sigma);

    public bool IsBelow(double sigma) => sigma < Min * (1 - Slack);

    public bool IsAbove(double sigma) => Max is { } max && sigma > max * (1 + Slack);
}
