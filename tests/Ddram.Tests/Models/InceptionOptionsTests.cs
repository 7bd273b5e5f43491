using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Models;
using Ddram.Models.Extractors;
using Ddram.Tests.Formats;
using Ddram.Tests.Metrics;
using Google.Protobuf;

namespace Ddram.Tests.Models;

public sealed class InceptionOptionsTests
{
    private const int Width = 2048;
    private const double Tolerance = 1e-3;

    private static readonly byte[] Weights = TestWeights.Bytes("inception");

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData("tensorflow")]
    [InlineData("pytorch")]
    [InlineData("clean")]
    [InlineData("torchmetrics")]
    public void Each_resizing_gives_the_features_of_the_tool_that_uses_it(string resize)
    {
        using var photos = TestImages.OpenData("scoring/photos");
        using var session = Open(new InceptionOptions(Enum.Parse<Resize>(resize, ignoreCase: true)));

        // One is enlarged, one is shrunk, and one is enlarged across and shrunk down.
        int[] chosen = [0, 5, 6];
        var done = 0;
        var features = session.Extract(
            photos.Images!,
            chosen,
            range: null,
            crop: null,
            count => Interlocked.Add(ref done, count),
            Token
        );

        var expected = Step($"photos-{resize}.npy").Chunk(Width).ToArray();
        Close.Equal(chosen.SelectMany(index => expected[index]), features, Tolerance);
        Assert.Equal(chosen.Length, done);
    }

    [Fact]
    public void Spatial_features_follow_the_usual_ones_in_adms_order()
    {
        using var batch = TestImages.OpenData("scoring/adm-samples.npz");
        using var session = Open(new InceptionOptions(WithSpatial: true));

        var row = session.Extract(batch.Images!, [0], range: null, crop: null, onDone: null, Token);

        Close.Equal(Step("adm-samples-features.npy")[..Width], row[..Width], Tolerance);
        Close.Equal(Step("adm-samples-spatial.npy")[..InceptionGraph.SpatialWidth], row[Width..], Tolerance);
    }

    [Fact]
    public void A_graph_has_no_spatial_output_unless_it_is_asked_for() =>
        Assert.Equal(["features", "logits"], Weights.AsExtractor().Model.Graph.Output.Select(output => output.Name));

    [Fact]
    public void Only_inceptions_own_weights_take_options()
    {
        byte[][] others =
        [
            TestModels.PixelExtractor(3, 1, 2),
            TestWeights.Bytes("dinov2-vits14"),
            Weights.AsExtractor().Model.ToByteArray(),
        ];

        Assert.All(others, file =>
        {
            var error = Assert.Throws<InvalidDataException>(() =>
                Extractor.Inspect(new MemoryStream(file), new InceptionOptions(Resize.Clean))
            );
            Assert.Contains("only Inception's PyTorch weights", error.Message);
        });
    }

    private static FeatureSession Open(InceptionOptions options) =>
        new(Extractor.Load(new MemoryStream(Weights), options), Device.Cpu(1));

    private static double[] Step(string name)
    {
        using var file = File.OpenRead(Repository.Data($"scoring/steps/{name}"));
        return Npy.Read(file).ToDoubles();
    }
}
