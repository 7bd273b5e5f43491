using Ddram.Cli.Events;
using Ddram.Jobs;

namespace Ddram.Cli.Terminal;

/// <summary>What a dry run prints.</summary>
internal static class PlanText
{
    public static void Print(PlanEvent plan)
    {
        var runs = Amounts.Count(plan.Runs.Count, "run");
        var samples = plan.SeedCount is { } seeds ? Amounts.Count(seeds, "seed") : "given images";
        Console.WriteLine(UserMessages.WithoutControlCharacters($"{plan.Name} ({plan.Id}): {runs} of {samples}"));

        string[][] rows =
        [
            ["run", "NFE", "calls", "storage", "chunks", "stored"],
            .. plan.References.Select(images => Row($"reference {images.Name}", images)),
            .. plan.Runs.Select(run => run.SameAs is null ? Row(run.Name, run) : SharedRow(run)),
            ["the job's files", "", "", Amounts.Bytes(plan.FileBytes), "", ""],
        ];
        TextTable.Print([.. rows.Select(row => plan.Left is null ? row[..^1] : row)], textColumns: 1);

        Console.WriteLine($"In all: {Describe(plan.Whole)}.");
        Console.WriteLine(
            plan.Left is null
                ? "Add --out or --store to see what is already stored."
                : $"Left to do: {Describe(plan.Left)}."
        );
        Console.WriteLine($"Export: {plan.Export}.");
    }

    private static string[] Row(string name, PlannedSet set) =>
        [
            name,
            Nfe(set),
            $"{set.Whole.Calls:N0}",
            Amounts.Bytes(set.Whole.Bytes),
            $"{set.Whole.Chunks:N0}",
            $"{set.StoredChunks:N0}",
        ];

    private static string[] SharedRow(PlannedSet run) =>
        [$"{run.Name} (the samples of {run.SameAs})", Nfe(run), "", "", "", ""];

    private static string Nfe(PlannedSet set) => set.Nfe is null ? "-" : $"{set.Nfe}";

    private static string Describe(WorkAmount work) =>
        $"{Amounts.Count(work.Calls, "denoiser call")}, {Amounts.Count(work.Chunks, "chunk")}, "
        + $"{Amounts.Bytes(work.Bytes)} in the store";
}
