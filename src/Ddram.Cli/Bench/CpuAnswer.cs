using Ddram.Models;
using Ddram.Models.Fusion;
using Ddram.Sampling;

namespace Ddram.Cli.Bench;

/// <summary>A few short samples from the CPU in float32, against which any device or precision is checked.</summary>
internal sealed class CpuAnswer
{
    private static readonly ulong[] Seeds = [0, 1];

    private readonly float[] _samples;
    private readonly int? _label;

    public CpuAnswer(Denoiser denoiser)
    {
        Sampler = TrialTask.SamplerFor(denoiser, guides: false);
        _label = denoiser.Classes > 0 ? 0 : null;
        using var session = new SamplingSession(denoiser, Device.Cpu());
        _samples = Sample(session, Seeds);
    }

    public Sampler Sampler { get; }

    public float[] Sample(SamplingSession session, ulong[] seeds, CancellationToken cancellation = default) =>
        session.Sample(Sampler, seeds, _label, onCalls: null, cancellation);

    /// <summary>The distance of a session's samples from the CPU's, relative to their size.</summary>
    public double ErrorOf(SamplingSession session)
    {
        var samples = Sample(session, Seeds);
        return TrialTask.RelativeError(samples, _samples);
    }
}
