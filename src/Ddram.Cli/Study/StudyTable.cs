using Ddram.Cli.Terminal;

namespace Ddram.Cli.Study;

/// <summary>What <c>ddram study</c> prints.</summary>
internal static class StudyTable
{
    public static void Print(DimensionStudy study)
    {
        Console.WriteLine($"Calls to bring the error to {study.Accuracy}. The error is {study.Measure}.");
        Console.WriteLine(
            study.Floor > 0
                ? $"Its Monte Carlo floor is {study.Floor:G2} in dimension {study.Dimensions[^1]:N0}, and grows as √d."
                : "No sample is drawn, so it has no Monte Carlo floor."
        );

        string[] headings = ["solver", .. study.Dimensions.Select(dimension => $"d={dimension}"), "exponent"];
        TextTable.Print([headings, .. study.Calls.Keys.Select(solver => Row(study, solver))], textColumns: 1);
        if (study.Calls.Values.Any(calls => calls.Contains(null)))
        {
            Console.WriteLine(
                "≤ means that the fewest steps tried were accurate already. An exponent needs three other points."
            );
        }
    }

    private static string[] Row(DimensionStudy study, string solver)
    {
        var fewestTried = study.Trials[solver][0].Nfe;
        return
        [
            StudySolver.Named(solver).Label,
            .. study.Calls[solver].Select(calls => calls is null ? $"≤{fewestTried}" : $"{calls:N0}"),
            study.Exponents[solver] is { } exponent ? $"{exponent:0.00}" : "-",
        ];
    }
}
