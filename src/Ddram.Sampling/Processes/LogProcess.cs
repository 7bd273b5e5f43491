namespace Ddram.Sampling.Processes;

/// <summary>σ = e^t. Steps that are long in σ are short in this time, which is what RMD needs at few calls.</summary>
internal sealed class LogProcess : Process
{
    public override double Variance(double t) => Math.Exp(2 * t);

    public override double VarianceRate(double t) => 2 * Variance(t);

    public override double Time(double sigma) => Math.Log(sigma);

    // This time passes through 0, so a step cannot be measured as a share of it.
    public override bool TellsApart(double t, double next) => next < t - ShortestStep;
}
