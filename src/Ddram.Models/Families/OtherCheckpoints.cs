using Ddram.Formats.Torch;

namespace Ddram.Models.Families;

/// <summary>Says what a checkpoint of no family is, where it is one that users often bring, and what to do.</summary>
internal static class OtherCheckpoints
{
    public const string TextIsNotSupported =
        "Ddram samples unconditional and class-conditional models, and takes no prompts.";

    private const string TextModel =
        $"it is a text-conditioned model, such as Stable Diffusion or Flux. {TextIsNotSupported}";

    /// <summary>A part of some tensor's name, and what it shows. The first that fits is taken.</summary>
    private static readonly (string Mark, string Message)[] Known =
    [
        ("cond_stage_model.", TextModel),
        ("conditioner.embedders.", TextModel),
        (".attn2.to_k.", TextModel),
        ("context_embedder.", TextModel),
        ("double_blocks.", TextModel),
        (
            "transformer_blocks.0.norm1.emb.",
            "it is diffusers' conversion of DiT, which is not supported. Use DiT's own checkpoint, with 'family: dit'."
        ),
        (
            "time_embedding.linear_1.",
            "it holds the weights of a diffusers model without their settings. Name the folder that has "
                + "'model_index.json' or 'scheduler_config.json', and not this file."
        ),
        (
            "decoder.conv_in.",
            "it holds an autoencoder, and not a diffusion model. Give its diffusers folder as the model's 'decoder'."
        ),
        (
            "input_blocks.0.",
            "it is a U-Net in the layout of guided-diffusion or latent-diffusion, which is not supported. "
                + "Export it to ONNX, and give 'predicts' and 'betas'."
        ),
    ];

    public static InvalidDataException Refusal(PyObject? checkpoint)
    {
        var keys = checkpoint is { Items.Count: > 0 }
            ? $" Its first keys are: {string.Join(", ", checkpoint.Items.Keys.Take(4))}."
            : "";
        return new InvalidDataException(
            Explain(checkpoint)
                ?? $"it is not a checkpoint of EDM, EDM2, DiT, SiT or REPA.{keys} Export any other model to ONNX."
        );
    }

    /// <summary>What the checkpoint is, or null if that is not known.</summary>
    public static string? Explain(PyObject? checkpoint)
    {
        if (checkpoint is null)
        {
            return null;
        }

        var isEdmState = checkpoint["net"] is PyObject && checkpoint["optimizer_state"] is PyObject;
        var isEdm2State = checkpoint["net"] is PyObject && checkpoint["loss_fn"] is PyObject;
        if (isEdmState || isEdm2State)
        {
            return "it is a training state of EDM or EDM2, which is for resuming a run. The network to sample is the "
                + "one with averaged weights: use a 'network-snapshot-*.pkl' from the same folder.";
        }

        // Trainers often keep the tensors one level down, under a key such as state_dict.
        var inner = checkpoint.Items.Values.OfType<PyObject>().Take(16).SelectMany(dict => dict.Items.Keys);
        var names = checkpoint.Items.Keys.Concat(inner).ToList();
        return Known
            .Where(kind => names.Any(name => name.Contains(kind.Mark, StringComparison.Ordinal)))
            .Select(kind => kind.Message)
            .FirstOrDefault();
    }
}
