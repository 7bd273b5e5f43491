using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Formats.Torch;
using Ddram.Tests.Fuzzing;

namespace Ddram.Tests.Formats;

public sealed class MutationTests
{
    private const long Megabyte = 1 << 20;

    [Theory]
    [InlineData("extractors/tensors-zip.pth")]
    [InlineData("extractors/tensors-legacy.pth")]
    public void A_damaged_pytorch_file_gives_tensors_or_a_refusal(string name) =>
        Mutations.Check(Bytes(name), ReadTensors, 3_000, 2 * Megabyte);

    [Fact]
    public void A_damaged_pickle_in_a_whole_zip_gives_tensors_or_a_refusal() =>
        CheckEntry(Bytes("extractors/tensors-zip.pth"), "data.pkl", ReadTensors);

    [Fact]
    public void A_damaged_npy_gives_numbers_or_a_refusal() =>
        Mutations.Check(
            Bytes("pictures/rgb.bmp.npy"),
            stream => Npy.Read(stream).ToDoubles(),
            3_000,
            Megabyte,
            within: 128
        );

    [Fact]
    public void Damaged_features_give_rows_or_a_refusal() =>
        Mutations.Check(
            [.. Npy.Header("<f4", 4, 3), .. new byte[400]],
            stream => FeaturesFile.Read(stream),
            3_000,
            Megabyte,
            within: 80
        );

    [Theory]
    [InlineData("metrics/reference-stats-deflated-float32.npz", int.MaxValue)]
    [InlineData("metrics/reference-stats-edm2.pkl", 900)]
    public void Damaged_statistics_give_numbers_or_a_refusal(string name, int within) =>
        Mutations.Check(Bytes(name), ReadStatistics, 2_000, 4 * Megabyte, within);

    [Theory]
    [InlineData("mu.npy")]
    [InlineData("sigma.npy")]
    [InlineData("count.npy")]
    [InlineData("extractor_sha256.npy")]
    public void A_damaged_array_in_a_whole_npz_gives_statistics_or_a_refusal(string name)
    {
        var file = new MemoryStream();
        new StatisticsFile([1, -2], [3, 0.5, 0.5, 4], 60_000, "abc123").Write(file);

        CheckEntry(file.ToArray(), name, ReadStatistics);
    }

    [Fact]
    public void A_damaged_zip_of_images_gives_pictures_or_a_refusal() =>
        Mutations.Check(Bytes("images/dataset.zip"), ReadPictures, 2_000, 4 * Megabyte);

    [Fact]
    public void A_damaged_zip64_gives_pictures_or_a_refusal() =>
        Mutations.Check(TestZips.Zip64("a.png", Bytes("pictures/one-bit.png")), ReadPictures, 5_000, 4 * Megabyte);

    private static byte[] Bytes(string name) => File.ReadAllBytes(Repository.Data(name));

    private static void ReadTensors(Stream stream) =>
        (TorchFile.Read(stream) as PyObject)
            ?.Items.Values.OfType<Tensor>()
            .ToList()
            .ForEach(tensor => tensor.ToFloats());

    private static void ReadStatistics(Stream stream)
    {
        FeatureSources.Of(stream);
        StatisticsFile.Read(stream);
    }

    private static void ReadPictures(Stream stream)
    {
        using var set = ImageSet.OpenZip(stream);
        set.Pictures();
    }

    // The entry is zipped after it is damaged, or its checksum would stop every case.
    private static void CheckEntry(byte[] zip, string name, Action<Stream> read)
    {
        var entries = TestZips.Entries(zip);
        var chosen = Array.FindIndex(entries, entry => Path.GetFileName(entry.Name) == name);
        Mutations.Check(
            entries[chosen].Content,
            damaged =>
            {
                entries[chosen].Content = damaged.ReadStated(damaged.Length);
                read(new MemoryStream(TestZips.Deflated(entries)));
            },
            500,
            2 * Megabyte
        );
    }
}
