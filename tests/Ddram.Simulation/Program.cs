using System.Globalization;

namespace Ddram.Simulation;

/// <summary>Runs the real coordinator and worker under random faults, once for each seed in a range.</summary>
internal static class Program
{
    private static async Task<int> Main(string[] args)
    {
        if (
            args.Length != 2
            || !Array.TrueForAll(args, word => int.TryParse(word, CultureInfo.InvariantCulture, out _))
        )
        {
            await Console.Error.WriteLineAsync(
                "Usage: Ddram.Simulation FIRST_SEED COUNT. With a count of 1 it prints every event."
            );
            return 2;
        }

        var first = int.Parse(args[0], CultureInfo.InvariantCulture);
        var count = int.Parse(args[1], CultureInfo.InvariantCulture);

        // From here on everything runs on the pool's one thread.
        await Task.Yield();
        var expected = await Scenario.FaultlessResultsAsync();
        var totals = new SortedDictionary<string, int>();
        var failedSeeds = 0;
        foreach (var seed in Enumerable.Range(first, count))
        {
            var world = new World(seed, printsEvents: count == 1);
            await new Scenario(world, expected).RunAsync();
            foreach (var (name, times) in world.Counts)
            {
                totals[name] = totals.GetValueOrDefault(name) + times;
            }

            if (world.Violations.Count > 0)
            {
                failedSeeds++;
                Console.WriteLine($"Seed {seed} fails: {world.Violations[0]}");
            }
        }

        Console.WriteLine(string.Join(", ", totals.Select(total => $"{total.Key}: {total.Value}")));
        Console.WriteLine($"{count - failedSeeds} of {count} seeds passed.");
        return failedSeeds == 0 ? 0 : 1;
    }
}
