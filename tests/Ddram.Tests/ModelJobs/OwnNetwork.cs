using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Sampling.Noise;
using Google.Protobuf;

namespace Ddram.Tests.ModelJobs;

/// <summary>A user's network of 1 × 2 × 2 samples, as an ONNX file and as the loop that its author would write.</summary>
internal sealed record OwnNetwork
{
    public const long Free = GraphBuilder.AnyLength;

    private const int Values = 4;

    public long Batch { get; init; } = GraphBuilder.Batch;

    /// <summary>The declared height and width.</summary>
    public long Side { get; init; } = 2;

    public ElementType Type { get; init; } = ElementType.Float32;

    public (string Time, string Output) Names { get; init; } = ("t", "out");

    public bool TakesEndTime { get; init; }

    public bool TakesClass { get; init; }

    /// <summary>Whether the file also has a decoder from 'latents' to 'images', which <see cref="Decode"/> follows.</summary>
    public bool HoldsDecoder { get; init; }

    /// <summary>The size of its time, by which it divides that.</summary>
    public double TimeScale { get; init; } = 1;

    public static double[] Noise(ulong seed)
    {
        var noise = new float[Values];
        NoiseMix.Start(1).Fill(seed, noise);
        return Array.ConvertAll(noise, value => (double)value);
    }

    /// <summary>A decoder that gives the latent and then its negative, each halved, as an image of 1 × 4 × 2.</summary>
    public static byte[] Decoder(long batch = GraphBuilder.Batch, ElementType type = ElementType.Float32)
    {
        var graph = GraphBuilder.Create("decoder");
        AddDecoder(graph, batch, type);
        return graph.Model.ToByteArray();
    }

    public static IEnumerable<double> Decode(IEnumerable<double> samples) =>
        samples.Chunk(Values).SelectMany(latent => latent.Select(x => x / 2).Concat(latent.Select(x => -x / 2)));

    public double Output(double x, double time, double endTime = 0, int label = 0) =>
        Math.Tanh((x / 2) + ((time - (endTime / 3)) / TimeScale) + (label / 10.0));

    /// <param name="metadata">Each entry's key gets the prefix "ddram.".</param>
    public byte[] ToFile(params (string Key, string Value)[] metadata)
    {
        var graph = GraphBuilder.Create("own");
        Value Number(string name, ElementType type) =>
            graph.Input(name, type, Batch).Cast(ElementType.Float32).Reshape(Batch, 1, 1, 1);

        var sum = graph.Input("x", Type, Batch, 1, Side, Side).Cast(ElementType.Float32) * 0.5;
        sum += Number(Names.Time, Type) * (1 / TimeScale);
        if (TakesEndTime)
        {
            sum += Number("r", Type) * (-1 / (3 * TimeScale));
        }

        if (TakesClass)
        {
            sum += Number("y", ElementType.Int64) * 0.1;
        }

        AddOutput(graph, Names.Output, sum.Apply("Tanh"), Type, [Batch, 1, Side, Side]);
        if (HoldsDecoder)
        {
            AddDecoder(graph, Batch, Type);
        }

        graph.Model.MetadataProps.Add(
            metadata.Select(entry => new EntryProto { Key = $"ddram.{entry.Key}", Value = entry.Value })
        );
        return graph.Model.ToByteArray();
    }

    /// <summary>Even Euler steps from s = 1 to 0, for seeds from 0 on.</summary>
    /// <param name="velocity">dx/ds, given the seed, x, s and the s at which the step ends.</param>
    public static IEnumerable<double> Euler(int seeds, int steps, Func<int, double, double, double, double> velocity) =>
        Enumerable
            .Range(0, seeds)
            .SelectMany(seed =>
                Noise((ulong)seed)
                    .Select(x =>
                    {
                        for (var left = steps; left > 0; left--)
                        {
                            x -= velocity(seed, x, (double)left / steps, (left - 1.0) / steps) / steps;
                        }

                        return x;
                    })
            );

    private static void AddDecoder(GraphBuilder graph, long batch, ElementType type)
    {
        var latents = graph.Input("latents", type, batch, 1, 2, 2).Cast(ElementType.Float32).Reshape(batch, 1, 2, 2);
        var images = graph.Node("Concat", [latents * 0.5, latents * -0.5], ("axis", 2));
        AddOutput(graph, "images", images, type, [batch, 1, 4, 2]);
    }

    private static void AddOutput(GraphBuilder graph, string name, Value value, ElementType type, long[] shape)
    {
        graph.Output(name, value.Cast(type), shape);
        graph.Model.Graph.Output[^1].Type.TensorType.ElemType = (int)type;
    }
}
