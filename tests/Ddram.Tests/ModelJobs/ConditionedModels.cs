using System.Runtime.InteropServices;
using Ddram.Formats.Numpy;
using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Tests.Cli;
using Google.Protobuf;

namespace Ddram.Tests.ModelJobs;

/// <summary>Models whose answer spells out what they were conditioned on, and a file of conditions for them.</summary>
internal static class ConditionedModels
{
    /// <summary>One step, whose sample is the model's answer.</summary>
    public const string Job =
        "{model: hinted.onnx, conditions: rows.npz, seeds: 2-6, chunkSize: 2, sampler: {solver: ddim, steps: 1}}";

    /// <summary>Its samples: seeds 2 to 6 take rows 2, 0, 1, 2 and 0.</summary>
    public static double[] Samples { get; } = [305, 306, 101, 102, 203, 204, 305, 306, 101, 102];

    public static NumpyArray Hints { get; } = NumpyArray.Of([1.0, 2, 3, 4, 5, 6], 3, 2);

    /// <summary>The sums of its rows are 1, 2 and 3.</summary>
    public static NumpyArray Tokens { get; } = Integers([1, 0, 0, 0, 1, 0, 1, 0, 0, 1, 1, 1], 3, 4);

    public static NumpyArray Integers(long[] values, params long[] shape) =>
        new("<i8", shape, MemoryMarshal.AsBytes(values.AsSpan()).ToArray());

    public static byte[] Rows(params (string Name, NumpyArray Array)[] arrays)
    {
        using var file = new MemoryStream();
        Npz.Write(file, arrays);
        return file.ToArray();
    }

    /// <summary>Writes the two files of <see cref="Job"/>.</summary>
    public static void WriteTo(TempFolder folder)
    {
        folder.Write("hinted.onnx", Denoiser(weight: 1));
        folder.Write("rows.npz", Rows(("hint", Hints), ("tokens", Tokens)));
    }

    /// <summary>D = weight·(hint + 100·Σ tokens). The number of tokens is free.</summary>
    public static byte[] Denoiser(double weight)
    {
        const long AnyLength = -2;
        var graph = GraphBuilder.Create("hinted");
        var x = graph.Input("x", ElementType.Float32, GraphBuilder.Batch, 2);
        graph.Input("sigma", ElementType.Float32, GraphBuilder.Batch);
        var hint = graph.Input("hint", ElementType.Float32, GraphBuilder.Batch, 2);
        var tokens = graph.Input("tokens", ElementType.Int64, GraphBuilder.Batch, AnyLength);
        var sum = graph.Node("ReduceSum", [tokens.Cast(ElementType.Float32), graph.Integers(1)]);
        graph.Output("denoised", (x * 0) + ((hint + (sum * 100)) * weight), GraphBuilder.Batch, 2);
        return graph.Model.ToByteArray();
    }

    /// <summary>F = hint + 100·class. The hint looks like its sample, comes first, and is named as ours is.</summary>
    public static byte[] PlainNetwork(long batch)
    {
        var graph = GraphBuilder.Create("plain");
        var hint = graph.Input("x", ElementType.Float32, batch, 2);
        var sample = graph.Input("noisy", ElementType.Float32, batch, 2);
        graph.Input("t", ElementType.Float32, batch);
        var label = graph.Input("y", ElementType.Int64, batch).Cast(ElementType.Float32).Reshape(-1, 1);
        graph.Output("out", (sample * 0) + hint + (label * 100), batch, 2);
        return graph.Model.ToByteArray();
    }

    /// <summary>D = hint + 100 for either of its two classes, and D = hint for its null class.</summary>
    public static byte[] WithNullClass()
    {
        var graph = GraphBuilder.Create("classes");
        var x = graph.Input("x", ElementType.Float32, GraphBuilder.Batch, 2);
        graph.Input("sigma", ElementType.Float32, GraphBuilder.Batch);
        var labels = graph.Input("labels", ElementType.Float32, GraphBuilder.Batch, 2);
        var hint = graph.Input("hint", ElementType.Float32, GraphBuilder.Batch, 2);
        var ofClass = labels.MatMul(graph.Constant([100, 100, 100, 100], 2, 2));
        graph.Output("denoised", (x * 0) + hint + ofClass, GraphBuilder.Batch, 2);
        new ModelFacts { HasNullClass = true }.WriteTo(graph.Model);
        return graph.Model.ToByteArray();
    }
}
