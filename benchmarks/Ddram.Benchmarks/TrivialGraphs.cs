using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Google.Protobuf;

namespace Ddram.Benchmarks;

/// <summary>ONNX files that cost next to nothing to run.</summary>
internal static class TrivialGraphs
{
    /// <summary>D = sin x, on colour images.</summary>
    public static byte[] Denoiser(int side)
    {
        long[] shape = [GraphBuilder.Batch, 3, side, side];
        var graph = GraphBuilder.Create("denoiser");
        var x = graph.Input("x", ElementType.Float32, shape);
        graph.Input("sigma", ElementType.Float32, GraphBuilder.Batch);
        graph.Output("denoised", x.Apply("Sin"), shape);
        return graph.Model.ToByteArray();
    }

    /// <summary>Its features are the means of the three channels.</summary>
    public static byte[] Extractor()
    {
        var graph = GraphBuilder.Create("extractor");
        var images = graph.Input("images", ElementType.UInt8, GraphBuilder.Batch, 3, -2, -3);
        var means = images.Cast(ElementType.Float32).Apply("GlobalAveragePool").Apply("Flatten");
        graph.Output("features", means, GraphBuilder.Batch, 3);
        return graph.Model.ToByteArray();
    }
}
