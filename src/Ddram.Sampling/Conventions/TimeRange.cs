namespace Ddram.Sampling.Conventions;

/// <summary>The key <c>time</c>: a network's time input at the two ends of the straight path from data to noise.</summary>
internal sealed record TimeRange(double Noise, double Data)
{
    /// <summary>That of a flow whose job and file give none.</summary>
    public static TimeRange Usual { get; } = new(Noise: 1, Data: 0);

    /// <summary>Why no network can have this time, or null.</summary>
    public string? Problem()
    {
        const double Largest = 1e9;
        if (!(Math.Abs(Noise) <= Largest && Math.Abs(Data) <= Largest))
        {
            return $"its ends must lie within {Largest:N0} of 0.";
        }

        return Noise == Data ? "its two ends must differ." : null;
    }

    /// <summary>As a job spells it.</summary>
    public override string ToString() => FormattableString.Invariant($"{{noise: {Noise}, data: {Data}}}");
}
