namespace Ddram.Sampling.Solvers;

/// <summary>
/// How a mean flow (Geng et al., 2025) is sampled. Its network gives the velocity averaged over a whole step, so a
/// straight step with it is exact, and any correction or fresh noise would spoil it.
/// </summary>
internal static class MeanFlow
{
    /// <summary>At eta 0 it steps along a straight line in a flow's time.</summary>
    public const string Solver = "ddim";

    /// <summary>The default. Such networks are trained to be sampled in one step.</summary>
    public const int Steps = 1;

    /// <exception cref="SamplerException">The model is a mean flow, and these settings cannot sample one.</exception>
    public static void Check(SamplerOptions resolved, NoiseRange model)
    {
        const string Reason = "the model is a mean flow, whose network takes each whole step itself.";
        if (model.IsMeanFlow != true)
        {
            return;
        }

        if (resolved.Solver != Solver)
        {
            var key = resolved.Table is null ? "solver" : "table";
            throw new SamplerException(key, $"{Reason} Use 'solver: {Solver}', or name no solver.");
        }

        if (resolved.Eta > 0)
        {
            throw new SamplerException("eta", $"{Reason} Set eta to 0.");
        }
    }
}
