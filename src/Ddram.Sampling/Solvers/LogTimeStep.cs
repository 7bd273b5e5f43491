namespace Ddram.Sampling.Solvers;

/// <summary>
/// The exact solution over a length <paramref name="H"/> of log σ, if the denoiser's answer stays at d:
/// y′ = Decay·y + Pull·d + Noise(σ′)·z. The multistep solvers all start from it.
/// </summary>
internal readonly record struct LogTimeStep(double H, double Eta)
{
    public double Decay => Math.Exp(-(1 + Eta) * H);

    /// <summary>1 − <see cref="Decay"/>.</summary>
    public double Pull => -Accurate.ExpM1(-(1 + Eta) * H);

    /// <summary>
    /// The standard deviation of the noise that the step adds, if it ends at <paramref name="nextSigma"/>.
    /// </summary>
    public double Noise(double nextSigma) => nextSigma * Math.Sqrt(-Accurate.ExpM1(-2 * Eta * H));
}
