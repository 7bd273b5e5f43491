using System.Net;
using Ddram.Cli.Terminal;
using Polly;
using Polly.Retry;

namespace Ddram.Cli.Files;

/// <summary>Tries a request again after a passing fault, when the server asks, or else after ever longer waits.</summary>
internal sealed class DownloadRetries(TimeSpan firstDelay)
{
    private const int Retries = 4;

    // A limit on requests lasts minutes, where other faults last seconds.
    private const int SlowerWhenLimited = 20;

    private static readonly TimeSpan LongestWait = TimeSpan.FromMinutes(15);

    /// <exception cref="InvalidDataException">The server asks for a longer wait than a user would expect.</exception>
    public async Task<T> RunAsync<T>(Func<CancellationToken, Task<T>> request, CancellationToken cancellation)
    {
        var options = new RetryStrategyOptions
        {
            MaxRetryAttempts = Retries,
            DelayGenerator = attempt => new(DelayAfter(attempt.Outcome.Exception, attempt.AttemptNumber)),

            // A timeout and Ctrl-C throw the same exception, so the token tells them apart.
            ShouldHandle = attempt =>
                new(!cancellation.IsCancellationRequested && NetworkFault.IsTransient(attempt.Outcome.Exception)),
        };
        var retry = new ResiliencePipelineBuilder().AddRetry(options).Build();
        return await retry.ExecuteAsync(async token => await request(token), cancellation);
    }

    private TimeSpan DelayAfter(Exception? error, int earlierRetries)
    {
        var usual = firstDelay * (1 << earlierRetries);
        var wait = error switch
        {
            ServerBusyException { Wait: { } asked } => asked > usual ? asked : usual,
            ServerBusyException { StatusCode: HttpStatusCode.TooManyRequests } => usual * SlowerWhenLimited,
            _ => usual,
        };
        if (wait > LongestWait)
        {
            throw new InvalidDataException($"{error?.Message}, and asks to wait {wait.TotalMinutes:N0} minutes");
        }

        if (wait > usual)
        {
            UserMessages.Note($"  Waiting {wait.TotalSeconds:N0} s, since {error?.Message}.");
        }

        return wait;
    }
}
