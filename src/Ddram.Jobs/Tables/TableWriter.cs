using System.Text.Json.Nodes;
using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;

namespace Ddram.Jobs.Tables;

/// <summary>
/// Writes a solver's plan as a table in JSON, with a stage on each line. It reads back to the same samples.
/// </summary>
internal static class TableWriter
{
    /// <exception cref="InputException">The plan's coefficients are not fixed.</exception>
    public static string Write(SamplingPlan plan)
    {
        if (!plan.IsFixed)
        {
            throw new InputException(
                "its coefficients depend on each sample's random midpoints, and a table's are fixed. "
                    + "Choose another solver."
            );
        }

        if (plan.Layout.Reads(Term.LearnedZ))
        {
            throw new InputException(
                "a learned variance differs for each element, and a table's coefficients are fixed. Use small or large."
            );
        }

        if (plan.Layout.Reads(Term.ClippedToRange))
        {
            throw new InputException(
                "the model's scheduler has its own clip_sample_range, and a table clips at 1. Set clip to false."
            );
        }

        JsonNode start = IsOnly(plan.Start, 0, NoiseSlot.Start)
            ? JsonValue.Create(plan.Start.First.Weight)
            : Draws(plan.Start);
        var stages = plan.StagesFor(seed: 0).Select((stage, index) => "    " + Spaced(Row(stage, index)));
        return $$"""
            {
              "formatVersion": {{Versions.Table}},
              "start": {{Spaced(start)}},
              "stages": [
            {{string.Join(",\n", stages)}}
              ]
            }

            """;
    }

    private static JsonObject Row(Stage stage, int index)
    {
        var row = new JsonObject { ["sigma"] = stage.Sigma };

        // By default a stage's z is its own Z₂ with a weight of 1. Any other weight then moves into the sums.
        var noise = stage.Noise;
        var isUsual = noise.Variance == 0 || IsOnly(noise, index, NoiseSlot.Z2);
        var scaleOfZ = isUsual ? noise.First.Weight : 1;
        if (!isUsual)
        {
            row["noise"] = Draws(noise);
        }

        foreach (var sum in stage.Coefficients.ToArray().GroupBy(coefficient => coefficient.Target))
        {
            var terms = new JsonObject();
            foreach (var (_, source, weight) in sum.OrderBy(coefficient => coefficient.Source.Index))
            {
                var scaled = source == Term.Z ? weight * scaleOfZ : weight;
                if (scaled != 0)
                {
                    terms[source.ToString()] = scaled;
                }
            }

            row[sum.Key.ToString()] = terms;
        }

        return row;
    }

    private static bool IsOnly(NoiseMix noise, int step, NoiseSlot slot) =>
        noise.Second.Weight == 0 && noise.First.Step == step && noise.First.Slot == slot;

    private static JsonArray Draws(NoiseMix noise)
    {
        var draws = new JsonArray();
        foreach (var draw in new[] { noise.First, noise.Second }.Where(draw => draw.Weight != 0))
        {
            var slot = TableReader.Slots.Single(named => named.Value == draw.Slot).Key;
            draws.Add(
                new JsonObject
                {
                    ["step"] = draw.Step,
                    ["slot"] = slot,
                    ["weight"] = draw.Weight,
                }
            );
        }

        return draws;
    }

    // No string in a table holds a colon or a comma.
    private static string Spaced(JsonNode node) =>
        node.ToJsonString().Replace(":", ": ", StringComparison.Ordinal).Replace(",", ", ", StringComparison.Ordinal);
}
