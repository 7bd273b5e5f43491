namespace Ddram.Tests.Services;

/// <summary>The fault tests prove nothing unless these controls really act.</summary>
public sealed class ServiceTests
{
    [Fact]
    public async Task A_restarted_broker_is_a_new_process_with_the_same_configuration_and_data()
    {
        using var broker = await Broker.StartAsync("consumer_timeout = 123456");
        await broker.ControlAsync("add_vhost", "kept");
        var before = await broker.ControlAsync("eval", "os:getpid().");

        await broker.RestartAsync();

        // One call asks for all three, since each call takes a second or more.
        var after = await broker.ControlAsync(
            "eval",
            "{os:getpid(), application:get_env(rabbit, consumer_timeout), rabbit_vhost:list_names()}."
        );
        Assert.DoesNotContain(before, after);
        Assert.Contains("123456", after);
        Assert.Contains("kept", after);
    }

    [Fact]
    public async Task A_disposed_service_no_longer_listens()
    {
        var azurite = await Azurite.StartAsync();

        azurite.Dispose();

        Assert.False(await Loopback.AcceptsAsync(azurite.Port));
    }
}
