using Ddram.Tests.Services;

namespace Ddram.Tests.Cluster;

public sealed class TelemetryTests(SharedServers servers)
{
    [Fact]
    public async Task One_trace_follows_every_chunk_from_submission_to_reduction()
    {
        using var collector = new TraceCollector();
        using var cluster = await TestCluster.CreateAsync(servers);
        cluster.Settings["OTEL_EXPORTER_OTLP_ENDPOINT"] = collector.Url;
        cluster.Settings["OTEL_EXPORTER_OTLP_PROTOCOL"] = "http/protobuf";
        cluster.Settings["OTEL_BSP_SCHEDULE_DELAY"] = "100";
        cluster.Settings["no_proxy"] = "127.0.0.1";
        var (coordinator, _) = await cluster.BothAsync();

        await cluster.EndsAsRunDoesAsync(await cluster.SubmitAsync(coordinator, TestJobs.Quick));

        int Count(string name) => collector.Spans.Count(span => span.Name == name);
        string[] ofChunk = ["queue chunk", "make chunk", "sample", "features", "upload"];
        string[] ofJob = ["submit job", "reduce run"];
        await TestCluster.UntilAsync("all spans have come", () =>
            Task.FromResult(ofJob.All(name => Count(name) > 0) && ofChunk.All(name => Count(name) >= TestJobs.Chunks))
        );
        var submission = Assert.Single(collector.Spans, span => span.Name == "submit job");
        Assert.All(collector.Spans, span => Assert.Equal(submission.TraceId, span.TraceId));
    }

    [Fact]
    public async Task Readiness_follows_the_store_and_the_broker_while_the_hosts_stay_live()
    {
        using var cluster = await TestCluster.CreateAsync(servers);
        cluster.Settings["Logging__LogLevel__Default"] = cluster.Settings["Logging__LogLevel__MassTransit"] = "Debug";
        var (coordinator, worker) = await cluster.BothAsync();
        Task BothAsync(Func<HostProcess, Task> check) => Task.WhenAll(check(coordinator), check(worker));

        foreach (var (relay, name) in new[] { (cluster.ToStore, "store"), (cluster.ToBroker, "masstransit-bus") })
        {
            relay.Cut();
            await BothAsync(async host =>
            {
                await TestCluster.UntilAsync($"{host.Role} misses its {name}", async () =>
                {
                    using var response = await Loopback.Http.GetAsync($"{host.Url}/health/ready");
                    return !response.IsSuccessStatusCode
                        && !(await response.Content.ReadAsStringAsync()).Contains(
                            $"{name}: Healthy",
                            StringComparison.Ordinal
                        );
                });
                Assert.True(await Loopback.AnswersOkAsync($"{host.Url}/health/live"));
            });
            relay.Mend();
            await BothAsync(host =>
                TestCluster.UntilAsync($"{host.Role} is ready again", () =>
                    Loopback.AnswersOkAsync($"{host.Url}/health/ready")
                )
            );
        }

        // This also searches the logs of both outages for secrets.
        await cluster.EndsAsRunDoesAsync(await cluster.SubmitAsync(coordinator, TestJobs.Quick));
    }
}
