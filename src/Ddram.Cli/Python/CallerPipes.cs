using Ddram.Cli.Events;
using Ddram.Cli.Terminal;
using Ddram.Models.Live;

namespace Ddram.Cli.Python;

/// <summary>
/// The Python package starts the command with <c>DDRAM_CALLER</c> set. It ships with the command, so what passes
/// between the two is no promise to other programs.
/// </summary>
internal static class CallerPipes
{
    /// <summary>Gives standard input and output to the package, if that has started this process.</summary>
    /// <param name="interrupt">It is cancelled when the package's process ends.</param>
    public static void ConnectIfCalled(CancellationTokenSource interrupt)
    {
        if (Environment.GetEnvironmentVariable("DDRAM_CALLER") is null)
        {
            return;
        }

        var caller = Caller.Connect(Console.OpenStandardOutput(), Console.OpenStandardInput());
        UserMessages.View = new JsonView(caller.WriteLine);

        // What a command prints for people would land among the events.
        Console.SetOut(TextWriter.Null);
        caller.Gone.ContinueWith(_ => interrupt.Cancel(), TaskScheduler.Default);
    }
}
