using System.Numerics;
using System.Runtime.InteropServices;
using Ddram.Formats;
using Ddram.Formats.Archives;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;

namespace Ddram.Tests.Formats;

internal static class TestImages
{
    /// <summary>Opens a file or a folder of the test data.</summary>
    public static DataSet OpenData(string name)
    {
        var path = Repository.Data(name);
        return File.Exists(path) ? DataSet.Open(File.OpenRead(path)) : OpenFolder(path);
    }

    public static DataSet OpenFolder(string path) =>
        DataSet.Open(FileChoice.Among(MemberFile.InFolder(path)), Scratch.InTemporaryFolder);

    public static DataSet AsDataSet(this byte[] file) => DataSet.Open(new MemoryStream(file));

    public static StatisticsFile AsStatistics(this byte[] file)
    {
        using var set = file.AsDataSet();
        return set.ReadStatistics() ?? throw new InvalidDataException("It holds no statistics.");
    }

    public static ValueSurvey Survey(this DataSet set, ValueRange? given = null) =>
        ValueSurvey.Of(set.Images!, given, TestContext.Current.CancellationToken);

    /// <summary>All its images, read as a job would read them.</summary>
    public static Picture[] Pictures(this DataSet set, ValueRange? given = null)
    {
        var range = set.Survey(given).Range;
        return [.. Enumerable.Range(0, set.Images!.Count).Select(index => set.Images.Read(index, range))];
    }

    /// <summary>The bytes of all its images, one after another.</summary>
    public static byte[] Pixels(this DataSet set, ValueRange? given = null) =>
        [.. set.Pictures(given).SelectMany(picture => picture.Pixels.ToArray())];

    public static string[] Names(this DataSet set) =>
        [.. Enumerable.Range(0, set.Images!.Count).Select(set.Images.NameOf)];

    /// <summary>An .npy file.</summary>
    public static byte[] NpyOf<T>(string type, T[] values, params long[] shape)
        where T : struct, INumber<T> => [.. Npy.Header(type, shape), .. MemoryMarshal.AsBytes(values.AsSpan())];

    /// <summary>What <paramref name="write"/> writes.</summary>
    public static byte[] Written(Action<Stream> write)
    {
        using var stream = new MemoryStream();
        write(stream);
        return stream.ToArray();
    }
}
