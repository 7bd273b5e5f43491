using Microsoft.Extensions.Logging;

namespace Ddram.Shared.Messaging;

/// <summary>
/// Tells every coordinator of an event. It gives up soon and quietly, since they find out from the store in the end.
/// </summary>
internal sealed partial class Announcer(IMessageBus bus, TimeProvider time, ILogger<Announcer> logger)
{
    private static readonly TimeSpan PublishTimeout = TimeSpan.FromSeconds(3);

    public async Task AnnounceAsync<T>(T message)
        where T : class
    {
        try
        {
            using var timeout = new CancellationTokenSource(PublishTimeout, time);
            await bus.PublishAsync(message, timeout.Token).WaitAsync(timeout.Token);
        }
        catch (Exception error)
        {
            LogLost(typeof(T).Name, error.Message);
        }
    }

    [LoggerMessage(LogLevel.Debug, "A {Message} message was not sent: {Cause}")]
    private partial void LogLost(string message, string cause);
}
