using System.IO.Compression;
using Ddram.Formats.Archives;
using Ddram.Formats.Images;
using Ddram.Formats.Tables;
using Ddram.Tests.Cli;

namespace Ddram.Tests.Formats;

public sealed class TableAndShardTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public static TheoryData<string> Tables =>
        [.. Directory.GetFiles(Repository.Data("data-sets/tables")).Select(path => Path.GetFileName(path)).Order()];

    private static byte[] Expected
    {
        get
        {
            using var set = TestImages.OpenData("data-sets/expected.npy");
            return set.Pixels();
        }
    }

    public void Dispose() => _folder.Dispose();

    [Theory]
    [MemberData(nameof(Tables))]
    public void A_table_gives_its_images_in_any_order_however_pyarrow_wrote_it(string name)
    {
        using var set = TestImages.OpenData($"data-sets/tables/{name}");

        var backwards = Enumerable.Range(0, 30).Reverse().Select(index => set.Images!.Read(index)).ToList();

        Assert.Equal(Expected, backwards.AsEnumerable().Reverse().SelectMany(picture => picture.Pixels.ToArray()));
        Assert.Equal(Expected, set.Pixels());
        Assert.Empty(set.Images!.Notes);
    }

    [Fact]
    public void A_row_group_is_unpacked_a_page_at_a_time()
    {
        var table = Table.Open(new MemoryStream(Bytes("tables/plain-pages.parquet")));

        var block = table.Read(new TableColumn("image", "bytes"), row: 17);

        Assert.Equal((30, 16, 4), (table.Rows, block.FirstRow, block.Rows));
    }

    [Theory]
    [InlineData("tars", "*", "shard-001.tar/0001.png")]
    [InlineData("hub/data", "train-*", "train-00000-of-00002.parquet, row 6")]
    [InlineData("saved/train", "*", "data-00000-of-00002.arrow, row 6")]
    public void Shards_are_one_set_in_a_folder_in_either_kind_of_zip_and_gzipped(
        string folder,
        string pattern,
        string seventh
    )
    {
        var shards = Directory
            .GetFiles(Repository.Data($"data-sets/{folder}"), pattern)
            .Select(path => (Name: Path.GetFileName(path), Content: File.ReadAllBytes(path)))
            .ToArray();
        foreach (var (name, content) in shards)
        {
            _folder.Write($"plain/{name}", content);
            _folder.Write($"gzipped/{name.Replace(".tar", ".tar.gz", StringComparison.Ordinal)}", Gzipped(content));
        }

        using var plain = TestImages.OpenFolder(_folder["plain"]);
        using var gzipped = TestImages.OpenFolder(_folder["gzipped"]);
        using var stored = TestImages
            .Written(FileChoice.Among(MemberFile.InFolder(_folder["plain"])).WriteZip)
            .AsDataSet();
        using var deflated = TestZips.Deflated(shards).AsDataSet();

        Assert.All([plain, gzipped, stored, deflated], set => Assert.Equal(Expected, set.Pixels()));
        Assert.Equal(seventh, plain.Names()[6]);
        Assert.Empty(plain.Images!.Notes);

        // A worker that is lent a folder may close it, and come back to it.
        plain.Dispose();
        Assert.Equal(Expected, plain.Pixels());
    }

    [Theory]
    [InlineData("hub", "'data/test-*.parquet', 'data/train-*.parquet'")]
    [InlineData("saved", "'test/data-*.arrow', 'train/data-*.arrow'")]
    public void Several_splits_are_named_and_asked_about(string folder, string patterns) =>
        Assert.Contains($"2 splits: {patterns}. Which is meant?", Refusal(folder));

    [Theory]
    [InlineData("in1k-train-0000.tar in1k-train-0001.tar in1k-val-0000.tar", "'in1k-train-*.tar', 'in1k-val-0000.tar'")]
    [InlineData("train/0.tar train/1.tar test/0.tar test/1.tar", "'train/*.tar', 'test/*.tar'")]
    [InlineData("cats-00000-of-00001-9f.parquet dogs-00000-of-00001-3c.parquet", "'cats-*.parquet', 'dogs-*.parquet'")]
    public void Splits_are_told_by_their_usual_names_or_by_their_numbering(string paths, string patterns) =>
        Assert.Contains(
            patterns,
            Assert.Throws<InvalidDataException>(() => ShardNames.RequireOneSplit(paths.Split(' '))).Message
        );

    [Fact]
    public void A_missing_shard_is_noted_and_the_cache_of_datasets_is_left_out()
    {
        _folder.Write("data-00000-of-00002.arrow", Bytes("saved/train/data-00000-of-00002.arrow"));
        _folder.Write("cache-1f3a.arrow", Bytes("tables/stream.arrow"));

        using var set = TestImages.OpenFolder(_folder.Root);

        Assert.Equal(13, set.Images!.Count);
        Assert.Contains("by its names, the whole set has 2 shards, and this has 1.", set.Images.Notes);
    }

    [Fact]
    public void Tars_come_before_the_tables_beside_them_and_one_that_is_cut_off_is_named()
    {
        _folder.Write("0.tar", Bytes("tars/shard-000.tar"));
        _folder.Write("0.parquet", Bytes("odd/addresses.parquet"));
        using var whole = TestImages.OpenFolder(_folder.Root);
        _folder.Write("1.tar", Bytes("tars/shard-001.tar")[..3_072]);
        using var cutOff = TestImages.OpenFolder(_folder.Root);

        Assert.Equal(5, whole.Images!.Count);
        Assert.Contains("shard '1.tar'", Assert.Throws<InvalidDataException>(() => cutOff.Images).Message);
    }

    [Theory]
    [InlineData("only-a-path", "its image 'row 1' cannot be read: the row has no image's bytes")]
    [InlineData("addresses", "Its columns are 'url', 'width'.")]
    [InlineData("source-and-target", "'source', 'target' may each hold the images")]
    [InlineData("no-rows", "it has no rows")]
    [InlineData("bomb", "1,000 times the block's own size")]
    public void A_table_without_clear_images_is_refused_with_the_cause(string name, string cause)
    {
        Assert.Contains(cause, Refusal($"odd/{name}.parquet"));
        Assert.Contains(cause, Refusal($"odd/{name}.arrow"));
    }

    [Theory]
    [InlineData("odd/image-and-mask.parquet")]
    [InlineData("odd/image-and-mask.arrow")]
    public void Of_several_columns_the_one_called_image_is_used_with_a_note(string name)
    {
        using var set = Bytes(name).AsDataSet();

        Assert.Equal(Expected[..(3 * 24)], set.Pixels());
        Assert.Equal(["of its columns 'mask', 'image', only 'image' is used."], set.Images!.Notes);
    }

    [Theory]
    [InlineData("tables/snappy.parquet")]
    [InlineData("tables/stream.arrow")]
    public void A_table_that_is_cut_off_anywhere_is_refused(string name)
    {
        var file = Bytes(name);

        for (var length = 8; length < file.Length; length += 8)
        {
            using var set = file[..length].AsDataSet();
            Assert.Throws<InvalidDataException>(() => set.Images);
        }
    }

    [Fact]
    public void A_page_that_fails_its_checksum_is_refused()
    {
        var file = Bytes("tables/plain-pages.parquet");
        using var set = file.AsDataSet();
        var image = set.Images!.ReadBytes(0);
        byte[] inPage = [.. BitConverter.GetBytes(image.Length), .. image];
        file[file.AsSpan().IndexOf(inPage) + 50] ^= 1;
        using var changed = file.AsDataSet();

        Assert.Contains("damaged", Assert.Throws<InvalidDataException>(() => changed.Images!.ReadBytes(0)).Message);
    }

    [Fact]
    public void Too_many_columns_or_too_long_a_footer_is_refused()
    {
        var schema = new Apache.Arrow.Schema(
            Enumerable
                .Range(0, 2_001)
                .Select(i => new Apache.Arrow.Field($"{i}", new Apache.Arrow.Types.Int8Type(), true)),
            metadata: null
        );
        var wide = TestImages.Written(stream =>
        {
            using var writer = new Apache.Arrow.Ipc.ArrowStreamWriter(stream, schema, leaveOpen: true);
            writer.WriteStart();
            writer.WriteEnd();
        });
        byte[] longFooter = [.. "PAR1"u8, .. BitConverter.GetBytes((64 << 20) + 1), .. "PAR1"u8];

        Assert.Contains(
            "2,000 columns",
            Assert.Throws<InvalidDataException>(() => Table.Open(new MemoryStream(wide))).Message
        );
        Assert.Contains(
            "64 MB",
            Assert.Throws<InvalidDataException>(() => Table.Open(new MemoryStream(longFooter))).Message
        );
    }

    private static byte[] Bytes(string name) => File.ReadAllBytes(Repository.Data($"data-sets/{name}"));

    private static byte[] Gzipped(byte[] content) =>
        TestImages.Written(stream =>
        {
            using var gzip = new GZipStream(stream, CompressionLevel.Fastest, leaveOpen: true);
            gzip.Write(content);
        });

    private static string Refusal(string name) =>
        Assert
            .Throws<InvalidDataException>(() =>
            {
                using var set = TestImages.OpenData($"data-sets/{name}");
                return set.Pixels();
            })
            .Message;
}
