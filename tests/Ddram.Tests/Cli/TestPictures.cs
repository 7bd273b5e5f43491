using Ddram.Formats.Images;
using Ddram.Metrics;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Tests.Models;
using Google.Protobuf;

namespace Ddram.Tests.Cli;

/// <summary>
/// Pictures of noise in the shape of <see cref="RunFixture.ImageModel"/>, and an extractor whose features are their
/// pixels.
/// </summary>
internal static class TestPictures
{
    public const int Width = 3 * 2 * 4;

    public static byte[] Extractor { get; } = TestModels.PixelExtractor(3, 2, 4);

    /// <summary>It takes pictures of any size, and gives the mean of each colour.</summary>
    public static byte[] MeanExtractor { get; } = BuildMeanExtractor();

    /// <summary>Writes them a hundred to a subfolder, as in 0/007.png, and returns their pixels.</summary>
    public static float[] WritePictures(this TempFolder folder, string path, int count, int seed = 1)
    {
        var pixels = new byte[count * Width];
        new Random(seed).NextBytes(pixels);
        foreach (var (index, picture) in pixels.Chunk(Width).Index())
        {
            folder.Write($"{path}/{index / 100}/{index:D3}.png", Png.Encode(new Picture(3, 2, 4, picture)));
        }

        return Array.ConvertAll(pixels, pixel => (float)pixel);
    }

    public static Statistics StatisticsOf(float[] rows)
    {
        var moments = new Moments(Width);
        moments.Add(rows);
        return moments.ToStatistics();
    }

    private static byte[] BuildMeanExtractor()
    {
        var graph = GraphBuilder.Create("means");
        var images = graph.Input("images", ElementType.UInt8, GraphBuilder.Batch, 3, -2, -2);
        var means = images.Cast(ElementType.Float32).Apply("GlobalAveragePool").Reshape(0, 3);
        graph.Output("features", means, GraphBuilder.Batch, 3);
        return graph.Model.ToByteArray();
    }
}
