using Ddram.Formats;
using Ddram.Formats.Archives;
using Ddram.Formats.Images;
using Ddram.Tests.Cli;

namespace Ddram.Tests.Formats;

/// <summary>Images in folders and archives.</summary>
public sealed class ImageSetTests : IDisposable
{
    private static readonly byte[] Image = File.ReadAllBytes(Repository.Data("images/clean/00.png"));

    private readonly TempFolder _folder = new();

    [Theory]
    [InlineData("gamma-chunk")]
    [InlineData("mixed-formats")]
    [InlineData("nested-with-litter")]
    [InlineData("opaque-alpha")]
    [InlineData("palette")]
    [InlineData("rgb")]
    [InlineData("dataset.zip")]
    public void Every_way_of_saving_gives_the_same_pictures(string name)
    {
        using var clean = TestImages.OpenData("images/clean");
        using var set = TestImages.OpenData($"images/{name}");

        Assert.All(set.Pictures(), picture =>
            Assert.Equal((1, 28, 28), (picture.Channels, picture.Height, picture.Width))
        );
        Assert.Equal(clean.Pixels(), set.Pixels());
        Assert.Empty(set.Images!.Notes);
    }

    [Fact]
    public void Subfolders_are_searched_and_names_are_in_ordinal_order()
    {
        using var set = Folder(
            "a/b/c/9.png",
            "a/b/c/10.JPEG",
            "a.png",
            "B.png",
            "x.png/é.png",
            ".cache/old.png",
            "__MACOSX/a.png",
            "notes.txt",
            "Thumbs.db"
        );

        Assert.Equal(["B.png", "a.png", "a/b/c/10.JPEG", "a/b/c/9.png", "x.png/é.png"], set.Names());
        Assert.Empty(set.Images!.Notes);
    }

    [Fact]
    public void Files_that_might_be_images_are_counted_by_extension_when_they_are_left_out()
    {
        using var set = Folder("a.png", "b.gif", "c.GIF", "d.npy", "e");

        Assert.Equal(["files of other kinds are left out: 2 .gif, 1 with no extension, 1 .npy."], set.Images!.Notes);
    }

    [Fact]
    public void Links_are_followed_but_no_folder_counts_twice()
    {
        Folder("set/real/0.png", "outside/1.png", "stray.png").Dispose();
        Directory.CreateSymbolicLink(_folder["set/real/loop"], "..");
        Directory.CreateSymbolicLink(_folder["set/up"], "..");
        Directory.CreateSymbolicLink(_folder["set/alias"], "real");
        Directory.CreateSymbolicLink(_folder["set/more"], "../outside");
        Directory.CreateSymbolicLink(_folder["outside/back"], "../set");
        Directory.CreateSymbolicLink(_folder["entrance"], "set");
        File.CreateSymbolicLink(_folder["set/linked.png"], "../stray.png");

        using var set = TestImages.OpenFolder(_folder["entrance/"]);

        Assert.Equal(["linked.png", "more/1.png", "real/0.png"], set.Names());
        Assert.Equal(Image, set.Images!.ReadBytes(0));
    }

    [Fact]
    public void An_image_that_is_cut_off_gone_or_too_large_is_named()
    {
        using var set = Folder("a/cut.png", "b/gone.png", "c/large.png");
        _folder.Write("a/cut.png", Image[..300]);
        File.Delete(_folder["b/gone.png"]);
        using (var large = File.OpenWrite(_folder["c/large.png"]))
        {
            large.SetLength(MemberFile.MaxBytes + 1);
        }

        string Refusal(int index) => Assert.Throws<InvalidDataException>(() => set.Images!.Read(index)).Message;
        Assert.Matches("'a/cut.png'.*cut off", Refusal(0));
        Assert.Contains("'b/gone.png'", Refusal(1));
        Assert.Matches("'c/large.png'.*256 MB", Refusal(2));
    }

    [Fact]
    public void A_set_without_images_is_refused_with_what_it_holds() =>
        Assert.Matches("holds no PNG.*1 .npz", Assert.Throws<InvalidDataException>(() => Folder("batch.npz")).Message);

