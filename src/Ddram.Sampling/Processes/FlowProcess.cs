namespace Ddram.Sampling.Processes;

/// <summary>The straight path x = (1 − t)·data + t·noise of a flow model. So σ = t/(1 − t) and c = 1 − t.</summary>
internal sealed class FlowProcess : Process
{
    public const string Name = "flow";

    /// <summary>The noise's share of x at a level, which is this process's time.</summary>
    public static double NoiseShare(double sigma) => sigma / (1 + sigma);

    /// <summary>The data's share of x. Near pure noise it is more accurate than 1 less the noise's.</summary>
    public static double DataShare(double sigma) => 1 / (1 + sigma);

    public override double Variance(double t) => Math.Pow(t / (1 - t), 2);

    public override double VarianceRate(double t) => 2 * t / Math.Pow(1 - t, 3);

    public override double Time(double sigma) => NoiseShare(sigma);

    public override double Scale(double t) => 1 - t;

    public override double ScaleRate(double t) => -1 / (1 - t);
}
