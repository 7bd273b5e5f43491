using Ddram.Models.Denoisers;
using Ddram.Models.Families.PlainOnnx;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families;

/// <summary>An ONNX graph that is a denoiser already, and is used as it is.</summary>
internal sealed class OnnxDenoiser : Family
{
    /// <summary>Refuses every setting, for a model that is not converted.</summary>
    /// <param name="kind">What the model is, for messages.</param>
    public static void CheckOptions(ImportOptions options, string kind)
    {
        options.AllowOnly(kind);
        if (options.Precision == Precision.Float16)
        {
            throw new InvalidDataException(
                $"it is {kind}, which keeps its own types and cannot be converted to float16. Use float32."
            );
        }
    }

    public override bool Holds(ModelFile file, ImportOptions options) => file.Graph is not null;

    public override ModelProto Build(ModelFile file, ImportOptions options)
    {
        CheckOptions(options, "an ONNX denoiser");
        var model = file.Graph!;
        if (!new NetworkMetadata(model).IsEmpty)
        {
            throw new InvalidDataException(
                "its metadata describes a plain network, and does not say what that predicts. "
                    + "Add 'ddram.predicts' to it, or 'predicts' to the job's model."
            );
        }

        var inputs = new Signature(model.Graph, contract: "").Inputs.Where(input => input.Name is not ("x" or "sigma"));
        foreach (var input in inputs.Where(input => options.ConditionNames.Contains(input.Name)))
        {
            // Only a plain network can be run a row at a time.
            if (Signature.ShapeOf(input) is [not null, ..])
            {
                throw new InvalidDataException(
                    $"its input '{input.Name}' is fixed to one batch size. Export it with the first axis dynamic."
                );
            }

            model.Graph.Input.Remove(input);
            ExtraInputs.AddCondition(model.Graph, input, input.Name);
        }

        return model;
    }
}
