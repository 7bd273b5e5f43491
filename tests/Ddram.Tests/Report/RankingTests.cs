using System.Xml.XPath;
using Ddram.Coordinator.Web;
using Ddram.Jobs.Comparisons;
using Ddram.Jobs.Results;
using Ddram.Tests.Cli;
using static Ddram.Tests.Report.MadeUpResult;

namespace Ddram.Tests.Report;

public sealed class RankingTests
{
    [Fact]
    public async Task No_run_is_called_best_while_a_better_one_makes_fewer_calls()
    {
        using var user = new RunFixture();

        var (table, _) = await user.RunAsync(
            """
            model: builtin:gaussian-4
            seeds: 0-4095
            sampler: [{solver: dpmpp-2m, nfe: 7}, {solver: rmd, nfe: 8}, {solver: euler, nfe: 9}]
            metrics: {extractor: identity, reference: exact}
            """
        );

        var page = Body(File.ReadAllText(user.Folder["out/report.html"]));
        Assert.Equal(
            "dpmpp-2m (only 7 calls) is clearly best at NFE 8–9.",
            page.XPathSelectElement("//p[@class='headline']")?.Value
        );
        Assert.Contains(" dpmpp-2m at NFE 7. ", page.XPathSelectElement("//p[@class='best-for-cost']")?.Value);
        Assert.Equal(
            [
                "runs/euler-edm-nfe9 runs/rmd-edm-nfe8 same-cost",
                "runs/dpmpp-2m-edm-nfe7 runs/euler-edm-nfe9 best-cheaper",
                "runs/dpmpp-2m-edm-nfe7 runs/rmd-edm-nfe8 best-cheaper",
            ],
            user.Result()
                .GetProperty("comparisons")
                .EnumerateArray()
                .Select(pair => $"{pair.GetProperty("first")} {pair.GetProperty("second")} {pair.GetProperty("kind")}")
        );
        Assert.Equal(
            [true, false, false],
            user.Runs().Select(run => run.GetProperty("metrics")[0].GetProperty("bestForCost").GetBoolean())
        );
        Assert.StartsWith(
            "dpmpp-2m",
            Assert.Single(table.Split('\n'), row => row.TrimEnd().EndsWith(" yes", StringComparison.Ordinal))
        );
    }

    [Fact]
    public void A_budget_holds_the_runs_that_fall_one_call_short_of_it()
    {
        var runs = Runs([7, 8, 32, 31, 30, 34, 35, 35], _ => 1);

        Assert.Equal(["7–8", "30", "31–32", "34–35"], Budget.Of(runs).Select(budget => budget.Calls));
    }

    [Theory]
    [InlineData(12, 10)]
    [InlineData(80, 3)]
    public void Every_run_meets_the_best_of_those_that_cost_no_more_and_no_pair_comes_twice(int count, int mostCalls)
    {
        var random = new Random(count);
        for (var trial = 0; trial < 50; trial++)
        {
            int[] calls = [.. Enumerable.Range(0, count).Select(_ => random.Next(1, mostCalls + 1))];
            var runs = Ranking.MarkBestForCost(Runs(calls, _ => random.NextDouble()));

            var pairs = Ranking
                .Pairs(runs, metric: 0)
                .Select(pair => (pair.First.Directory, pair.Second.Directory))
                .ToList();

            Assert.Distinct(pairs);
            foreach (var run in runs)
            {
                var budget = Budget.Of(runs).Single(budget => budget.Holds(run));
                var bestSoFar = runs.Where(other => other.Nfe <= budget.Highest).MinBy(other => other.Metrics[0].Value);
                Assert.Equal(bestSoFar == run, run.Metrics[0].BestForCost);

                var best = runs.Where(other => other.Nfe <= run.Nfe).MinBy(other => other.Metrics[0].Value)!;
                Assert.True(best == run || pairs.Contains((best.Directory, run.Directory)));
            }
        }
    }

    [Fact]
    public void Of_runs_that_score_the_same_only_the_cheapest_are_best_for_their_cost()
    {
        var runs = Ranking.MarkBestForCost(Runs([4, 4, 8], _ => 1));

        Assert.Equal([true, true, false], runs.Select(run => run.Metrics[0].BestForCost));
    }

    [Fact]
    public void A_run_without_an_extrapolation_does_not_reorder_those_that_have_one()
    {
        Scores[] scores = [Extrapolating(1.0, to: 0.9), Extrapolating(1.2, to: 0.5), Extrapolating(9, to: null)];

        var runs = Of("{solver: [euler, rmd, ddim], nfe: 4}", scores).Result.Runs;

        Assert.Equal([runs[1], runs[0], runs[2]], Footing.BestFirst(runs, metric: 0));
        Assert.Equal([false, true, false], runs.Select(run => run.Metrics[0].BestForCost));
    }

    private static List<RunResult> Runs(int[] calls, Func<int, double> distance)
    {
        var run = Of("{}", [Distance(1)]).Result.Runs[0];
        return
        [
            .. calls.Select(
                (nfe, index) =>
                    run with
                    {
                        Nfe = nfe,
                        NetworkCalls = nfe,
                        Directory = $"runs/{index}",
                        Metrics = [new MetricResult(Distance(distance(index)))],
                    }
            ),
        ];
    }
}
