using System.Text;
using Ddram.Formats;
using Ddram.Formats.Archives;
using Ddram.Formats.Numpy;
using Ddram.Tests.Fuzzing;

namespace Ddram.Tests.Formats;

/// <summary>Arrays, tensors and dicts, told apart by their content.</summary>
public sealed class DataSetTests
{
    private const int BatchImages = 256;
    private const int BatchImageBytes = 128 * 128 * 3;

    public static TheoryData<string> Forms =>
        [.. Directory.GetFiles(Repository.Data("forms")).Select(path => Path.GetFileName(path))];

    [Theory]
    [MemberData(nameof(Forms))]
    public void Every_form_gives_the_same_images(string name)
    {
        using var expected = File.OpenRead(Repository.Data("forms/expected.npy"));

        using var set = TestImages.OpenData($"forms/{name}");

        Assert.Equal(Npy.Read(expected).Data, set.Pixels());
        Assert.All(set.Pictures(), picture =>
            Assert.Equal((3, 6, 7), (picture.Channels, picture.Height, picture.Width))
        );
    }

    [Theory]
    [InlineData(6L, 5L)]
    [InlineData(6L, 5L, 1L, 1L)]
    [InlineData(6L, 1L, 1L, 5L)]
    public void Floats_with_one_long_axis_are_features(params long[] shape)
    {
        double[] values = [.. Enumerable.Range(0, 30).Select(i => i / 4.0)];

        using var set = TestImages.NpyOf("<f8", values, shape).AsDataSet();

        var features = set.ReadFeatures()!;
        Assert.Null(set.Images);
        Assert.Equal((6, 5), (features.Rows, features.Width));
        Assert.Equal(values, features.Values.Select(value => (double)value));
    }

    [Theory]
    [InlineData("|u1", "flattened images", 9L, 784L)]
    [InlineData("<i8", "(9, 784)", 9L, 784L)]
    [InlineData("|u1", "one colour image", 8L, 8L, 3L)]
    [InlineData("|u1", "first or last", 2L, 3L, 8L, 3L)]
    [InlineData("|u1", "1, 3 or 4 channels", 2L, 2L, 8L, 8L)]
    [InlineData("<f4", "latents", 2L, 4L, 8L, 8L)]
    [InlineData("<f4", "features N x d", 100L)]
    [InlineData("|u1", "images need", 2L, 2L, 3L, 8L, 8L)]
    [InlineData("|u1", "holds 0 images", 0L, 8L, 8L)]
    [InlineData("|u1", "no pixels", 2L, 0L, 8L)]
    [InlineData("<c8", "plain numbers", 2L, 8L, 8L)]
    public void An_array_whose_meaning_is_not_clear_is_refused(string type, string cause, params long[] shape) =>
        AssertRefused(TestImages.NpyOf(type, new byte[60_000], shape), cause);

    [Theory]
    [InlineData("BZh91AY", "bzip2")]
    [InlineData("\u00FD7zXZ", "xz")]
    [InlineData("\u0089HDF\r\n", "HDF5")]
    [InlineData("\0\0\b\u0001....", "MNIST's labels")]
    [InlineData("P5 1 1 255 a", "single image")]
    [InlineData("<!doctype html>", "web page")]
    [InlineData("version https://git-lfs.github.com", "Git LFS")]
    [InlineData("a,b\n1,2", "neither images, features nor statistics")]
    [InlineData("\u0080\u0002]K\u0001a.", "stack them")]
    public void A_file_of_another_kind_is_refused_as_what_it_is(string content, string cause) =>
        AssertRefused(Encoding.Latin1.GetBytes(content), cause);

    [Fact]
    public void Arrays_that_were_saved_one_after_another_are_not_read_in_part()
    {
        var batch = TestImages.NpyOf("|u1", new byte[2 * 8 * 8], 2, 8, 8);

        AssertRefused([.. batch, .. batch], "several arrays");
    }

    [Fact]
    public void A_covariance_under_an_unknown_key_is_not_taken_for_features()
    {
        double[] covariance = [.. Enumerable.Range(0, 64).Select(i => 1.0 / (1 + Math.Abs((i / 8) - (i % 8))))];

        var file = TestImages.Written(stream =>
            Npz.Write(stream, ("centre", NumpyArray.Of(new double[8], 8)), ("spread", NumpyArray.Of(covariance, 8, 8)))
        );

        AssertRefused(file, "a covariance, and not features");
    }

    [Fact]
    public void Statistics_serve_even_where_the_rows_beside_them_cannot()
    {
        var one = NumpyArray.Of([1], 1);

        using var set = TestImages
            .Written(stream => Npz.Write(stream, ("mu", one), ("sigma", one), ("data", NumpyArray.Of("a name"))))
            .AsDataSet();

        Assert.Equal([1], set.ReadStatistics()!.Mean);
        Assert.Throws<InvalidDataException>(() => set.Images);
    }

