using MassTransit;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using RabbitMQ.Client.Exceptions;

namespace Ddram.Shared.Messaging;

/// <summary>Makes it known when the broker answers and turns this host away.</summary>
internal sealed partial class BrokerRefusals(IHostApplicationLifetime host, ILogger<BrokerRefusals> logger)
    : IReceiveEndpointObserver
{
    public Task Faulted(ReceiveEndpointFaulted faulted)
    {
        switch (faulted.Exception?.GetBaseException())
        {
            // MassTransit never consumes again after this, even once the account is mended.
            // The host would live on and do nothing.
            case AuthenticationFailureException:
                LogLogin();
                Environment.ExitCode = 2;
                host.ApplicationStarted.Register(host.StopApplication);
                break;

            // Such as a virtual host that is missing or closed to the user. MassTransit tries again in silence.
            case OperationInterruptedException { ShutdownReason: { } reason }:
                LogClosed(reason.ReplyText);
                break;
        }

        return Task.CompletedTask;
    }

    public Task Ready(ReceiveEndpointReady ready) => Task.CompletedTask;

    public Task Stopping(ReceiveEndpointStopping stopping) => Task.CompletedTask;

    public Task Completed(ReceiveEndpointCompleted completed) => Task.CompletedTask;

    [LoggerMessage(
        LogLevel.Critical,
        "The broker refused the user or password in ConnectionStrings__Broker, so this host stops"
    )]
    private partial void LogLogin();

    [LoggerMessage(LogLevel.Warning, "The broker turned this host away, and will be tried again: {Cause}")]
    private partial void LogClosed(string cause);
}
