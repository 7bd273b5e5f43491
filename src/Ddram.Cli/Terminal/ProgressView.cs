using System.Diagnostics;
using Ddram.Coordinator.Status;
using Ddram.Jobs;
using Spectre.Console;

namespace Ddram.Cli.Terminal;

/// <summary>Shows a job's progress: as a bar on a terminal, and as plain lines otherwise.</summary>
internal sealed class ProgressView
{
    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(10);

    private readonly Stopwatch _sinceLine = new();
    private ProgressTask? _bar;

    public static string Describe(JobStatus status) =>
        status switch
        {
            { Trouble: { } trouble } => $"held up: {UserMessages.WithoutControlCharacters(trouble)}",
            { ChunksLeft: 0 } => "scoring",
            { CallsPerSecond: { } rate, SecondsLeft: { } left } =>
                $"{Amounts.Rate(rate, status.HasGivenImages)}, {Amounts.Duration(left)} left",
            _ => "waiting for a worker to begin",
        };

    public Task<T> WhileWaitingAsync<T>(Func<Task<T>> wait)
    {
        _sinceLine.Restart();
        var console = AnsiConsole.Create(new AnsiConsoleSettings { Out = new AnsiConsoleOutput(Console.Error) });
        if (Console.IsErrorRedirected || !console.Profile.Capabilities.Ansi)
        {
            return wait();
        }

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
            _bar = context.AddTask("starting", maxValue: 1);
            return wait();
        });
    }

    public void Show(JobStatus status)
    {
        if (_bar is not null)
        {
            _bar.Value(status.Progress).Description(Describe(status).EscapeMarkup());
        }
        else if (_sinceLine.Elapsed >= BetweenLines)
        {
            _sinceLine.Restart();
            TerminalView.Say($"{Amounts.Percent(status.Progress), 4}  {Describe(status)}");
        }
    }
}
