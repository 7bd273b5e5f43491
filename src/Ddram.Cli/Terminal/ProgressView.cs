using System.Diagnostics;
using Ddram.Coordinator.Status;
using Ddram.Shared.Jobs;
using Spectre.Console;

namespace Ddram.Cli.Terminal;

/// <summary>Shows a job's progress until it ends: as a bar on a terminal, and as plain lines otherwise.</summary>
internal static class ProgressView
{
    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(10);

    public static async Task<JobStatus> WatchAsync(Func<Task<JobStatus>> poll, CancellationToken cancellation)
    {
        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });
        if (Console.IsErrorRedirected || !console.Profile.Capabilities.Ansi)
        {
            var sinceLine = Stopwatch.StartNew();
            return await PollAsync(
                poll,
                status =>
                {
                    if (sinceLine.Elapsed >= BetweenLines)
                    {
                        sinceLine.Restart();
                        UserMessages.Note($"{Math.Floor(100 * status.Progress), 3}%  {Describe(status)}");
                    }
                },
                cancellation
            );
        }

        // The bar is drawn also when standard output, which Spectre looks at, goes to a file.
        console.Profile.Capabilities.Interactive = true;
        return await console
            .Progress()
            .AutoClear(true)
            .Columns(
                new ProgressBarColumn { Width = 30 },
                new PercentageColumn(),
                new TaskDescriptionColumn { Alignment = Justify.Left }
            )
            .StartAsync(context =>
            {
                var bar = context.AddTask("starting", maxValue: 1);
                return PollAsync(
                    poll,
                    status => bar.Value(status.Progress).Description(Markup.Escape(Describe(status))),
                    cancellation
                );
            });
    }

    public static string Describe(JobStatus status) =>
        status switch
        {
            { Trouble: { } trouble } => $"held up: {UserMessages.WithoutControlCharacters(trouble)}",
            { ChunksLeft: 0 } => "scoring",
            { CallsPerSecond: { } rate, SecondsLeft: { } left } =>
                $"{(rate >= 100 ? $"{rate:N0}" : $"{rate:0.##}")} calls/s, {Amounts.Duration(left)} left",
            _ => "waiting for a worker to begin",
        };

    private static async Task<JobStatus> PollAsync(
        Func<Task<JobStatus>> poll,
        Action<JobStatus> show,
        CancellationToken cancellation
    )
    {
        // A short job is seen to end at once, and a long one costs its store two calls a second.
        for (var wait = 20; ; wait = Math.Min(wait + (wait / 8), 500))
        {
            var status = await poll();
            if (status.State != JobPhase.Active)
            {
                return status;
            }

            show(status);
            await Task.Delay(wait, cancellation);
        }
    }
}
