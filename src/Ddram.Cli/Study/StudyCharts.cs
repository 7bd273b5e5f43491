using System.Text;
using Ddram.Report;
using Ddram.Report.Charts;

namespace Ddram.Cli.Study;

internal static class StudyCharts
{
    /// <summary>Calls against dimension, beside lines that grow as √d and as d from the highest first point.</summary>
    public static byte[] Calls(DimensionStudy study, string measure)
    {
        List<ChartLine> lines =
        [
            .. study.Calls.Select(
                (solver, index) =>
                    new ChartLine(
                        study.Exponents[solver.Key] is { } exponent ? $"{solver.Key}, exponent {exponent:0.00}"
                            : solver.Value.All(calls => calls is null)
                                ? $"{solver.Key}, ≤{study.Trials[solver.Key][0].Nfe} calls"
                            : solver.Key,
                        new LineStyle(index),
                        [
                            .. study
                                .Dimensions.Zip(solver.Value)
                                .Where(point => point.Second is not null)
                                .Select(point => new ChartPoint(point.First, point.Second ?? 0)),
                        ]
                    )
            ),
        ];
        var start = lines.SelectMany(line => line.Points.Take(1)).MaxBy(point => point.Y)
            ?? new ChartPoint(study.Dimensions[0], 1);
        foreach (var (label, power, style) in new[] { ("√d", 0.5, LineStyle.Dashed), ("d", 1, LineStyle.Dotted) })
        {
            lines.Add(
                new ChartLine(
                    label,
                    style,
                    [
                        .. new[] { start.X, study.Dimensions[^1] }.Select(d => new ChartPoint(
                            d,
                            2 * start.Y * Math.Pow(d / start.X, power)
                        )),
                    ]
                )
            );
        }

        return Draw(
            $"{study.Target}: calls against dimension",
            $"to bring the {measure} to {study.Accuracy}",
            Axis.Through("dimension d", [.. study.Dimensions.Select(d => (double)d)]),
            "denoiser calls",
            lines
        );
    }

    public static byte[] Errors(DimensionStudy study, string measure)
    {
        // The coarsest steps can be off by many powers of ten, which would flatten the rest.
        List<ChartLine> lines =
        [
            .. study.Trials.Select(
                (solver, index) =>
                    new ChartLine(
                        solver.Key,
                        new LineStyle(index),
                        [
                            .. solver
                                .Value.Where(trial => trial.Error > 0 && trial.Error < 1e6 * study.Accuracy)
                                .Select(trial => new ChartPoint(trial.StepSize, trial.Error ?? 0))
                                .Reverse(),
                        ]
                    )
            ),
        ];
        double[] steps = [.. lines.SelectMany(line => line.Points).Select(point => point.X)];
        foreach (
            var (label, level, style) in new[]
            {
                ("accuracy", study.Accuracy, LineStyle.Dashed),
                ("Monte Carlo floor", study.Floor, LineStyle.Dotted),
            }.Where(guide => guide.Item2 > 0)
        )
        {
            lines.Add(new ChartLine(label, style, [new(steps.Min(), level), new(steps.Max(), level)]));
        }

        return Draw(
            $"{study.Target}: error against step size",
            $"in dimension {study.Dimensions[^1]:N0}",
            Axis.Spanning("step size in OU time", steps.Select(step => (step, (double?)null))),
            measure,
            lines
        );
    }

    private static byte[] Draw(string title, string subtitle, Axis x, string yTitle, List<ChartLine> lines)
    {
        var y = Axis.Spanning(yTitle, lines.SelectMany(line => line.Points).Select(point => (point.Y, point.Error)));
        return Encoding.UTF8.GetBytes(Markup.Write(new LineChart(title, subtitle, x, y, lines).Draw()) + "\n");
    }
}
