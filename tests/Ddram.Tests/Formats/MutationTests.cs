using Ddram.Formats;
using Ddram.Formats.Archives;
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
        Mutations.Check([.. Npy.Header("<f4", 4, 3), .. new byte[400]], ReadEverything, 3_000, Megabyte, within: 80);

    [Theory]
    [InlineData("metrics/reference-stats-deflated-float32.npz", int.MaxValue)]
    [InlineData("metrics/reference-stats-edm2.pkl", 900)]
    public void Damaged_statistics_give_numbers_or_a_refusal(string name, int within) =>
        Mutations.Check(Bytes(name), ReadEverything, 2_000, 4 * Megabyte, within);

    [Theory]
    [InlineData("mu.npy")]
    [InlineData("sigma.npy")]
    [InlineData("count.npy")]
    [InlineData("extractor_sha256.npy")]
    public void A_damaged_array_in_a_whole_npz_gives_statistics_or_a_refusal(string name)
    {
        var file = new MemoryStream();
        new StatisticsFile([1, -2], [3, 0.5, 0.5, 4], 60_000, "abc123").Write(file);

        CheckEntry(file.ToArray(), name, ReadEverything);
    }

    [Fact]
    public void A_damaged_zip_of_images_gives_pictures_or_a_refusal() =>
        Mutations.Check(Bytes("images/dataset.zip"), ReadEverything, 2_000, 4 * Megabyte);

    [Fact]
    public void A_damaged_zip64_gives_pictures_or_a_refusal() =>
        Mutations.Check(TestZips.Zip64("a.png", Bytes("pictures/one-bit.png")), ReadEverything, 5_000, 4 * Megabyte);

    [Theory]
    [InlineData("scoring/images.tar", 2_048)]
    [InlineData("scoring/images-idx3-ubyte", 24)]
    [InlineData("scoring/cifar/data_batch_1", 200)]
    [InlineData("scoring/dict.npy", 400)]
    [InlineData("forms/float16.npy", 160)]
    [InlineData("forms/fortran-deflated.npz", int.MaxValue)]
    [InlineData("forms/gzipped.npy.gz", int.MaxValue)]
    [InlineData("forms/legacy.pt", 400)]
    [InlineData("forms/dict.pkl", 250)]
    public void A_damaged_data_set_gives_its_content_or_a_refusal(string name, int within) =>
        Mutations.Check(Bytes(name), ReadEverything, 300, 8 * Megabyte, within);

    [Theory]
    [InlineData("forms/gnu.tar.gz")]
    [InlineData("forms/pax.tar.gz")]
    public void A_damaged_tar_with_long_names_and_links_gives_pictures_or_a_refusal(string name)
    {
        using var tar = Gzip.Unpack(new MemoryStream(Bytes(name)), Scratch.InTemporaryFolder);

        Mutations.Check(tar.ReadStated(tar.Length), ReadEverything, 500, 8 * Megabyte, within: 9_000);
    }

    [Theory]
    [InlineData("none.parquet")]
    [InlineData("snappy.parquet")]
    [InlineData("lz4.parquet")]
    [InlineData("version-2.parquet")]
    [InlineData("outgrown-dictionary.parquet")]
    [InlineData("delta-byte-array.parquet")]
    [InlineData("stream.arrow")]
    [InlineData("stream-zstd.arrow")]
    [InlineData("file-lz4.feather")]
    [InlineData("bare-views.arrow")]
    public void A_damaged_table_gives_its_rows_or_a_refusal(string name) =>
        Mutations.Check(Bytes($"data-sets/tables/{name}"), ReadStoredImages, 1_000, 48 * Megabyte);

    [Fact]
    public void A_damaged_zip_of_shards_gives_their_files_or_a_refusal()
    {
        var shards = FileChoice.Among(MemberFile.InFolder(Repository.Data("data-sets/saved/train")));

        Mutations.Check(TestImages.Written(shards.WriteZip), ReadStoredImages, 500, 8 * Megabyte);
    }

    [Fact]
    public void A_damaged_array_in_a_whole_batch_gives_pictures_or_a_refusal() =>
        CheckEntry(
            TestZips.Deflated(("arr_0.npy", TestImages.NpyOf("|u1", new byte[150], 2, 5, 5, 3))),
            "arr_0.npy",
            ReadEverything
        );

    [Theory]
    [InlineData("rasters/big-endian-16-deflate-predictor.tif", 400)]
    [InlineData("rasters/tiles.tif", 300)]
    [InlineData("rasters/planar.tif", 300)]
    [InlineData("rasters/bigtiff-float.tif", 400)]
    [InlineData("rasters/palette.tif", 200)]
    [InlineData("rasters/rgba-lzw-predictor.tif", int.MaxValue)]
    [InlineData("rasters/rgba16-interlaced.png", 200)]
    [InlineData("scoring/mixed/08.pgm", 30)]
    [InlineData("scoring/mixed/11.ppm", 60)]
    public void A_damaged_picture_gives_values_or_a_refusal(string name, int within) =>
        Mutations.Check(
            Bytes(name),
            stream => ImageFormats.Decode(stream.ReadStated(stream.Length)).ToPicture(new ValueRange(0, 1)),
            500,
            64 * Megabyte,
            within
        );

    private static byte[] Bytes(string name) => File.ReadAllBytes(Repository.Data(name));

    private static void ReadTensors(Stream stream) =>
        (TorchFile.Read(stream) as PyObject)
            ?.Items.Values.OfType<Tensor>()
            .ToList()
            .ForEach(tensor => tensor.ToFloats());

    private static void ReadEverything(Stream stream)
    {
        using var set = DataSet.Open(stream, new Scratch(() => new MemoryStream()));
        set.ReadStatistics();
        set.ReadSpatialStatistics();
        set.ReadFeatures();
        if (set.Images is not null)
        {
            set.Pictures();
        }
    }

    private static void ReadStoredImages(Stream stream)
    {
        using var set = DataSet.Open(stream, new Scratch(() => new MemoryStream()));
        for (var index = 0; index < set.Images?.Count; index++)
        {
            set.Images.ReadBytes(index);
        }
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
