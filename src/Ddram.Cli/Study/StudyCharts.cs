using System.Text;
using Ddram.Report;
using Ddram.Report.Charts;

namespace Ddram.Cli.Study;

internal static class StudyCharts
{
    /// <summary>Calls against dimension, beside lines that grow as √d and as d from the highest first point.</summary>
    public static byte[] Calls(DimensionStudy study, string measure)
    {
        List<ChartLine> lines = [.. study.Calls.Keys.Select((solver, index) => CallsLine(study, solver, index))];
        var firstPoints = lines.SelectMany(line => line.Points.Take(1));
        var start = firstPoints.MaxBy(point => point.Y) ?? new ChartPoint(study.Dimensions[0], 1);
        ChartLine Growing(string label, double power, LineStyle style)
        {
            ChartPoint At(double d) => new(d, 2 * start.Y * Math.Pow(d / start.X, power));
            return new ChartLine(label, style, [At(start.X), At(study.Dimensions[^1])]);
        }

        lines.Add(Growing("√d", power: 0.5, LineStyle.Dashed));
        lines.Add(Growing("d", power: 1, LineStyle.Dotted));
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
        List<ChartLine> lines = [.. study.Trials.Keys.Select((solver, index) => ErrorLine(study, solver, index))];
        double[] steps = [.. lines.SelectMany(line => line.Points).Select(point => point.X)];
        ChartLine Level(string label, double level, LineStyle style) =>
            new(label, style, [new(steps.Min(), level), new(steps.Max(), level)]);

        lines.Add(Level("accuracy", study.Accuracy, LineStyle.Dashed));
        if (study.Floor > 0)
        {
            lines.Add(Level("Monte Carlo floor", study.Floor, LineStyle.Dotted));
        }

        return Draw(
            $"{study.Target}: error against step size",
            $"in dimension {study.Dimensions[^1]:N0}",
            Axis.Spanning("step size in OU time", steps.Select(step => (step, (double?)null))),
            measure,
            lines
        );
    }

    private static ChartLine CallsLine(DimensionStudy study, string solver, int index)
    {
        List<ChartPoint> points = [];
        foreach (var (dimension, calls) in study.Dimensions.Zip(study.Calls[solver]))
        {
            if (calls is not null)
            {
                points.Add(new ChartPoint(dimension, calls.Value));
            }
        }

        var label = StudySolver.Named(solver).Label;
        if (study.Exponents[solver] is { } exponent)
        {
            label += $", exponent {exponent:0.00}";
        }
        else if (points.Count == 0)
        {
            label += $", ≤{study.Trials[solver][0].Nfe} calls";
        }

        return new ChartLine(label, new LineStyle(index), [.. points]);
    }

    private static ChartLine ErrorLine(DimensionStudy study, string solver, int index)
    {
        // The coarsest steps can be off by many powers of ten, which would flatten the rest.
        var shown = study.Trials[solver].Where(trial => trial.Error > 0 && trial.Error < 1e6 * study.Accuracy);
        var points = shown.Select(trial => new ChartPoint(trial.StepSize, trial.Error ?? 0)).Reverse();
        return new ChartLine(StudySolver.Named(solver).Label, new LineStyle(index), [.. points]);
    }

    private static byte[] Draw(string title, string subtitle, Axis x, string yTitle, List<ChartLine> lines)
    {
        var y = Axis.Spanning(yTitle, lines.SelectMany(line => line.Points).Select(point => (point.Y, point.Error)));
        return Encoding.UTF8.GetBytes(Markup.Write(new LineChart(title, subtitle, x, y, lines).Draw()) + "\n");
    }
}
