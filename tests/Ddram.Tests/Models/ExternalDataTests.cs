using Ddram.Models.Onnx;

namespace Ddram.Tests.Models;

public sealed class ExternalDataTests
{
    private static readonly Dictionary<string, Action<ModelProto, TensorProto>> Places = new()
    {
        ["weight"] = (model, tensor) => model.Graph.Initializer.Add(tensor),
        ["sparse weight"] = (model, tensor) =>
            model.Graph.SparseInitializer.Add(new SparseTensorProto { Values = tensor }),
        ["sparse indices"] = (model, tensor) =>
            model.Graph.SparseInitializer.Add(new SparseTensorProto { Indices = tensor }),
        ["attribute"] = (model, tensor) => model.Graph.Node.Add(Node(new() { T = tensor })),
        ["attribute list"] = (model, tensor) => model.Graph.Node.Add(Node(new() { Tensors = { tensor } })),
        ["sparse attribute"] = (model, tensor) =>
            model.Graph.Node.Add(Node(new() { SparseTensor = new() { Values = tensor } })),
        ["sparse attribute list"] = (model, tensor) =>
            model.Graph.Node.Add(Node(new() { SparseTensors = { new SparseTensorProto { Values = tensor } } })),
        ["subgraph"] = (model, tensor) => model.Graph.Node.Add(Node(new() { G = new() { Initializer = { tensor } } })),
        ["subgraph list"] = (model, tensor) =>
            model.Graph.Node.Add(Node(new() { Graphs = { new GraphProto { Node = { Node(new() { T = tensor }) } } } })),
        ["function"] = (model, tensor) =>
            model.Functions.Add(new FunctionProto { Node = { Node(new() { T = tensor }) } }),
        ["function default"] = (model, tensor) =>
            model.Functions.Add(new FunctionProto { AttributeProto = { new AttributeProto { T = tensor } } }),
    };

    public static TheoryData<string> Names => [.. Places.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void A_tensor_in_another_file_is_refused_wherever_it_is(string place)
    {
        TensorProto[] tensors =
        [
            new() { DataLocation = 1 },
            new()
            {
                ExternalData =
                {
                    new EntryProto { Key = "location", Value = "weights.bin" },
                },
            },
        ];

        Assert.All(tensors, tensor =>
        {
            void Hide(ModelProto model) => Places[place](model, tensor);
            Assert.Contains(
                "external data",
                Assert.Throws<InvalidDataException>(() => TestModels.Identity(2).Edited(Hide).AsDenoiser()).Message
            );
            Assert.Contains(
                "external data",
                Assert
                    .Throws<InvalidDataException>(() => TestModels.PixelExtractor(1, 2, 2).Edited(Hide).AsExtractor())
                    .Message
            );
        });
    }

    private static NodeProto Node(AttributeProto attribute) => new() { Attribute = { attribute } };
}
