using System.Collections.Concurrent;
using System.Threading.Channels;
using Ddram.Coordinator.Dispatch;
using Ddram.Coordinator.Submission;
using Ddram.Shared.Hosting;
using Ddram.Shared.Jobs;
using Ddram.Shared.Storage;
using Ddram.Shared.Telemetry;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ddram.Coordinator.Reduction;

/// <summary>Reduces finished series to their outcomes, one at a time and beside dispatch.</summary>
internal sealed partial class Reducer(
    SeriesScorer scorer,
    JobRecords jobs,
    JobControl control,
    Scheduler scheduler,
    CoordinatorMetrics metrics,
    HostSettings settings,
    TimeProvider time,
    ILogger<Reducer> logger
) : BackgroundService
{
    private readonly Channel<Order> _orders = Channel.CreateUnbounded<Order>();
    private readonly ConcurrentDictionary<(string JobId, int Series), bool> _taken = [];

    /// <summary>Offering a series that is already waiting does nothing.</summary>
    public void Offer(Order order)
    {
        if (_taken.TryAdd((order.Layout.Id, order.Series.Index), true))
        {
            _orders.Writer.TryWrite(order);
        }
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        // Scoring takes a pool thread for every core. The pool must have more at once, or dispatch would wait for it to grow.
        ThreadPool.GetMinThreads(out var threads, out var completionThreads);
        ThreadPool.SetMinThreads(Math.Max(threads, Environment.ProcessorCount + 8), completionThreads);
        await foreach (var order in _orders.Reader.ReadAllAsync(stoppingToken))
        {
            // Scoring can take long, and a job that has left the scheduler must not keep the others waiting.
            using var unwanted = CancellationTokenSource.CreateLinkedTokenSource(stoppingToken);
            await using var watch = time.CreateTimer(
                _ => CancelUnlessActive(order, unwanted),
                null,
                settings.Heartbeat,
                settings.Heartbeat
            );
            try
            {
                await ReduceAsync(order, unwanted.Token);
            }
            catch (Exception) when (unwanted.IsCancellationRequested && !stoppingToken.IsCancellationRequested)
            {
                LogAbandoned(order.Layout.Id, order.Series.Name);
            }
            catch (Exception error) when (!stoppingToken.IsCancellationRequested)
            {
                LogTrouble(error, order.Layout.Id, order.Series.Name);
                scheduler.NoteTrouble(order.Layout.Id, error.Message);
                await Task.Delay(settings.Heartbeat, time, stoppingToken);
            }

            _taken.TryRemove((order.Layout.Id, order.Series.Index), out _);
        }
    }

    private void CancelUnlessActive(Order order, CancellationTokenSource scoring)
    {
        if (!scheduler.With((active, _) => active.ContainsKey(order.Layout.Id)))
        {
            scoring.Cancel();
        }
    }

    private async Task ReduceAsync(Order order, CancellationToken cancellation)
    {
        var (layout, state, series) = order;
        if (
            (await jobs.StateAsync(layout.Id, cancellation))?.Version != state.Version
            || await jobs.HasOutcomeAsync(layout.Id, state.Value.Round, series.Index, cancellation)
        )
        {
            return;
        }

        using var span = Instruments.Trace("reduce run", state.Value.TraceParent, layout.Id, series.Index);
        var start = time.GetTimestamp();
        try
        {
            var outcome = await scorer.ScoreAsync(layout, series, cancellation);
            metrics.Reduction.Record(time.GetElapsedTime(start).TotalSeconds);
            await jobs.AddOutcomeAsync(layout.Id, state.Value.Round, series.Index, outcome, cancellation);
            await control.AnnounceAsync(layout.Id);
        }
        catch (SeriesDamagedException damage)
        {
            metrics.Resent.Add("damaged");
            LogDamage(layout.Id, damage.Series.Name);
            await control.RepairAsync(layout.Id, damage.Series, cancellation);
        }
        catch (Exception error)
            when (error is not (IOException or UnauthorizedAccessException) && !cancellation.IsCancellationRequested)
        {
            // Only the store's faults pass. Anything else would be met again at every try.
            LogFailure(error, layout.Id, series.Name);
            await jobs.AddOutcomeAsync(
                layout.Id,
                state.Value.Round,
                series.Index,
                new Outcome { Error = $"It could not be scored: {error.Message}" },
                cancellation
            );
            await control.AnnounceAsync(layout.Id);
        }
    }

    [LoggerMessage(LogLevel.Information, "Job {JobId} is no longer active, so {Run} is not scored")]
    private partial void LogAbandoned(string jobId, string run);

    [LoggerMessage(LogLevel.Error, "{Run} of job {JobId} could not be scored")]
    private partial void LogFailure(Exception error, string jobId, string run);

    [LoggerMessage(LogLevel.Warning, "A chunk of {Run} in job {JobId} was missing or damaged, and is made again")]
    private partial void LogDamage(string jobId, string run);

    [LoggerMessage(LogLevel.Warning, "Reducing {Run} of job {JobId} met a fault, and will be tried again")]
    private partial void LogTrouble(Exception error, string jobId, string run);

    public sealed record Order(JobLayout Layout, Versioned<JobState> State, Series Series);
}
