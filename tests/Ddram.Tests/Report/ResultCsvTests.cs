using Ddram.Coordinator.Web;
using Ddram.Jobs.Results;
using Ddram.Jobs.Scoring;
using Ddram.Report;
using Microsoft.VisualBasic.FileIO;
using static Ddram.Tests.Report.MadeUpResult;

namespace Ddram.Tests.Report;

public sealed class ResultCsvTests
{
    [Fact]
    public void A_row_holds_every_digit_of_a_runs_scores_and_a_failed_run_has_its_cause()
    {
        var scores = Scores.Of(
            new ScoreValues
            {
                ["frechet"] = 1234.5678901234567,
                ["extrapolated"] = -0.5,
                ["kid.mean"] = 1e-7,
                ["kid.std"] = 2e-8,
                ["recall"] = 0.75,
            },
            note: "Two\nlines"
        );

        var rows = Read(Of("{eta: 0.5, nfe: [8, 16]}", [scores, null]));

        string[] keys =
        [
            "solver",
            "eta",
            "stopEarly",
            "nfe",
            "count",
            "measure",
            "frechet",
            "standardError",
            "extrapolated",
            "kid",
            "kidStd",
            "precision",
            "recall",
            "note",
            "error",
        ];
        Assert.Equal(
            [
                "rmd",
                "0.5",
                "false",
                "8",
                "101",
                "FD_DINOv2",
                "1234.5678901234567",
                "",
                "-0.5",
                "1E-07",
                "2E-08",
                "",
                "0.75",
                "Two\nlines",
                "",
            ],
            keys.Select(key => rows[0][key])
        );
        Assert.Equal(("16", "", "test broke."), (rows[1]["nfe"], rows[1]["frechet"], rows[1]["error"]));
    }

    [Theory]
    [InlineData("=1+1", "'=1+1")]
    [InlineData("+1", "'+1")]
    [InlineData("-1", "'-1")]
    [InlineData(" @SUM(A1)", "' @SUM(A1)")]
    [InlineData("\t=1", "\uFFFD=1")]
    [InlineData("a,\"b\"\r\n=1", "a,\"b\"\uFFFD\n=1")]
    [InlineData("a-b <i>é😀", "a-b <i>é😀")]
    public void A_name_stays_one_field_that_no_spreadsheet_runs(string name, string expected)
    {
        var row = Read(Of("{}", [Distance(1)], name)).Single();

        Assert.All(["job", "model", "extractor", "reference"], key => Assert.Equal(expected, row[key]));
    }

    private static List<Dictionary<string, string>> Read(MadeUpResult made)
    {
        using var parser = new TextFieldParser(new StringReader(ResultCsv.Write(made.Result)))
        {
            Delimiters = [","],
            TrimWhiteSpace = false,
        };
        var (header, rows) = (parser.ReadFields() ?? [], new List<Dictionary<string, string>>());
        while (parser.ReadFields() is { } fields)
        {
            Assert.Equal(header.Length, fields.Length);
            rows.Add(header.Zip(fields).ToDictionary());
        }

        return rows;
    }
}
