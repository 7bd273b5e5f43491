using System.Text;
using System.Text.Json;
using System.Xml.Linq;
using Ddram.Formats.Numpy;
using Ddram.Tests.ModelJobs;
using Ddram.Tests.Report;
using Microsoft.VisualBasic.FileIO;

namespace Ddram.Tests.Manual;

/// <summary>Reads a result as a user's script would.</summary>
internal static class ResultValues
{
    /// <param name="key">A dot goes into a map, as in "kid.mean".</param>
    public static JsonElement At(this JsonElement json, string key) =>
        key.Split('.').Aggregate(json, (parent, name) => parent.GetProperty(name));

    public static double Number(this JsonElement json, string key) => json.At(key).GetDouble();

    public static JsonElement Scores(this ModelJobUser.ResultFiles files, int run = 0, int metric = 0) =>
        files.Runs[run].At("metrics")[metric];

    public static JsonElement[] Comparisons(this ModelJobUser.ResultFiles files) =>
        [.. files.Result.At("comparisons").EnumerateArray()];

    public static byte[] FileOfRun(this ModelJobUser.ResultFiles files, string name, int run = 0) =>
        files[$"{files.Runs[run].At("directory")}/{name}"];

    public static double[] Features(this ModelJobUser.ResultFiles files, int run = 0) =>
        Npy.Read(new MemoryStream(files.FileOfRun("features.npy", run))).ToDoubles();

    public static XElement Report(this ModelJobUser.ResultFiles files) =>
        MadeUpResult.Body(Encoding.UTF8.GetString(files["report.html"]));

    /// <summary>The job file that the report gives.</summary>
    public static string RepeatText(this ModelJobUser.ResultFiles files) =>
        files.Report().Descendants("pre").Single().Value;

    public static List<Dictionary<string, string>> CsvRows(this ModelJobUser.ResultFiles files)
    {
        using var parser = new TextFieldParser(new MemoryStream(files["results.csv"])) { Delimiters = [","] };
        var header = parser.ReadFields() ?? [];
        var rows = new List<Dictionary<string, string>>();
        while (parser.ReadFields() is { } fields)
        {
            rows.Add(header.Zip(fields).ToDictionary());
        }

        return rows;
    }
}
