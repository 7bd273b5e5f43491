using System.Diagnostics;
using Ddram.Coordinator.Status;
using Ddram.Jobs;
using Ddram.Shared.Records;
using Spectre.Console;

namespace Ddram.Cli.Terminal;

/// <summary>Shows a job's progress until it ends: as a bar on a terminal, and as plain lines otherwise.</summary>
internal static class ProgressView
{
    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(10);

    // The wait between polls grows from the first of these to the second. So a short job is seen to end at once,
    // and a long one costs its store only two calls a second.
    private const int FirstWaitMilliseconds = 20;
    private const int LongestWaitMilliseconds = 500;

    public static Task<JobStatus> WatchAsync(Func<Task<JobStatus>> poll, CancellationToken cancellation)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });
        var canDrawBar = !Console.IsErrorRedirected && console.Profile.Capabilities.Ansi;
        return canDrawBar ? DrawBarAsync(console, poll, cancellation) : PrintLinesAsync(poll, cancellation);
    }

    public static string Describe(JobStatus status) =>
        status switch
        {
            { Trouble: { } trouble } => $"held up: {UserMessages.WithoutControlCharacters(trouble)}",
            { ChunksLeft: 0 } => "scoring",
            { CallsPerSecond: { } rate, SecondsLeft: { } left } =>
                $"{Amounts.Rate(rate, status.HasGivenImages)}, {Amounts.Duration(left)} left",
            _ => "waiting for a worker to begin",
        };

    private static Task<JobStatus> PrintLinesAsync(Func<Task<JobStatus>> poll, CancellationToken cancellation)
    {
        var sinceLine = Stopwatch.StartNew();
        return PollAsync(poll, Print, cancellation);

        void Print(JobStatus status)
        {
            if (sinceLine.Elapsed >= BetweenLines)
            {
                sinceLine.Restart();
                UserMessages.Note($"{Amounts.Percent(status.Progress), 4}  {Describe(status)}");
            }
        }
    }

    private static Task<JobStatus> DrawBarAsync(
        IAnsiConsole console,
        Func<Task<JobStatus>> poll,
        CancellationToken cancellation
    )
    {
        // Spectre would hide the bar when standard output goes to a file, though the bar is on standard error.
        console.Profile.Capabilities.Interactive = true;
        var progress = console
            .Progress()
            .AutoClear(true)
            .Columns(
                new ProgressBarColumn { Width = 30 },
                new PercentageColumn(),
                new TaskDescriptionColumn { Alignment = Justify.Left }
            );
        return progress.StartAsync(context =>
        {
            var bar = context.AddTask("starting", maxValue: 1);
            return PollAsync(poll, Draw, cancellation);

            void Draw(JobStatus status) => bar.Value(status.Progress).Description(Describe(status).EscapeMarkup());
        });
    }

    private static async Task<JobStatus> PollAsync(
        Func<Task<JobStatus>> poll,
        Action<JobStatus> show,
        CancellationToken cancellation
    )
    {
        var wait = FirstWaitMilliseconds;
        var status = await poll();
        while (status.State == JobPhase.Active)
        {
            show(status);
            await Task.Delay(wait, cancellation);
            wait = Math.Min(wait + (wait / 8), LongestWaitMilliseconds);
            status = await poll();
        }

        return status;
    }
}
