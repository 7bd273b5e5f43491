using Ddram.Sampling.Processes;
using Ddram.Sampling.Steps;

namespace Ddram.Sampling.Solvers;

/// <summary>An Euler guess, then the mean of the slopes at both ends. Order 2.</summary>
internal sealed class Heun : Solver
{
    public override int CallsPerStep => 2;

    public override int CallsSavedAtEnd(Sampler sampler) => sampler.StopEarly ? 0 : 1;

    public override void Check(Sampler sampler)
    {
        if (sampler.Eta > 0)
        {
            throw new SamplerException("eta", "heun solves the ODE only. Set eta to 0, and use churn for noise.");
        }
    }

    public override SamplingPlan Plan(Sampler sampler)
    {
        var ode = new ReverseSde(sampler.Process, LinearFactor.None);
        var kicks = new ChurnKicks(sampler);
        return new(
            kicks.Start,
            [
                .. Enumerable
                    .Range(0, sampler.Levels.Count - 1)
                    .Select(i =>
                    {
                        double sigma = kicks.Raised(i),
                            nextSigma = sampler.Levels[i + 1];
                        double t = ode.Process.Time(sigma),
                            next = ode.Process.Time(nextSigma),
                            h = next - t;
                        var rescale = ode.Process.Scale(t) / ode.Process.Scale(next);
                        var slope = ode.Remainder(t);
                        Row Move(double by) => new(Y: rescale * (1 + (by * slope.Y)), D: rescale * by * slope.D);
                        if (nextSigma == 0)
                        {
                            return new FixedStep(new Stage(sigma, Move(h)));
                        }

                        var endSlope = ode.Remainder(next);
                        return new FixedStep(
                            new Stage(sigma, Move(h), NextM: Move(h / 2)),
                            new Stage(
                                nextSigma,
                                new Row(Y: h / 2 * endSlope.Y, M: 1, D: h / 2 * endSlope.D, Z: 1),
                                Noise: new(kicks.Before(i + 1))
                            )
                        );
                    }),
            ]
        );
    }
}
