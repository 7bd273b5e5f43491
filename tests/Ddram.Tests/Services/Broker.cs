namespace Ddram.Tests.Services;

/// <summary>A private RabbitMQ node.</summary>
internal sealed class Broker() : Service("rabbitmq")
{
    private readonly string[] _erlangPorts = [$"{Loopback.FreePort()}", $"{Loopback.FreePort()}"];

    public string Url => $"amqp://guest:guest@127.0.0.1:{Port}/";

    /// <param name="configuration">Lines of rabbitmq.conf, such as <c>consumer_timeout = 5000</c>.</param>
    public static async Task<Broker> StartAsync(params string[] configuration)
    {
        var broker = new Broker();
        await File.WriteAllLinesAsync(Path.Combine(broker.Folder, "extra.conf"), configuration);
        await broker.LaunchAsync();
        return broker;
    }

    /// <summary>
    /// Stops the node in good order, unless it was killed, and starts it with the same ports and files.
    /// </summary>
    public async Task RestartAsync()
    {
        if (await Loopback.AcceptsAsync(Port))
        {
            await Process.SignalAsync("TERM");
            await Process.ExitAsync();
        }

        Kill();
        await LaunchAsync();
    }

    /// <summary>Kills the node, which saves nothing, and starts it with the same ports and files.</summary>
    public async Task CrashAsync()
    {
        var node = await File.ReadAllTextAsync(Path.Combine(Folder, "pid"));
        await ChildProcess.RunAsync("sh", "-c", $"kill -s KILL {node.Trim()}");

        // The script ends once the node has gone, and with it the node's ports.
        await Process.ExitAsync();
        Kill();
        await LaunchAsync();
    }

    public Task PurgeAsync(string queue) => ControlAsync("purge_queue", queue);

    /// <summary>Runs <c>rabbitmqctl</c> against this node, and returns what it printed.</summary>
    public Task<string> ControlAsync(params string[] arguments) =>
        ChildProcess.RunAsync(Script, ["rabbitmqctl", Folder, .. arguments]);

    private Task LaunchAsync() => LaunchAsync(_erlangPorts, () => Loopback.AcceptsAsync(Port));
}
