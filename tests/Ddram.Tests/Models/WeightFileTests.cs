using System.Text;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Models;
using Ddram.Models.Extractors;
using Ddram.Tests.Formats;
using Ddram.Tests.Fuzzing;
using Ddram.Tests.Metrics;
using Microsoft.ML.OnnxRuntime;

namespace Ddram.Tests.Models;

public sealed class WeightFileTests
{
    private const double Tolerance = 1e-3;

    public static TheoryData<string> Networks => ["inception", "dinov2-vits14"];

    [Theory]
    [MemberData(nameof(Networks))]
    public void Features_match_pytorch_for_images_of_any_size(string network)
    {
        using var session = new FeatureSession(TestWeights.Bytes(network).AsExtractor(), Device.Cpu(1));

        Close.Equal(
            Expected(network, "features"),
            Pictures().SelectMany(picture => Extract(session, picture)),
            Tolerance
        );
    }

    [Theory]
    [MemberData(nameof(Networks))]
    public void Features_do_not_move_with_the_batch_and_the_short_last_batch_is_kept(string network)
    {
        var (extractor, pictures) = (TestWeights.Bytes(network).AsExtractor(), Pictures());
        var rows = Expected(network, "features").Chunk(extractor.Width!.Value).ToArray();
        int[] order = [0, 1, 1, 1, 0];
        using var session = new FeatureSession(extractor, Device.Cpu(2), batch: 3);

        Close.Equal(
            order.SelectMany(index => rows[index]),
            Extract(session, [.. order.Select(index => pictures[index])]),
            Tolerance
        );
    }

    [Fact]
    public void Inception_also_gives_logits()
    {
        using var session = Device.Cpu(1).Open(TestWeights.Bytes("inception").AsExtractor().Model);
        using var options = new RunOptions();
        using var input = OrtValue.CreateTensorValueFromMemory(Pictures()[0].Pixels.ToArray(), [1, 3, 64, 64]);
        using var outputs = session.Run(options, ["images"], [input], ["logits"]);

        Close.Equal(
            Expected("inception", "logits")[..1008],
            outputs[0].GetTensorDataAsSpan<float>().ToArray(),
            Tolerance
        );
    }

    [Theory]
    [InlineData("inception", 2048)]
    [InlineData("dinov2-vits14", 384)]
    public void Inspecting_gives_the_width_from_a_small_part_of_the_file(string network, int width)
    {
        var file = TestWeights.Bytes(network);
        using var stream = new CountedReads(file);

        var inspected = Extractor.Inspect(stream);

        Assert.Equal(width, inspected.Width);
        Assert.InRange(inspected.Model.CalculateSize(), 0, 1000);
        Assert.InRange(stream.BytesRead, 1, file.Length / 10);
    }

    [Fact]
    public void Only_the_published_files_give_a_distance_its_published_name()
    {
        Assert.Equal("FID", PublishedWeights.WithHash(PublishedWeights.Named("inception")!.Sha256)?.Score);
        Assert.Equal("FD_DINOv2", PublishedWeights.WithHash(PublishedWeights.Named("dinov2")!.Sha256)?.Score);
        Assert.Null(PublishedWeights.WithHash(TestModels.PixelExtractor(3, 1, 2).AsExtractor().SourceSha256));
    }

    [Theory]
    [InlineData("extractors/tensors-zip.pth")]
    [InlineData("edm/ddpmpp-edm.pkl")]
    public void The_weights_of_another_network_are_refused(string name) =>
        AssertRefused(File.ReadAllBytes(Repository.Data(name)), "neither Inception nor DINOv2");

    [Fact]
    public void A_missing_misshapen_or_non_finite_tensor_is_named()
    {
        var file = TestWeights.Bytes("inception");
        byte[] Replaced(string text, string by)
        {
            byte[] copy = [.. file];
            Encoding.Latin1.GetBytes(by).CopyTo(copy.AsSpan(copy.AsSpan().IndexOf(Encoding.Latin1.GetBytes(text))));
            return copy;
        }

        AssertRefused(Replaced("Mixed_5b.branch1x1.bn.bias", "Other"), "lacks the tensor 'Mixed_5b.branch1x1.bn.bias'");

        // 1008 classes become torchvision's 1000.
        AssertRefused(
            Replaced("M\u00F0\u0003M\0\b", "M\u00E8\u0003"),
            "'fc.weight' is 1000 x 2048, where 1008 x 2048 is needed"
        );

        file.AsSpan(file.Length / 2, 8).Fill(0xFF);
        Assert.Contains(
            "holds a NaN",
            Assert.Throws<InvalidDataException>(() => Extractor.Load(new MemoryStream(file))).Message
        );
    }

    [Fact]
    public void Damaged_weights_load_or_are_refused()
    {
        // The legacy form has no checksum, and its names and shapes come first.
        var file = TestWeights.Bytes("inception");

        Mutations.Check(file, stream => Extractor.Load(stream), 20, 4L * file.Length, within: 60_000);
    }

    private static void AssertRefused(byte[] file, string cause) =>
        Assert.All<Func<Stream, Extractor>>([Extractor.Load, Extractor.Inspect], read =>
            Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => read(new MemoryStream(file))).Message)
        );

    private static Picture[] Pictures()
    {
        using var set = TestImages.OpenData("extractors/images");
        return set.Pictures();
    }

    private static float[] Extract(FeatureSession session, params Picture[] pictures) =>
        session.Extract(
            pictures.SelectMany(picture => picture.Pixels.ToArray()).ToArray(),
            [pictures[0].Channels, pictures[0].Height, pictures[0].Width],
            TestContext.Current.CancellationToken
        );

    private static double[] Expected(string network, string output)
    {
        using var stream = File.OpenRead(Repository.Data($"extractors/{network}.expected.npz"));
        using var npz = new Npz(stream);
        return npz.Find(output)!.ToDoubles();
    }
}
