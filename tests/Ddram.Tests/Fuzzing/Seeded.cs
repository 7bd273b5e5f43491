using System.Globalization;
using CsCheck;

namespace Ddram.Tests.Fuzzing;

internal static class Seeded
{
    /// <summary><c>DDRAM_FUZZ=100</c> draws a hundred times as many cases, and starts with the usual ones.</summary>
    private static readonly int Factor = int.Parse(
        Environment.GetEnvironmentVariable("DDRAM_FUZZ") ?? "1",
        CultureInfo.InvariantCulture
    );

    /// <summary>The same cases in every run. CsCheck's own <c>Sample(seed:)</c> fixes only its first.</summary>
    public static IEnumerable<T> Draw<T>(Gen<T> generator, int count)
    {
        var random = new PCG(1, 2024);
        for (var i = 0; i < count * Factor; i++)
        {
            yield return generator.Generate(random, null, out _);
        }
    }
}
