using System.CommandLine;
using System.Runtime.InteropServices;
using System.Text;
using Ddram.Cli.Events;
using Ddram.Cli.Python;
using Ddram.Cli.Terminal;
using Ddram.Jobs;

namespace Ddram.Cli.Commands;

/// <summary>Runs a command line, and turns each way that it can end into a message and an exit code.</summary>
internal static class CommandRunner
{
    public static async Task<int> RunAsync(RootCommand root, string[] args)
    {
        // Restore the encoding afterwards: on Windows it belongs to the console, and outlasts this process.
        var encoding = Console.OutputEncoding;
        Console.OutputEncoding = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        try
        {
            return await ParseAndRunAsync(root, args);
        }
        finally
        {
            Console.OutputEncoding = encoding;
        }
    }

    private static async Task<int> ParseAndRunAsync(RootCommand root, string[] args)
    {
        var parsed = root.Parse(
            args.Length > 0 ? args : ["--help"],
            new ParserConfiguration { ResponseFileTokenReplacer = null }
        );
        if (EventsOption.IsGiven(parsed))
        {
            UserMessages.View = new JsonView(Console.WriteLine);
        }

        using var interrupt = new CancellationTokenSource();
        CallerPipes.ConnectIfCalled(interrupt);
        if (parsed.Errors.Count > 0)
        {
            var mistakes = string.Join(' ', parsed.Errors.Select(error => error.Message));
            return Fail(new ErrorEvent($"{mistakes} Add --help to see what the command takes.", IsBadInput: true));
        }

        void OnSignal(PosixSignalContext signal)
        {
            // A second Ctrl-C ends the process at once, which loses nothing either.
            signal.Cancel = !interrupt.IsCancellationRequested;
            _ = interrupt.CancelAsync();
        }

        using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, OnSignal);
        using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, OnSignal);
        try
        {
            return await parsed.InvokeAsync(
                new InvocationConfiguration { EnableDefaultExceptionHandler = false, ProcessTerminationTimeout = null },
                interrupt.Token
            );
        }
        catch (OperationCanceledException) when (interrupt.IsCancellationRequested)
        {
            UserMessages.Tell(new InterruptedEvent());
            return ExitCode.Interrupted;
        }
        catch (InputException error)
        {
            return Fail(ErrorEvent.Of(error));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            const string Advice = "No finished work is lost: mend this, and run the same command again.";
            return Fail(new ErrorEvent($"{error.Message.TrimEnd('.')}. {Advice}", IsBadInput: false));
        }
    }

    private static int Fail(ErrorEvent error)
    {
        UserMessages.Tell(error);
        return error.IsBadInput ? ExitCode.BadInput : ExitCode.Failed;
    }
}
