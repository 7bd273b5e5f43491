using System.Runtime.InteropServices;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Families.PlainOnnx;

/// <summary>
/// Makes a user's graph compute its convolutions and linear layers in float16, as the other families do. Each such node
/// gets float16 weights and a cast on either side, so nothing else in the graph changes.
/// </summary>
internal static class HalfPrecision
{
    /// <param name="hasWeights">False if the model was read without its weights.</param>
    public static void Convert(ModelProto model, bool hasWeights)
    {
        var weights = model
            .Graph.Initializer.Where(tensor => tensor.DataType == (int)ElementType.Float32)
            .ToLookup(tensor => tensor.Name);
        var graph = new GraphBuilder(model);
        var halves = new Dictionary<string, Value>();
        Value Narrow(string name)
        {
            if (!halves.TryGetValue(name, out var half))
            {
                half = hasWeights ? NarrowWeight(graph, weights[name].FirstOrDefault()) : null;
                half ??= new Value(graph, name).Cast(ElementType.Float16);
                halves[name] = half;
            }

            return half;
        }

        var nodes = model.Graph.Node.ToList();
        model.Graph.Node.Clear();
        foreach (var node in nodes)
        {
            var isLayer =
                node is { OpType: "Conv" or "ConvTranspose" or "Gemm" or "MatMul", Input.Count: >= 2, Output.Count: 1 };
            if (!isLayer || !weights.Contains(node.Input[1]))
            {
                model.Graph.Node.Add(node);
                continue;
            }

            // An empty name leaves an optional input out.
            string[] narrowed = [.. node.Input.Select(name => name == "" ? name : Narrow(name).Name)];
            node.Input.Clear();
            node.Input.Add(narrowed);
            var result = node.Output[0];
            node.Output[0] = $"float16/{result}";
            model.Graph.Node.Add(node);
            new Value(graph, node.Output[0]).Cast(ElementType.Float32);
            model.Graph.Node[^1].Output[0] = result;
        }

        RemoveReplacedWeights(model.Graph, halves.Keys);
    }

    /// <summary>Null unless it is a weight in the usual raw form. ONNX Runtime folds the cast of any other.</summary>
    private static Value? NarrowWeight(GraphBuilder graph, TensorProto? weight) =>
        weight is { RawData.Length: > 0 }
            ? graph.Weights(
                ElementType.Float16,
                MemoryMarshal.Cast<byte, float>(weight.RawData.Span).ToArray(),
                [.. weight.Dims]
            )
            : null;

    private static void RemoveReplacedWeights(GraphProto graph, IEnumerable<string> replaced)
    {
        var unused = replaced.Except(Renaming.NamesReadIn(graph)).ToHashSet();
        var kept = graph.Initializer.Where(weight => !unused.Contains(weight.Name)).ToList();
        graph.Initializer.Clear();
        graph.Initializer.Add(kept);
    }
}
