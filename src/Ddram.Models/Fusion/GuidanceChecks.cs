using Ddram.Models.Onnx;
using Ddram.Sampling;

namespace Ddram.Models.Fusion;

internal static class GuidanceChecks
{
    /// <summary>
    /// Refuses guidance that the model cannot give. It needs no weights, so a coordinator can call it.
    /// </summary>
    /// <param name="hasUnconditional">Whether any of the extra inputs has a value for the weak side.</param>
    /// <exception cref="SamplerException">It names the key at fault.</exception>
    public static void Check(Sampler sampler, Denoiser denoiser, Denoiser? guide, bool hasUnconditional)
    {
        if (sampler.Guidance is not { } guidance)
        {
            return;
        }

        if (guide is null && !hasUnconditional)
        {
            throw new SamplerException(
                "guidance",
                "this model was not trained with a null class, as far as its file says. Under 'model', give its "
                    + "'nullClass', or name a second network as its 'guide'."
            );
        }

        if (guidance.Channels > denoiser.Shape[0])
        {
            throw new SamplerException("guidance.channels", $"the model has only {denoiser.Shape[0]}.");
        }

        // Both networks become one ONNX graph, which has one opset.
        if (guide is not null && !(CanRaise(guide, denoiser) && CanRaise(denoiser, guide)))
        {
            throw new SamplerException(
                "guidance",
                $"the model has ONNX opset {denoiser.Model.Opset()}, and its guide has {guide.Model.Opset()}. "
                    + "Export both at one opset."
            );
        }
    }

    private static bool CanRaise(Denoiser one, Denoiser other) => OpsetRaising.CanRaise(one.Model, other.Model.Opset());
}
