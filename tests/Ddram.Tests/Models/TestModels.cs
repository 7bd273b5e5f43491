using System.Text;
using Ddram.Models;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Google.Protobuf;

namespace Ddram.Tests.Models;

/// <summary>Small models whose answers are known, as the bytes of a user's file.</summary>
internal static class TestModels
{
    public const long Batch = GraphBuilder.Batch;

    public static byte[] Mixture { get; } =
        Encoding.UTF8.GetBytes(
            """{"type": "gaussian-mixture", "weights": [1, 2], "means": [[-1, 0.5, 0], [0.5, -0.5, 0.2]], "stds": [0.3, [0.5, 0.2, 0.4]]}"""
        );

    /// <summary>D = x, so the ODE leaves the starting noise as it is.</summary>
    public static byte[] Identity(params long[] shape) => Denoiser(shape, (x, _) => x);

    /// <summary>
    /// D = x/(1 + 4σ²), which is exact for N(0, 1/4). Its operators mean the same at every opset from 7 on.
    /// </summary>
    public static byte[] Gaussian(params long[] shape) => Denoiser(shape, (x, sigma) => x / ((sigma * sigma * 4) + 1));

    /// <summary>D = the one-hot label, so a sample shows its class.</summary>
    public static byte[] Conditional(int classes) =>
        Denoiser([classes], (x, _) => x.Graph.Input("labels", ElementType.Float32, Batch, classes));

    /// <summary>It loads, and fails on any batch whose values do not make whole rows of 1,009.</summary>
    public static byte[] FailingWhenRun(params long[] shape) =>
        Denoiser(shape, (x, _) => x.Reshape(-1, 1009).Apply("Sin").Reshape([-1, .. shape]));

    /// <summary>A denoiser with a subgraph in a subgraph, and so on.</summary>
    public static byte[] Nested(int depth) =>
        Identity(2)
            .Edited(model =>
                _ = Enumerable
                    .Range(0, depth)
                    .Aggregate(model.Graph, (outer, _) =>
                    {
                        var inner = new GraphProto();
                        outer.Node.Add(
                            new NodeProto { OpType = "If", Attribute = { new AttributeProto { G = inner } } }
                        );
                        return inner;
                    })
            );

    /// <param name="denoise">Gives D from x and from σ, which is shaped to broadcast over x.</param>
    public static byte[] Denoiser(long[] shape, Func<Value, Value, Value> denoise)
    {
        var graph = GraphBuilder.Create("denoiser");
        var x = graph.Input("x", ElementType.Float32, [Batch, .. shape]);
        var sigma = graph.Input("sigma", ElementType.Float32, Batch).Reshape([-1, .. shape.Select(_ => 1L)]);
        graph.Output("denoised", denoise(x, sigma), [Batch, .. shape]);
        return graph.Model.ToByteArray();
    }

    /// <summary>An extractor whose features are the pixels.</summary>
    public static byte[] PixelExtractor(int channels, int height, int width)
    {
        var graph = GraphBuilder.Create("extractor");
        var images = graph.Input("images", ElementType.UInt8, Batch, channels, height, width);
        graph.Output(
            "features",
            images.Apply("Cast", ("to", (int)ElementType.Float32)).Apply("Flatten"),
            Batch,
            channels * height * width
        );
        return graph.Model.ToByteArray();
    }

    public static byte[] Edited(this byte[] file, Action<ModelProto> edit)
    {
        var model = ModelProto.Parser.ParseFrom(file);
        edit(model);
        return model.ToByteArray();
    }

    public static byte[] WithMetadata(this byte[] file, string key, string value) =>
        file.Edited(model => model.MetadataProps.Add(new EntryProto { Key = key, Value = value }));

    public static Denoiser AsDenoiser(this byte[] file) => Ddram.Models.Denoiser.Load(new MemoryStream(file));

    public static Extractor AsExtractor(this byte[] file) => Extractor.Load(new MemoryStream(file));
}
