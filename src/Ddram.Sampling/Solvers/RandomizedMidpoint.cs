using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;

namespace Ddram.Sampling.Solvers;

internal enum MidpointLaw
{
    Weighted,
    Uniform,
}

/// <summary>
/// The randomized midpoint method: an exponential step to a random time τ, then the whole step with f taken at τ.
/// That estimates ∫ω·f without bias, which gives order 3/2 in mean square.
/// </summary>
internal sealed class RandomizedMidpoint : Solver
{
    public static Choices<MidpointLaw> Laws { get; } =
        new("midpoint") { ["weighted"] = MidpointLaw.Weighted, ["uniform"] = MidpointLaw.Uniform };

    public override int CallsPerStep => 2;

    public override int CallsSavedAtEnd(Sampler sampler) =>
        sampler.Factor.IsSingularAtZero && !sampler.StopEarly ? 1 : 0;

    public override void Check(Sampler sampler) => ExponentialEuler.CheckGains(sampler);

    public override SamplerOptions WithoutUnused(SamplerOptions options) => options;

    public override SamplingPlan Plan(Sampler sampler) =>
        ExponentialEuler.Plan(sampler, (index, step) => new Step(index, step, sampler.Midpoint, sampler.Truncation));

    private sealed class Step(int index, StepIntegrals step, MidpointLaw law, double truncation) : SolverStep
    {
        private readonly double _reach = step.Weight.At(step.Start + (truncation * (step.End - step.Start)));
        private readonly double _endGain = step.Gain(step.End);

        public override int Calls => 2;

        public override void Plan(double uniform, Span<Stage> stages)
        {
            var h = step.End - step.Start;
            var tau =
                law == MidpointLaw.Weighted
                    ? step.Weight.Solve(uniform * _reach)
                    : step.Start + (uniform * truncation * h);
            var weight =
                (law == MidpointLaw.Weighted ? step.Weight.Total : h * step.Omega(tau))
                * step.ScaleRatio(tau)
                / _endGain;
            var noiseToTau = step.Noise.At(tau);
            double z1 = Math.Sqrt(Math.Abs(noiseToTau)) / _endGain,
                z2 = Math.Sqrt(Math.Abs(step.Noise.Total - noiseToTau)) / _endGain;
            var f = step.Sde.Remainder(tau);

            // m carries the part of x′ that is known before the midpoint is: x, and the noise that x⁺ shares.
            stages[0] = new Stage(
                step.Sigma,
                step.Advance(tau),
                new Row(Y: 1 / _endGain, Z: z1),
                new(new Draw(index, NoiseSlot.Z1, z1 == 0 ? 0 : 1))
            );
            stages[1] = new Stage(
                step.Sde.Process.Sigma(tau),
                new Row(Y: weight * f.Y, M: 1, D: weight * f.D, Z: 1),
                Noise: new(new Draw(index, NoiseSlot.Z2, z2))
            );
        }
    }
}
