using Ddram.Shared.Messaging;
using Ddram.Tests.Services;
using RabbitMQ.Client;

namespace Ddram.Tests.Cluster;

public sealed class BrokerFaultTests(SharedServers servers)
{
    [Fact]
    public async Task Chunks_that_are_purged_from_the_queue_are_sent_again()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var coordinator = await cluster.CoordinatorAsync();
        var job = await cluster.SubmitAsync(coordinator, TestJobs.Quick);
        var queued = await cluster.UntilQueuedAsync(coordinator);

        Assert.Equal(queued, await cluster.OnBrokerAsync(channel => channel.QueuePurgeAsync(BusSetup.WorkQueue)));
        await cluster.WorkerAsync();

        await cluster.EndsAsRunDoesAsync(job);
        await TestCluster.UntilMetricAsync(coordinator, "ddram_chunks_resent_total", "lost", resent =>
            resent >= queued
        );
    }

    // RabbitMQ 4.3 refuses transient queues, and cancels a consumer at its timeout as every release does when the queue
    // is deleted.
    [Fact]
    public async Task A_job_goes_on_after_its_queue_is_deleted_and_stray_messages_leave_only_the_two_durable_queues()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var (coordinator, worker) = await cluster.BothAsync();
        await cluster.OnBrokerAsync(async channel =>
        {
            var properties = new BasicProperties { ContentType = "application/vnd.masstransit+json" };
            await channel.BasicPublishAsync(
                "",
                BusSetup.WorkQueue,
                mandatory: true,
                properties,
                "not JSON"u8.ToArray()
            );
            await channel.BasicPublishAsync(
                "",
                BusSetup.WorkQueue,
                mandatory: true,
                properties,
                """{"messageType": ["urn:message:Other"], "message": {}}"""u8.ToArray()
            );
            return true;
        });
        var job = await cluster.SubmitAndFreezeAsync(coordinator, worker, TestJobs.Quick);

        await cluster.OnBrokerAsync(channel => channel.QueueDeleteAsync(BusSetup.WorkQueue));
        await worker.Process.SignalAsync("CONT");

        await cluster.EndsAsRunDoesAsync(job);
        Assert.Matches(
            "^ddram-chunks\ttrue ddram-events-[0-9a-f]+\ttrue$",
            string.Join(' ', (await cluster.QueuesAsync("name", "durable")).Order(StringComparer.Ordinal))
        );
    }

    [Fact]
    public async Task A_chunk_that_is_delivered_twice_is_made_once()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        var coordinator = await cluster.CoordinatorAsync();
        var job = await cluster.SubmitAsync(coordinator, TestJobs.Quick);
        var queued = await cluster.UntilQueuedAsync(coordinator);

        // Each message goes back twice in a row, so that the worker holds both copies at once.
        await cluster.OnBrokerAsync(async channel =>
        {
            for (var i = 0; i < queued; i++)
            {
                var message = (await channel.BasicGetAsync(BusSetup.WorkQueue, autoAck: true))!;
                await channel.BasicPublishAsync(
                    "",
                    BusSetup.WorkQueue,
                    mandatory: true,
                    new BasicProperties(message.BasicProperties),
                    message.Body
                );
                await channel.BasicPublishAsync(
                    "",
                    BusSetup.WorkQueue,
                    mandatory: true,
                    new BasicProperties(message.BasicProperties),
                    message.Body
                );
            }

            return true;
        });
        var worker = await cluster.WorkerAsync();

        await cluster.EndsAsRunDoesAsync(job);
        await TestCluster.UntilMetricAsync(worker, "ddram_chunks_ended_total", "", ended =>
            ended >= TestJobs.Chunks + queued
        );
        Assert.Equal(TestJobs.Seeds, await TestCluster.MetricAsync(worker, "ddram_samples_total"));
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_job_goes_on_after_the_broker_is_killed_and_restarted()
    {
        using var broker = await Broker.StartAsync();
        using var cluster = await TestCluster.CreateAsync(servers, broker);
        var (coordinator, worker) = await cluster.BothAsync();
        var job = await cluster.SubmitAndFreezeAsync(coordinator, worker, TestJobs.Quick);

        broker.Kill();
        await worker.Process.SignalAsync("CONT");
        await TestCluster.UntilAsync("the worker misses the broker", async () =>
            !await Loopback.AnswersOkAsync($"{worker.Url}/health/ready")
        );
        Assert.InRange((await cluster.StoredAsync()).Length, 1, TestJobs.Chunks - 1);
        await broker.RestartAsync();

        await cluster.EndsAsRunDoesAsync(job);
    }

    [Fact]
    [Trait("Speed", "Slow")]
    public async Task A_chunk_that_outlasts_the_acknowledgement_timeout_is_still_stored()
    {
        using var broker = await Broker.StartAsync("consumer_timeout = 500");

        // By default the broker looks for late acknowledgements once a minute.
        await broker.ControlAsync("eval", "application:set_env(rabbit, channel_tick_interval, 100).");
        using var cluster = await TestCluster.CreateAsync(servers, broker);
        var (coordinator, worker) = await cluster.BothAsync();

        await cluster.EndsAsRunDoesAsync(await cluster.SubmitAsync(coordinator, TestJobs.Lengthy));

        Assert.Matches("acknowledgement on channel [0-9]+ timed out", worker.Process.Log);
    }
}
