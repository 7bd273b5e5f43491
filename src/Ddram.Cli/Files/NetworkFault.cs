using System.Net.Sockets;
using Polly.Retry;

namespace Ddram.Cli.Files;

internal static class NetworkFault
{
    /// <summary>Whether another try may get past it. A fault of this machine's disk does not count.</summary>
    public static bool IsTransient(Exception? error) =>
        error
            is HttpRequestException
                or HttpIOException
                or OperationCanceledException
                or IOException { InnerException: SocketException };

    /// <summary>For Polly. A timeout and Ctrl-C throw the same exception, so the token tells them apart.</summary>
    public static ValueTask<bool> ShouldRetry(RetryPredicateArguments<object> attempt) =>
        new(!attempt.Context.CancellationToken.IsCancellationRequested && IsTransient(attempt.Outcome.Exception));
}
