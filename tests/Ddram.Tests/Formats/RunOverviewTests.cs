using System.IO.Compression;
using Ddram.Tests.Cli;

namespace Ddram.Tests.Formats;

public sealed class RunOverviewTests
{
    [Theory]
    [InlineData("000000/000001.png grid.png", "000000/000001.png")]
    [InlineData("runs/a/000000/000001.png runs/a/grid.png", "runs/a/000000/000001.png")]
    [InlineData("cat.png grid.png", "cat.png grid.png")]
    [InlineData("a/000000/000001.png b/000000/000001.png", "a/000000/000001.png b/000000/000001.png")]
    public void Only_the_overview_of_a_run_is_left_out(string files, string used)
    {
        Assert.Equal(used, Names(files, zipped: false));
        Assert.Equal(used, Names(files, zipped: true));
    }

    [Fact]
    public void The_pictures_of_two_runs_are_not_mixed() =>
        Assert.Contains(
            "2 runs",
            Assert
                .Throws<InvalidDataException>(() =>
                    Names(
                        "figure.png runs/a/000000/000001.png runs/a/grid.png "
                            + "previous/1f/runs/a/000000/000001.png previous/1f/runs/a/grid.png",
                        zipped: false
                    )
                )
                .Message
        );

    [Theory]
    [InlineData("grid.png samples.npy seeds.npy", "'samples.npy'")]
    [InlineData("runs/a/features.npy runs/a/grid.png runs/a/samples.npz", "'runs/a/samples.npz'")]
    public void A_run_that_saved_one_array_is_refused_with_its_name(string files, string name) =>
        Assert.Contains(name, Assert.Throws<InvalidDataException>(() => Names(files, zipped: false)).Message);

    private static string Names(string files, bool zipped)
    {
        using var folder = new TempFolder();
        Array.ForEach(files.Split(' '), file => folder.Write(file, "picture"));
        var zip = new MemoryStream();
        ZipFile.CreateFromDirectory(folder.Root, zip);
        using var set = zipped ? zip.ToArray().AsDataSet() : TestImages.OpenFolder(folder.Root);
        return string.Join(' ', set.Names());
    }
}
