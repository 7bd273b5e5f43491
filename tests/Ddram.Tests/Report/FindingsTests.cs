using System.Xml.XPath;
using static Ddram.Tests.Report.MadeUpResult;

namespace Ddram.Tests.Report;

public sealed class FindingsTests
{
    private static readonly MadeUpResult Three = Of(
        "{solver: [euler, rmd, heun], nfe: 16}",
        [Distance(10), Distance(8), Distance(20)]
    );

    [Fact]
    public async Task A_clear_winner_is_named_with_its_lead_and_the_interval()
    {
        var (headline, findings) = await ReadAsync(Three.Comparing(0, 2, 1).Comparing(1, 2, 1).Comparing(1, 0, 0.5));

        Assert.Equal("rmd is clearly best at NFE 15–16.", headline);
        Assert.Equal(
            [
                "rmd is better than euler, the next best, by 2.00 (20%). "
                    + "Extrapolated FD_DINOv2 8.000 against 10.00. 95% interval of the gap: 1.50 to 2.50.",
            ],
            findings
        );
    }

    [Fact]
    public async Task A_lead_is_not_clear_while_any_rival_is_unbeaten()
    {
        var (headline, findings) = await ReadAsync(Three.Comparing(1, 0, 0.5).Comparing(1, 2, 13));

        Assert.Equal("No sampler is clearly better than all the others.", headline);
        Assert.StartsWith("rmd is below heun by 12.0 (60%), which may be chance.", findings.Single());
        Assert.EndsWith("-1.00 to 25.0. Clearly ahead of 1 of the 2 other runs.", findings.Single());
    }

    [Fact]
    public async Task Two_samplers_that_are_one_method_share_the_lead()
    {
        var made = Of("{solver: [euler, exponential-euler, rmd], nfe: 4}", [Distance(1), Distance(1), Distance(4)])
            .Comparing(0, 1, 0);

        var (headline, findings) = await ReadAsync(made.Comparing(0, 2, 1).Comparing(1, 2, 1));

        Assert.Equal("euler (tied with exponential-euler) is clearly best at NFE 4.", headline);
        Assert.Contains("is better than rmd by 3.00 (75%).", findings.Single());
        Assert.StartsWith(
            "euler and exponential-euler have the same score.",
            (await ReadAsync(made)).Findings.Single()
        );
    }

    [Fact]
    public async Task A_finding_quotes_the_extrapolated_distances_and_no_share_of_a_negative_one()
    {
        var made = Of("{solver: [euler, rmd], nfe: 4}", [Extrapolating(2, to: 1.5), Extrapolating(3, to: -0.5)])
            .Comparing(1, 0, 1);

        Assert.StartsWith(
            "rmd is better than euler by 2.00. Extrapolated FD_DINOv2 -0.5000 against 1.500.",
            (await ReadAsync(made)).Findings.Single()
        );
    }

    [Fact]
    public async Task Without_an_interval_no_sampler_is_called_better()
    {
        var (headline, findings) = await ReadAsync(Three.Comparing(1, 0, null).Comparing(1, 2, null));

        Assert.Equal("There are too few samples to say which sampler is better.", headline);
        Assert.DoesNotContain("better", findings.Single());
    }

    [Theory]
    [InlineData(3, "rmd is clearly best at every NFE compared.")]
    [InlineData(2.05, "rmd is clearly best at NFE 8. Elsewhere none is clearly ahead.")]
    [InlineData(1, "rmd is clearly best at NFE 8; euler at NFE 64.")]
    public async Task The_headline_says_where_each_sampler_wins(double euler, string expected)
    {
        var made = Of(
                "{solver: [rmd, euler], nfe: [8, 64]}",
                [Distance(10), Distance(2), Distance(30), Distance(euler)]
            )
            .Comparing(0, 2, 1);

        Assert.Equal(
            expected,
            (await ReadAsync(euler > 2 ? made.Comparing(1, 3, 0.1) : made.Comparing(3, 1, 0.1))).Headline
        );
    }

    [Theory]
    [InlineData(1, "rmd is clearly the best solver at NFE 8.")]
    [InlineData(30, "No sampler is clearly better than all the others.")]
    public async Task A_solver_whose_own_runs_are_too_close_to_rank_wins_if_it_beats_all_other_runs(
        double reach,
        string expected
    )
    {
        var made = Of(
            "{solver: [rmd, euler], nfe: 8, process: [vp, ve]}",
            [Distance(2), Distance(2.1), Distance(10), Distance(20)]
        );

        Assert.Equal(
            expected,
            (await ReadAsync(made.Comparing(0, 1, 1).Comparing(0, 2, 1).Comparing(0, 3, reach))).Headline
        );
    }

    [Theory]
    [InlineData(9, "rmd is clearly the best solver at every NFE compared.")]
    [InlineData(1, "euler is clearly best at NFE 64. Elsewhere none is clearly ahead.")]
    public async Task A_solver_is_named_only_if_it_wins_at_every_NFE(double euler, string expected)
    {
        var made = Of(
                "[{nfe: 8}, {nfe: 8, midpoint: uniform}, {solver: euler, nfe: [8, 64]}, {nfe: 64}]",
                [Distance(2), Distance(2.1), Distance(10), Distance(euler), Distance(1.5)]
            )
            .Comparing(0, 1, 1)
            .Comparing(0, 2, 1);

        Assert.Equal(
            expected,
            (await ReadAsync(euler > 5 ? made.Comparing(4, 3, 1) : made.Comparing(3, 4, 0.1))).Headline
        );
    }

    [Fact]
    public async Task A_single_run_gets_its_distance_and_no_verdict()
    {
        var (headline, findings) = await ReadAsync(Of("{nfe: 8}", [Distance(12.345678)]));

        Assert.Equal("The FD_DINOv2 is 12.35 ± 0.25, from rmd at NFE 8.", headline);
        Assert.Empty(findings);
    }

    private static async Task<(string? Headline, string[] Findings)> ReadAsync(MadeUpResult made)
    {
        var page = await made.PageAsync();
        return (
            page.XPathSelectElement("//p[@class='headline']")?.Value,
            [.. page.XPathSelectElements("//ul[@class='findings']//p").Select(finding => finding.Value)]
        );
    }
}
