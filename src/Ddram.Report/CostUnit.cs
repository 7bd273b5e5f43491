using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Results;

namespace Ddram.Report;

/// <summary>
/// The words for what a sample costs. That is its NFE, unless guidance makes some calls take two networks.
/// </summary>
/// <param name="Noun">As in "at every NFE".</param>
/// <param name="Prefix">With <paramref name="Suffix"/>, what stands around a number of calls.</param>
internal sealed record CostUnit(string Noun, string AxisTitle, string Prefix = "", string Suffix = "")
{
    public static CostUnit Nfe { get; } = new("NFE", "NFE (denoiser calls per sample)", Prefix: "NFE ");

    public static CostUnit NetworkCalls { get; } = new("cost", "Network calls per sample", Suffix: " network calls");

    /// <summary>Null for given sets, whose cost is not known.</summary>
    public static CostUnit? Of(IReadOnlyList<RunResult> runs)
    {
        if (runs.Any(run => run.Images is not null))
        {
            return null;
        }

        return runs.Any(run => run.NetworkCalls != run.Nfe) ? NetworkCalls : Nfe;
    }

    /// <summary>As in "NFE 15–16" or "32 network calls".</summary>
    public string Name(string calls) => Prefix + calls + Suffix;

    public string Name(Budget budget) => Name(budget.Calls);
}
