namespace Ddram.Sampling.Schedules;

/// <summary>The thousand levels u_j of iDDPM's cosine schedule, falling as j rises.</summary>
internal static class IddpmLevels
{
    private static readonly double[] Levels = Build();

    private static readonly double[] Rising = [.. Levels.Reverse()];

    /// <summary>Of two that are equally near, it is the higher.</summary>
    public static double Nearest(double sigma)
    {
        var place = Array.BinarySearch(Rising, sigma);
        var above = Math.Clamp(place >= 0 ? place : ~place, 1, Rising.Length - 1);
        return sigma - Rising[above - 1] < Rising[above] - sigma ? Rising[above - 1] : Rising[above];
    }

    public static Func<double, double> EvenInIndex(double min, double max)
    {
        // A checkpoint states its range in float32, which may just miss its own first and last level.
        var inside = Array.FindAll(Levels, level => level >= min * (1 - 1e-6) && level <= max * (1 + 1e-6));
        if (inside.Length == 0)
        {
            throw new SamplerException("schedule", $"no iddpm level lies between {min} and {max}. Widen the range.");
        }

        // Rounding to nine places first keeps an exact half from being tipped by the division that made the share.
        return share => inside[(int)Math.Round(Math.Round(share * (inside.Length - 1), 9), MidpointRounding.ToEven)];
    }

    private static double[] Build()
    {
        static double AlphaBar(int j) => Math.Pow(Math.Sin(Math.PI * j / 2016), 2);

        var levels = new double[1001];
        for (var j = 1000; j > 0; j--)
        {
            var alpha = Math.Max(AlphaBar(j - 1) / AlphaBar(j), 0.001);
            levels[j - 1] = Math.Sqrt((((levels[j] * levels[j]) + 1) / alpha) - 1);
        }

        return levels[..1000];
    }
}
