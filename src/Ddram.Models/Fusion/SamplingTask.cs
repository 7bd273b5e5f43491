using Ddram.Sampling;
using Ddram.Sampling.Inputs;
using Ddram.Sampling.Steps;

namespace Ddram.Models.Fusion;

/// <summary>All that decides a batch's samples but their seeds.</summary>
/// <param name="Inputs">One for each of the denoiser's extra inputs.</param>
internal sealed record SamplingTask(SamplingPlan Plan, Guidance? Guidance, IReadOnlyList<InputRows> Inputs);
