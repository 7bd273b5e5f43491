using System.IO.Compression;
using Ddram.Formats.Images;

namespace Ddram.Tests.Formats;

public sealed class ImageSetTests : IDisposable
{
    private static readonly byte[] Image = File.ReadAllBytes(Repository.Data("images/clean/00.png"));

    private readonly string _folder = Directory.CreateTempSubdirectory("ddram-test-").FullName;

    [Theory]
    [InlineData("gamma-chunk", 0)]
    [InlineData("mixed-formats", 0)]
    [InlineData("nested-with-litter", 3)]
    [InlineData("opaque-alpha", 0)]
    [InlineData("palette", 0)]
    [InlineData("rgb", 0)]
    [InlineData("dataset.zip", 2)]
    public void Every_way_of_saving_gives_the_same_pictures(string name, int skipped)
    {
        var path = Repository.Data($"images/{name}");
        using ImageSet clean = ImageSet.OpenFolder(Repository.Data("images/clean")),
            set = File.Exists(path) ? ImageSet.OpenZip(File.OpenRead(path)) : ImageSet.OpenFolder(path);

        Assert.Equal((6, skipped), (set.Names.Count, set.Skipped));
        Assert.All(set.Pictures(), picture =>
            Assert.Equal((1, 28, 28), (picture.Channels, picture.Height, picture.Width))
        );
        Assert.Equal(
            clean.Pictures().Select(picture => picture.Pixels.ToArray()),
            set.Pictures().Select(picture => picture.Pixels.ToArray())
        );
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
            "notes.txt"
        );

        Assert.Equal(["B.png", "a.png", "a/b/c/10.JPEG", "a/b/c/9.png", "x.png/é.png"], set.Names);
        Assert.Equal(3, set.Skipped);
    }

    [Fact]
    public void Links_are_followed_but_no_folder_counts_twice()
    {
        Folder("set/real/0.png", "outside/1.png", "stray.png").Dispose();
        foreach (
            var (link, target) in new[]
            {
                ("set/real/loop", ".."),
                ("set/up", ".."),
                ("set/alias", "real"),
                ("set/more", "../outside"),
                ("outside/back", "../set"),
                ("entrance", "set"),
            }
        )
        {
            Directory.CreateSymbolicLink(Path.Combine(_folder, link), target);
        }

        File.CreateSymbolicLink(Path.Combine(_folder, "set/linked.png"), "../stray.png");
        using var set = ImageSet.OpenFolder(Path.Combine(_folder, "entrance/"));

        Assert.Equal(["linked.png", "more/1.png", "real/0.png"], set.Names);
        Assert.Equal(Image, set.ReadBytes(0));
    }

    [Fact]
    public void An_image_that_is_cut_off_gone_or_too_large_is_named()
    {
        using var set = Folder("a/cut.png", "b/gone.png", "c/large.png");
        File.WriteAllBytes(Path.Combine(_folder, "a/cut.png"), Image[..300]);
        File.Delete(Path.Combine(_folder, "b/gone.png"));
        using (var large = File.OpenWrite(Path.Combine(_folder, "c/large.png")))
        {
            large.SetLength(ImageSet.MaxImageBytes + 1);
        }

        string Refusal(int index) => Assert.Throws<InvalidDataException>(() => set.Read(index)).Message;
        Assert.Matches("'a/cut.png'.*cut off", Refusal(0));
        Assert.Contains("'b/gone.png'", Refusal(1));
        Assert.Matches("'c/large.png'.*256 MB", Refusal(2));
    }

    [Fact]
    public void A_set_without_images_is_refused() =>
        Assert.Contains("holds no PNG", Assert.Throws<InvalidDataException>(() => Folder("0.tiff")).Message);

    [Fact]
    public void A_cut_off_zip_is_refused_and_its_stream_closed()
    {
        var stream = new MemoryStream(File.ReadAllBytes(Repository.Data("images/dataset.zip"))[..3000]);

        Assert.Contains("cut off", Assert.Throws<InvalidDataException>(() => ImageSet.OpenZip(stream)).Message);
        Assert.False(stream.CanRead);
    }

    [Fact]
    public void A_written_zip_depends_only_on_the_names_and_content()
    {
        using var source = new MemoryStream();
        using (var zip = new ZipArchive(source, ZipArchiveMode.Create, leaveOpen: true))
        {
            foreach (var name in new[] { "./z.png", "a\\é.png" })
            {
                using var entry = zip.CreateEntry(name).Open();
                entry.Write(Image);
            }
        }

        using ImageSet folder = Folder("a/é.png", "m.txt", "z.png"),
            zipped = ImageSet.OpenZip(new MemoryStream(source.ToArray()));
        using MemoryStream first = new(),
            second = new();
        folder.WriteZip(first);
        zipped.WriteZip(second);
        using var back = ImageSet.OpenZip(new MemoryStream(first.ToArray()));

        Assert.Equal(first.ToArray(), second.ToArray());
        Assert.Equal(["a/é.png", "z.png"], back.Names);
        Assert.Equal(Image, back.ReadBytes(1));
        Assert.True(first.CanWrite);
    }

    public void Dispose() => Directory.Delete(_folder, recursive: true);

    private ImageSet Folder(params string[] names)
    {
        foreach (var file in names.Select(name => new FileInfo(Path.Combine(_folder, name))))
        {
            file.Directory!.Create();
            File.WriteAllBytes(file.FullName, Image);
        }

        return ImageSet.OpenFolder(_folder);
    }
}
