using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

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
internal sealed class RandomizedMidpoint : ExponentialSolver
{
    public static Choices<MidpointLaw> Laws { get; } =
        new() { ["weighted"] = MidpointLaw.Weighted, ["uniform"] = MidpointLaw.Uniform };

    public override int CallsPerStep => 2;

    protected override SolverStep Step(SamplerSettings sampler, int i)
    {
        var options = sampler.Options;
        return new RandomStep(
            i,
            Integrals(sampler, i),
            Laws[options.Midpoint!],
            options.Truncation!.Value,
            sampler.Answer
        );
    }

    private sealed class RandomStep(int index, StepIntegrals step, MidpointLaw law, double truncation, Term d)
        : SolverStep
    {
        // Ω at the last time where the midpoint may fall.
        private readonly double _reach = step.Weight.At(step.Start + (truncation * (step.End - step.Start)));
        private readonly double _endGain = step.Gain(step.End);

        public override int Calls => 2;

        public override IReadOnlyList<int> Draws { get; } = [index];

        public override Stage[] Plan(ReadOnlySpan<double> uniforms, Stage[] scratch)
        {
            var (tau, weightOfF) = Midpoint(uniforms[0]);

            // Z₁ is the noise up to τ, which x⁺ and x′ share. Z₂ is that of the rest of the step.
            var noiseToTau = step.Noise.At(tau);
            var z1 = Math.Sqrt(Math.Abs(noiseToTau)) / _endGain;
            var z2 = Math.Sqrt(Math.Abs(step.Noise.Total - noiseToTau)) / _endGain;

            // y moves to the midpoint. m1 carries the part of x′ that is known already: x, and the shared noise.
            var midpoint = step.Advance(tau);
            scratch[0]
                .Reset(step.Sigma, new NoiseMix(new Draw(index, NoiseSlot.Z1, z1 == 0 ? 0 : 1)))
                .Set(Y, midpoint.Y * Y, midpoint.D * d, midpoint.Z * Z)
                .Set(M(1), 1 / _endGain * Y, z1 * Z);

            var f = step.Sde.Remainder(tau);
            var weight = weightOfF * step.ScaleRatio(tau) / _endGain;
            scratch[1]
                .Reset(step.Sde.Process.Sigma(tau), NoiseMix.OfStep(index, z2))
                .Set(Y, weight * f.Y * Y, M(1), weight * f.D * d, Z);
            return scratch;
        }

        /// <summary>τ, and the weight that makes f at τ an estimate of ∫ω·f.</summary>
        private (double Tau, double Weight) Midpoint(double uniform)
        {
            if (law == MidpointLaw.Weighted)
            {
                return (step.Weight.Solve(uniform * _reach), step.Weight.Total);
            }

            var h = step.End - step.Start;
            var tau = step.Start + (uniform * truncation * h);
            return (tau, h * step.Omega(tau));
        }
    }
}
