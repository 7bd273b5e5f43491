using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Formats.Tables;

namespace Ddram.Formats;

internal enum FileKind
{
    Other,
    Json,
    Zip,
    Npy,
    Pickle,
    Safetensors,
    Gzip,
    Tar,
    Parquet,
    Arrow,

    /// <summary>MNIST's file of images.</summary>
    Idx,

    /// <summary>CIFAR-10's records, each of a label and a picture.</summary>
    CifarBinary,
}

/// <summary>
/// Tells files apart by their first bytes, since a stored file has no name and a user's may have the wrong one.
/// </summary>
internal static class FileKinds
{
    private const int StartBytes = 512;

    private const int TarMarkAt = 257;

    /// <summary>White space, byte-order marks and the zero bytes of UTF-16.</summary>
    private static ReadOnlySpan<byte> TextPadding =>
        [(byte)' ', (byte)'\t', (byte)'\r', (byte)'\n', 0, 0xEF, 0xBB, 0xBF, 0xFF, 0xFE];

    /// <summary>The kind of a model's or an extractor's file. It leaves the stream where it was.</summary>
    /// <exception cref="InvalidDataException">The file is one of the things that a failed download leaves.</exception>
    public static FileKind Of(Stream stream)
    {
        var start = Peek(stream);
        if (IsSafetensors(start))
        {
            return FileKind.Safetensors;
        }

        var kind = ByMagicNumber(start) ?? OfText(start);
        if (kind == FileKind.Gzip)
        {
            throw new InvalidDataException("it is compressed with gzip. Unpack it first.");
        }

        return kind;
    }

    /// <summary>The kind of a file of images, features or statistics. It leaves the stream where it was.</summary>
    /// <exception cref="InvalidDataException">
    /// The file is of no such kind. The message says what it is, if that is known.
    /// </exception>
    public static FileKind OfDataSet(Stream stream)
    {
        ReadOnlySpan<byte> start = Peek(stream);

        // A tar starts with a file's name, which may look like anything else.
        if (start.Length > TarMarkAt && start[TarMarkAt..].StartsWith("ustar"u8))
        {
            return FileKind.Tar;
        }

        if (ByMagicNumber(start) is { } kind)
        {
            return kind;
        }

        if (start.StartsWith(Table.ParquetMagic))
        {
            return FileKind.Parquet;
        }

        if (start.StartsWith(Table.ArrowFileMagic) || start.StartsWith(ArrowMessage.Mark))
        {
            return FileKind.Arrow;
        }

        if (start is [0, 0, 8, 3, ..])
        {
            return FileKind.Idx;
        }

        // It has no magic number, so this guess is never made for a model.
        if (Cifar.CouldBeBinary(start[0], stream.Length - stream.Position))
        {
            return FileKind.CifarBinary;
        }

        throw new InvalidDataException(WhyNoDataSet(start));
    }

    private static byte[] Peek(Stream stream)
    {
        var start = stream.ReadUpTo(StartBytes);
        stream.Seek(-start.Length, SeekOrigin.Current);
        return start;
    }

    // The length of its JSON comes first, and may look like any of the magic numbers.
    private static bool IsSafetensors(ReadOnlySpan<byte> start) => start is [_, _, _, _, 0, 0, 0, 0, (byte)'{', ..];

    private static FileKind? ByMagicNumber(ReadOnlySpan<byte> start) =>
        start switch
        {
            [] => throw new InvalidDataException("it is empty."),
            [(byte)'P', (byte)'K', 3 or 5, ..] => FileKind.Zip,
            [0x80, >= 2 and <= 5, ..] => FileKind.Pickle,
            [0x1F, 0x8B, ..] => FileKind.Gzip,
            _ when start.StartsWith(Npy.Magic) => FileKind.Npy,
            _ => null,
        };

    private static FileKind OfText(ReadOnlySpan<byte> start)
    {
        RefuseFailedDownload(start);
        return start.TrimStart(TextPadding) is [(byte)'{' or (byte)'/', ..] ? FileKind.Json : FileKind.Other;
    }

    private static void RefuseFailedDownload(ReadOnlySpan<byte> start)
    {
        if (start.StartsWith("version https://git-lfs"u8))
        {
            throw new InvalidDataException("it is a Git LFS pointer, not the file itself. Run 'git lfs pull'.");
        }

        if (start.TrimStart(TextPadding) is [(byte)'<', ..])
        {
            throw new InvalidDataException(
                "it is a web page, such as a log-in or error page that was saved in place of the download. Get "
                    + "the file again."
            );
        }
    }

    private static string WhyNoDataSet(ReadOnlySpan<byte> start)
    {
        RefuseFailedDownload(start);
        if (ImageFormats.Of(start) is not null)
        {
            return "it is a single image. Name a folder or an archive of images.";
        }

        const string Unpack = "which is not read. Unpack it first.";
        const string Export = "which is not read. Save its images to a folder, or as one .npy array.";
        return start switch
        {
            [0, 0, 8, 1, ..] => "it holds MNIST's labels. Name the file of images, such as train-images-idx3-ubyte.",
            _ when start.StartsWith("BZh"u8) => $"it is compressed with bzip2, {Unpack}",
            [0xFD, (byte)'7', (byte)'z', ..] => $"it is compressed with xz, {Unpack}",
            [0x28, 0xB5, 0x2F, 0xFD, ..] => $"it is compressed with Zstandard, {Unpack}",
            [(byte)'7', (byte)'z', 0xBC, ..] => $"it is a 7-Zip archive, {Unpack}",
            _ when start.StartsWith("Rar!"u8) => $"it is a RAR archive, {Unpack}",
            [0x89, (byte)'H', (byte)'D', (byte)'F', ..] => $"it is an HDF5 file, {Export}",
            _ when IsSafetensors(start) => $"it is a safetensors file, {Export}",
            _ when start.StartsWith("PARE"u8) => "it is an encrypted Parquet file, which is not read.",
            _ => "it is neither images, features nor statistics in a form that is read: a folder, zip, tar, "
                + "Parquet, Arrow, .npy, .npz, torch.save, a pickle, MNIST or CIFAR-10.",
        };
    }
}
