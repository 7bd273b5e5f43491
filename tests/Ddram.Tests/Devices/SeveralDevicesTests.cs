using System.Collections.Concurrent;
using Ddram.Coordinator.Status;
using Ddram.Coordinator.Web;
using Ddram.Models;
using Ddram.Shared.Records;
using Ddram.Tests.Cli;
using Ddram.Tests.Faults;
using Ddram.Worker.Compute;
using Ddram.Worker.Lifetime;

namespace Ddram.Tests.Devices;

public sealed class SeveralDevicesTests : IDisposable
{
    private const string Job = """
        model: builtin:gaussian-4
        seeds: 0-255
        chunkSize: 16
        sampler: {nfe: 4}
        metrics: {extractor: identity, reference: exact}
        """;

    private readonly TempFolder _folder = new();
    private readonly ConcurrentQueue<string> _notes = [];

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Eight_devices_compute_at_once_and_give_the_result_of_one()
    {
        // No device goes on until all eight have begun a chunk.
        using var begun = new CountdownEvent(8);
        Device Waiting(int number)
        {
            var first = new Lazy<bool>(() => begun.Signal() || begun.Wait(TimeSpan.FromMinutes(1)));
            return new TestDevice($"gpu {number}") { BeforeWork = () => Assert.True(first.Value) };
        }

        var shared = await RunAsync("eight", [.. Enumerable.Range(0, 8).Select(Waiting)]);

        Assert.True(begun.IsSet);
        Assert.Equal(DistanceOf(await RunAsync("one", new TestDevice("gpu"))), DistanceOf(shared));
    }

    [Theory]
    [InlineData("CUDA failure 700: an illegal memory access was encountered", ", and the other devices go on")]
    [InlineData("CUDA failure 2: out of memory", " for 10 minutes")]
    public async Task Devices_that_fail_are_dropped_with_a_message_and_the_last_finishes(string error, string note)
    {
        // More fail than a chunk has attempts.
        var broken = Enumerable.Range(0, 5).Select(number => Failing($"gpu {number}", error));

        var status = await RunAsync("broken", [.. broken, new TestDevice("sound")]);

        Assert.Equal(DistanceOf(await RunAsync("one", new TestDevice("gpu"))), DistanceOf(status));
        Assert.Equal(5, _notes.Count);
        Assert.All(_notes, text => Assert.Matches($"Dropping gpu .{note}.*{error}", text));
    }

    [Fact]
    public async Task Where_every_device_is_full_the_run_fails_with_the_cause_and_no_device_stays_dropped()
    {
        const string Error = "CUDA failure 2: out of memory";

        var devices = new ChosenDevices([Failing("gpu 0", Error), Failing("gpu 1", Error)], _notes.Enqueue);
        await using var host = await InProcessHost.StartAsync(_folder["full"], devices);

        var status = await host.UntilEndedAsync(await host.SubmitAsync(Job.Replace("0-255", "0-15")));

        Assert.Equal(JobPhase.Failed, status.State);
        Assert.Contains(Error, status.Runs[0].Error);
        Assert.Equal(2, host.Get<WorkSlots>().DevicesInService);
    }

    private static TestDevice Failing(string name, string error) =>
        new(name) { BeforeWork = () => TestDevice.Fail(error) };

    private static double DistanceOf(JobStatus status)
    {
        Assert.Equal(JobPhase.Done, status.State);
        return status.Runs[0].Metrics[0].Value;
    }

    private async Task<JobStatus> RunAsync(string store, params Device[] devices)
    {
        await using var host = await InProcessHost.StartAsync(
            _folder[store],
            new ChosenDevices(devices, _notes.Enqueue)
        );
        return await host.UntilEndedAsync(await host.SubmitAsync(Job));
    }
}
