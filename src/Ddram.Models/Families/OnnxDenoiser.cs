using Ddram.Models.Denoisers;
using Ddram.Models.Families.PlainOnnx;
using Ddram.Models.Fusion;
using Ddram.Models.Onnx;
using Ddram.Sampling;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Families;

/// <summary>An ONNX graph that is a denoiser already, and is used as it is.</summary>
internal sealed class OnnxDenoiser : Family
{
    public override string[] Keys => ["size"];

    /// <summary>Refuses every setting but the keys named, for a model that is not converted.</summary>
    /// <param name="kind">What the model is, for messages.</param>
    public static void CheckOptions(ImportOptions options, string kind, params string[] keys)
    {
        options.AllowOnly(kind, keys);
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
        CheckOptions(options, "an ONNX denoiser", Keys);
        var model = file.Graph!;
        var stated = new NetworkMetadata(model);
        if (stated.Convention.Given().Any())
        {
            throw new InvalidDataException(
                "its metadata describes a plain network, and does not say what that predicts. "
                    + "Add 'ddram.predicts' to it, or 'predicts' to the job's model."
            );
        }

        NetworkMetadata.RemoveFrom(model);
        stated.Decoder?.RemoveFrom(model.Graph);

        var inputs = new Signature(model.Graph, contract: "").Inputs;
        var sample = Array.Find(inputs, input => input.Name == FusedGraph.Y);
        var output = model.Graph.Output.FirstOrDefault(each => each.Name == FusedGraph.Denoised);
        if (sample is not null && output is not null && Signature.ShapeOf(sample).Length > 1)
        {
            var shape = FreeSize.ShapeOf(sample, options.Convention.Size);
            var isFreeSize = Signature.ShapeOf(sample).Skip(1).Contains(null);
            if (
                ModelFacts.Of(model) is null
                && (isFreeSize || inputs.Append(output).Any(IsHalf) || inputs.Any(HasFixedBatch))
            )
            {
                Adapt(model, inputs, output, shape, options);
                return model;
            }
        }

        foreach (var input in inputs.Where(input => IsCondition(input.Name, options)))
        {
            model.Graph.Input.Remove(input);
            ExtraInputs.AddCondition(model.Graph, input, input.Name);
        }

        return model;
    }

    private static bool IsCondition(string name, ImportOptions options) =>
        name is not (FusedGraph.Y or FusedGraph.Sigma) && options.ConditionNames.Contains(name);

    private static bool IsHalf(ValueInfoProto value) => Signature.TypeOf(value) == ElementType.Float16;

    private static bool HasFixedBatch(ValueInfoProto input) => Signature.ShapeOf(input) is [not null, ..];

    /// <summary>Gives the graph ends of float32, with a free batch and a sample of a fixed size.</summary>
    private static void Adapt(
        ModelProto model,
        ValueInfoProto[] inputs,
        ValueInfoProto output,
        long[] sampleShape,
        ImportOptions options
    )
    {
        string[] names = [.. inputs.Select(input => input.Name)];
        var network = new InnerNetwork(model, options.KeepsWeights);
        var graph = network.Graph;
        long[] shape = [GraphBuilder.Batch, .. sampleShape];
        foreach (var (name, input) in names.Zip(inputs))
        {
            if (IsCondition(name, options))
            {
                network.Feed(input, new Value(graph, ExtraInputs.DeclareCondition(model.Graph, input, name)));
                continue;
            }

            // An input that breaks the contract keeps its type and axes, and is refused by its name later.
            var type = InnerNetwork.IsFloat(input) ? ElementType.Float32 : Signature.TypeOf(input) ?? default;
            long[] own =
            [
                .. Signature
                    .ShapeOf(input)
                    .Select((length, axis) => axis == 0 ? GraphBuilder.Batch : length ?? GraphBuilder.AnyLength),
            ];
            network.Feed(input, graph.Input(name, type, name == FusedGraph.Y ? shape : own));
        }

        network.Run();
        graph.Output(FusedGraph.Denoised, network.Read(output).Reshape([0, .. sampleShape]), shape);
        var facts = new ModelFacts
        {
            RunsOneRowAtATime = network.MostRows == 1,
            FixedBatch = network.MostRows > 1 ? network.MostRows : null,
            Reading = new Reading([], Releases.Third),
        };
        facts.WriteTo(model);
    }
}
