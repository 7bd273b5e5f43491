using Ddram.Models.Onnx;

namespace Ddram.Tests.Models;

internal static class GraphTypes
{
    // By ONNX's numbers.
    private static readonly Dictionary<long, string> Names = new()
    {
        [1] = "float32",
        [2] = "uint8",
        [7] = "int64",
        [9] = "bool",
        [10] = "float16",
    };

    /// <summary>
    /// Each node's operator with the element type of its first input, which picks its kernel. A cast appears with both
    /// of its types.
    /// </summary>
    public static IEnumerable<(string Op, string Type)> TypedNodes(this ModelProto model)
    {
        var types = model
            .Graph.Input.Select(input => (input.Name, Names[input.Type.TensorType.ElemType]))
            .Concat(model.Graph.Initializer.Select(weights => (weights.Name, Names[weights.DataType])))
            .ToDictionary();
        foreach (var node in model.Graph.Node)
        {
            var type = types[node.Input[0]];
            var result = types[node.Output.Single()] = node.OpType switch
            {
                "Cast" => Names[node.Attribute.Single().I],
                "Shape" => "int64",
                "Less" => "bool",
                _ => type,
            };
            yield return (node.OpType, type);
            if (node.OpType == "Cast")
            {
                yield return (node.OpType, result);
            }
        }
    }
}
