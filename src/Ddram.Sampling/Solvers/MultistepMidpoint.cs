using Ddram.Sampling.Noise;
using Ddram.Sampling.Steps;
using static Ddram.Sampling.Steps.Term;

namespace Ddram.Sampling.Solvers;

/// <summary>
/// The randomized midpoint method with one call a step. Every call but the first is at a random midpoint in log σ, and
/// the state there is predicted from the two answers before. So no call is needed at the levels themselves.
/// </summary>
/// <remarks>
/// Call i is at the midpoint between levels i − 1 and i, and y is the state there. m1 is the state at level i − 1
/// without its noise, m2 is the answer before, and m3 is the noise gathered up to the midpoint.
/// </remarks>
internal sealed class MultistepMidpoint : Solver
{
    public override void Check(SamplerSettings sampler)
    {
        if (sampler.StopsEarly)
        {
            throw new SamplerException(
                "stopEarly",
                "rmd-multistep ends with the denoiser's answer, so it cannot stop early. Remove stopEarly."
            );
        }
    }

    protected override SolverStep Step(SamplerSettings sampler, int i) => new RandomStep(sampler, i);

    protected override SolverStep StepToZero(SamplerSettings sampler, int i) => new LastStep(sampler, i);

    /// <summary>
    /// Where a call may fall: the <paramref name="Length"/> of log σ that lies below <paramref name="Top"/>.
    /// </summary>
    private readonly record struct Interval(double Top, double Length, double Eta)
    {
        /// <summary>The first call is at the first level, so its interval is a point.</summary>
        public static Interval OfCall(SamplerSettings sampler, int i) =>
            i == 0
                ? new(sampler.Levels[0], 0, sampler.Eta)
                : new(sampler.Levels[i - 1], sampler.LogStep(i - 1), sampler.Eta);

        /// <summary>The mean of <see cref="Offset"/>, which is h/(1 − e^−kh) − 1/k.</summary>
        /// <remarks>Those two terms cancel in a short step, and this form with ψ₁ does not.</remarks>
        public double MeanOffset =>
            Length == 0 ? 0 : -Length * Accurate.Psi(1, K * Length) / new LogTimeStep(Length, Eta).Pull;

        private double K => 1 + Eta;

        /// <summary>τ, the midpoint's distance from the top. Its density is proportional to e^(kτ).</summary>
        public double Offset(double uniform) => Accurate.Log1P(uniform * Accurate.ExpM1(K * Length)) / K;

        public double SigmaAt(double offset) => Top * Math.Exp(-offset);
    }

    private sealed class RandomStep : SolverStep
    {
        private readonly int _index;
        private readonly double _eta;
        private readonly Term _answer;
        private readonly Interval _current;
        private readonly Interval _next;

        // 1 over the mean distance from the call before to this one. The real distance may be all but 0.
        private readonly double _slopeScale;

        public RandomStep(SamplerSettings sampler, int i)
        {
            _index = i;
            _eta = sampler.Eta;
            _answer = sampler.Answer;
            _current = Interval.OfCall(sampler, i);
            _next = Interval.OfCall(sampler, i + 1);
            Draws = [i, i + 1];
            if (i > 0)
            {
                var previous = Interval.OfCall(sampler, i - 1);
                _slopeScale = 1 / (previous.Length - previous.MeanOffset + _current.MeanOffset);
            }
        }

        public override int Calls => 1;

        public override IReadOnlyList<int> Draws { get; }

        public override Stage[] Plan(ReadOnlySpan<double> uniforms, Stage[] scratch)
        {
            var offset = _current.Offset(uniforms[0]);
            var nextOffset = _next.Offset(uniforms[1]);
            var toLevel = Math.Max(0, _current.Length - offset);
            var betweenCalls = new LogTimeStep(toLevel + nextOffset, _eta);
            var noise = NoiseMix.OfStep(_index, betweenCalls.Noise(_next.SigmaAt(nextOffset)));
            var stage = scratch[0].Reset(_current.SigmaAt(offset), noise);

            // This answer takes the state over the whole interval, to level i.
            var d = _answer;
            var whole = new LogTimeStep(_current.Length, _eta);
            var fromBefore = whole.Decay * (_index == 0 ? Y : M(1));
            var fromAnswer = whole.Pull * d;
            stage.Set(M(1), fromBefore, fromAnswer);
            stage.Set(M(2), d);

            // From there, predict the next midpoint with the answer extrapolated to half of the way.
            var ahead = new LogTimeStep(nextOffset, _eta);
            var lead = _slopeScale * (toLevel + (nextOffset / 2));
            stage.Set(Y, ahead.Decay * fromBefore, ahead.Decay * fromAnswer);
            stage.Set(Y, ahead.Pull * (1 + lead) * d, -ahead.Pull * lead * M(2));

            if (_eta > 0)
            {
                stage.Set(M(3), betweenCalls.Decay * M(3), Z);
                stage.Set(Y, betweenCalls.Decay * M(3), Z);
            }

            return scratch;
        }
    }

    /// <summary>The last call, whose answer is the sample.</summary>
    private sealed class LastStep(SamplerSettings sampler, int i) : SolverStep
    {
        private readonly Interval _interval = Interval.OfCall(sampler, i);
        private readonly Term _answer = sampler.Answer;

        public override int Calls => 1;

        public override IReadOnlyList<int> Draws { get; } = [i];

        public override Stage[] Plan(ReadOnlySpan<double> uniforms, Stage[] scratch)
        {
            scratch[0].Reset(_interval.SigmaAt(_interval.Offset(uniforms[0]))).Set(Y, _answer);
            return scratch;
        }
    }
}