    [Fact]
    public void A_cut_off_zip_is_refused_and_its_stream_closed()
    {
        var stream = new MemoryStream(File.ReadAllBytes(Repository.Data("images/dataset.zip"))[..3000]);

        Assert.Contains("cut off", Assert.Throws<InvalidDataException>(() => DataSet.Open(stream)).Message);
        Assert.False(stream.CanRead);
    }

    [Fact]
    public void A_tar_that_is_cut_off_anywhere_is_refused_and_never_read_in_part()
    {
        var tar = File.ReadAllBytes(Repository.Data("scoring/images.tar"));
        var endOfFiles = tar.AsSpan().LastIndexOfAnyExcept((byte)0);

        for (var length = 256; length < endOfFiles + 512; length += 256)
        {
            Assert.Throws<InvalidDataException>(() => tar[..length].AsDataSet());
        }
    }

    [Fact]
    public void A_written_zip_depends_only_on_the_names_and_content()
    {
        Folder("a/é.png", "m.txt", "z.png").Dispose();
        var archive = new MemoryStream(TestZips.Deflated(("./z.png", Image), ("..\\a\\é.png", Image)));
        using var other = Zip.Open(archive, leaveOpen: false);

        var written = TestImages.Written(FileChoice.Among(MemberFile.InFolder(_folder.Root)).WriteZip);

        using var back = written.AsDataSet();
        Assert.Equal(written, TestImages.Written(FileChoice.Among(MemberFile.InZip(other, archive)).WriteZip));
        Assert.Equal(["a/é.png", "z.png"], back.Names());
        Assert.Equal(Image, back.Images!.ReadBytes(1));
    }

    [Theory]
    [InlineData("npy-folder")]
    [InlineData("cifar")]
    [InlineData("mixed")]
    public void A_folder_of_any_content_has_the_same_images_once_it_is_packed(string name)
    {
        using var folder = TestImages.OpenData($"scoring/{name}");

        using var packed = TestImages
            .Written(FileChoice.Among(MemberFile.InFolder(Repository.Data($"scoring/{name}"))).WriteZip)
            .AsDataSet();

        Assert.Equal(folder.Pixels(), packed.Pixels());
    }

    [Fact]
    public void Cifars_training_batches_follow_one_another_in_either_form()
    {
        static byte[] Record(byte value) => [9, .. Enumerable.Repeat(value, 3072)];
        _folder.Write("data_batch_1", File.ReadAllBytes(Repository.Data("scoring/cifar/data_batch_1")));
        _folder.Write("data_batch_2.bin", [.. Record((byte)'<'), .. Record(2)]);
        _folder.Write("test_batch.bin", Record(3));

        using var set = TestImages.OpenFolder(_folder.Root);

        Assert.Equal(["data_batch_1[5]", "data_batch_2.bin[0]", "data_batch_2.bin[1]"], set.Names()[5..]);
        Assert.Equal([(byte)'<', 2], set.Pictures()[6..].Select(picture => picture.Pixels.Span[0]));
        Assert.Contains("test_batch is left out", Assert.Single(set.Images!.Notes));
    }

    [Fact]
    public void Groups_keep_the_order_and_name_the_first_image_that_cannot_be_read()
    {
        using var set = Folder([.. Enumerable.Range(10, 30).Select(number => $"{number}.png")]);
        var groups = new PictureGroups(set.Images!, range: null, wantedCount: 1);
        int[] wanted = [7, 3, 29, 0, 8, 9];
        IEnumerable<int> Read() =>
            groups
                .Read(wanted, TestContext.Current.CancellationToken)
                .SelectMany(group => group)
                .Select(item => item.Index);

        Assert.Equal(wanted, Read());
        _folder.Write("13.png", "no picture");
        _folder.Write("39.png", "no picture");
        Assert.Contains("'13.png'", Assert.Throws<InvalidDataException>(() => Read().ToList()).Message);
    }

    public void Dispose() => _folder.Dispose();

    private DataSet Folder(params string[] names)
    {
        foreach (var name in names)
        {
            _folder.Write(name, Image);
        }

        return TestImages.OpenFolder(_folder.Root);
    }
}