    [Fact]
    public void A_damaged_pixel_in_a_stored_batch_is_found_by_its_checksum()
    {
        var file = File.ReadAllBytes(Repository.Data("scoring/batch-stored.npz"));
        file[file.Length / 2] ^= 1;

        AssertRefused(file, "checksum");
    }

    [Fact]
    public void A_cut_off_gzip_is_refused()
    {
        var file = File.ReadAllBytes(Repository.Data("scoring/images-idx3-ubyte.gz"));

        AssertRefused(file[..(file.Length / 2)], "ends too soon");
    }

    [Fact]
    public void A_deflated_batch_that_is_read_in_order_is_unpacked_once_and_needs_no_disk()
    {
        var file = new CountingStream(DeflatedBatch());
        using var set = DataSet.Open(
            file,
            new Scratch(() => throw new InvalidOperationException("No disk is needed."))
        );

        // As one worker among several would.
        AssertImages(set, Enumerable.Range(0, BatchImages).Where(index => index / 16 % 2 == 1));

        Assert.InRange(file.BytesRead, 0, 1.2 * file.Length);
    }

    [Fact]
    public void A_deflated_batch_that_is_read_backwards_is_unpacked_twice()
    {
        var file = new CountingStream(DeflatedBatch());
        using var set = DataSet.Open(file);

        AssertImages(set, Enumerable.Range(0, BatchImages).Reverse());

        Assert.InRange(file.BytesRead, 0, 2.2 * file.Length);
    }

    [Fact]
    public void A_gzipped_tar_is_unpacked_once()
    {
        var file = new CountingStream(File.ReadAllBytes(Repository.Data("scoring/images.tar.gz")));
        using var set = DataSet.Open(file);

        Assert.Equal(30, set.Pictures().Length);
        Assert.InRange(file.BytesRead, 0, 1.2 * file.Length);
    }

    [Fact]
    public void One_image_of_a_large_batch_costs_only_its_own_memory()
    {
        var file = DeflatedBatch();

        var allocated = Fuzz.Allocated(() =>
        {
            using var set = file.AsDataSet();
            set.Images!.Read(BatchImages - 1);
        });

        Assert.InRange(allocated, 0, BatchImages * BatchImageBytes / 10);
    }

    /// <summary>Image i has the value i in its first pixel, and a few bits of noise elsewhere.</summary>
    [Theory]
    [InlineData("array.pkl")]
    [InlineData("legacy.pt")]
    [InlineData("permuted-view.pt")]
    [InlineData("fortran-deflated.npz")]
    [InlineData("gnu.tar.gz")]
    public void Batches_that_were_appended_to_one_file_are_refused(string name)
    {
        var batch = File.ReadAllBytes(Repository.Data($"forms/{name}"));

        AssertRefused([.. batch, .. batch], "one after another");
    }

    [Fact]
    public void A_refused_array_is_named_beside_the_other_keys()
    {
        var labels = TestImages.NpyOf<long>("<i8", [1, 2], 2);
        var images = TestImages.NpyOf("|u1", new byte[50], 2, 5, 5);

        AssertRefused(
            TestZips.Deflated(("arr_0.npy", labels), ("arr_1.npy", images)),
            "'arr_0'. It holds: arr_0, arr_1"
        );
    }

    private static byte[] DeflatedBatch()
    {
        var pixels = new byte[BatchImages * BatchImageBytes];
        var random = new Random(1);
        for (var image = 0; image < BatchImages; image++)
        {
            random.NextBytes(pixels.AsSpan(image * BatchImageBytes, BatchImageBytes / 8));
            pixels[image * BatchImageBytes] = (byte)image;
        }

        return TestZips.Deflated(("arr_0.npy", TestImages.NpyOf("|u1", pixels, BatchImages, 128, 128, 3)));
    }

    private static void AssertImages(DataSet set, IEnumerable<int> indices) =>
        Assert.All(indices, index => Assert.Equal(index, set.Images!.Read(index).Pixels.Span[0]));

    private static void AssertRefused(byte[] file, string cause)
    {
        var error = Assert.Throws<InvalidDataException>(() =>
        {
            using var set = file.AsDataSet();
            if (set.ReadFeatures() is null)
            {
                set.Pictures();
            }
        });
        Assert.Contains(cause, error.Message);
    }

    private sealed class CountingStream(byte[] content) : MemoryStream(content)
    {
        public long BytesRead { get; private set; }

        // A derived MemoryStream sends its reads of spans here too.
        public override int Read(byte[] buffer, int offset, int count)
        {
            var read = base.Read(buffer, offset, count);
            BytesRead += read;
            return read;
        }
    }
}
