using Ddram.Models;
using Ddram.Models.Folders;
using Ddram.Models.Onnx;
using Ddram.Models.Runtime;
using Google.Protobuf;
using Microsoft.ML.OnnxRuntime;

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
    public void A_tensor_in_a_file_that_did_not_come_too_is_refused_wherever_it_is(string place)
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

    [Theory]
    [MemberData(nameof(Names))]
    public void A_tensor_in_a_file_beside_the_graph_is_read_in_wherever_it_is(string place)
    {
        var folder = new MemoryFolder();
        folder.Files["w"] = [1, 2, 3, 4, 5];
        var external = TestModels.Identity(2).Edited(model => Places[place](model, At("./w", offset: 1, length: 3)));
        var inside = TestModels
            .Identity(2)
            .Edited(model => Places[place](model, new TensorProto { RawData = ByteString.CopyFrom(2, 3, 4) }));

        Assert.Equal(inside, OnnxFile.Read(new MemoryStream(external), folder).ToByteArray());
    }

    [Theory]
    [InlineData("../w", 0, 4, "not within the model's own folder")]
    [InlineData("a/../../w", 0, 4, "not within the model's own folder")]
    [InlineData(@"..\w", 0, 4, "not within the model's own folder")]
    [InlineData("/w", 0, 4, "not within the model's own folder")]
    [InlineData("C:w", 0, 4, "not within the model's own folder")]
    [InlineData("other", 0, 4, "needs the file 'other'")]
    [InlineData("w", 1, 4, "'w' ends too soon")]
    [InlineData("w", -1, 4, "not a number")]
    public void Data_that_is_not_in_the_folder_is_refused(string location, long offset, long length, string cause)
    {
        var folder = new MemoryFolder();
        folder.Files["w"] = new byte[4];
        folder.Files["net.onnx"] = TestModels
            .Identity(2)
            .Edited(model => model.Graph.Initializer.Add(At(location, offset, length)));

        Assert.Contains(cause, folder.Refusal(new ImportOptions(KeepsWeights: false)));
    }

    [Fact]
    public void Data_that_many_tensors_share_is_refused()
    {
        var folder = new MemoryFolder();
        folder.Files["w"] = new byte[4];
        folder.Files["net.onnx"] = TestModels
            .Identity(2)
            .Edited(model => model.Graph.Initializer.Add(Enumerable.Repeat(At("w", 0, 4), 9)));

        Assert.Contains("8 times over", folder.Refusal());
    }

    [Fact]
    public void A_model_saved_with_its_weights_beside_it_is_packed_and_gives_the_same_values()
    {
        var data = new MemoryStream();
        var folder = new MemoryFolder();
        var source = TestFamilies.Load("families/dit.pt").Model;
        folder.Files["any name"] = DetachedWeights.WriteBeside(source, "dit.data", data).ToByteArray();
        folder.Files["dit.data"] = data.ToArray();
        folder.Files["notes.txt"] = [1];

        var package = ModelPackage.OfFile(folder, "any name")!;
        var denoiser = Denoiser.Load(MemoryFolder.Zipped(package));

        Assert.Equal(["any name", "dit.data"], package.Files);
        Assert.InRange(folder.Files["any name"].Length, 1, data.Length / 10);
        Assert.All(SingleCalls.Errors(denoiser, "families/dit.expected.npz"), error => Assert.InRange(error, 0, 1e-4));
    }

    [Fact]
    public void Weights_that_are_lent_to_onnx_runtime_give_the_same_values()
    {
        var denoiser = TestFamilies.Load("families/dit.pt");
        Device.Cpu();
        using var options = new SessionOptions { IntraOpNumThreads = 1 };
        using var session = LendingSession.Open(denoiser.Model, options);

        // Weights that were not pinned would move here.
        GC.Collect(GC.MaxGeneration, GCCollectionMode.Forced, blocking: true, compacting: true);

        Assert.All(SingleCalls.Errors(denoiser, "families/dit.expected.npz", session), error =>
            Assert.InRange(error, 0, 1e-4)
        );
    }

    /// <summary>An edit that moves all of a model's weights to a file of this name.</summary>
    internal static Action<ModelProto> MoveWeightsTo(string name, MemoryFolder folder) =>
        model =>
        {
            var data = new List<byte>();
            foreach (var weight in model.Graph.Initializer)
            {
                weight.MergeFrom(At(name, data.Count, weight.RawData.Length));
                data.AddRange(weight.RawData);
                weight.ClearRawData();
            }

            folder.Files[name] = [.. data];
        };

    private static TensorProto At(string location, long offset, long length) =>
        new()
        {
            DataLocation = DetachedWeights.External,
            ExternalData =
            {
                new EntryProto { Key = "location", Value = location },
                new EntryProto { Key = "offset", Value = $"{offset}" },
                new EntryProto { Key = "length", Value = $"{length}" },
            },
        };

    private static NodeProto Node(AttributeProto attribute) => new() { Attribute = { attribute } };
}
