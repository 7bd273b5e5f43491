using Ddram.Jobs.Results;
using Ddram.Shared.Messaging;
using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Ddram.Worker.Work;
using Microsoft.Extensions.Logging;

namespace Ddram.Worker.Scoring;

/// <summary>Scores a series whose chunks are all stored, and stores its outcome.</summary>
internal sealed partial class ScoringWork(
    SeriesScorer scorer,
    OutcomeRecords outcomes,
    Attempts attempts,
    WorkClaims claims,
    WorkerMetrics metrics,
    TimeProvider time,
    ILogger<ScoringWork> logger
) : IWorkKind
{
    public async Task<WorkEnd> CompleteAsync(Assignment assignment)
    {
        var (held, job, series) = assignment;
        using var turn = await held.TakeTurnAsync(series.Setup);
        await using var claim = claims.TryTake(job.Id, $"scoring-{series.Index}");
        if (claim is null)
        {
            return WorkEnd.ClaimedElsewhere;
        }

        if (await outcomes.HasResultAsync(job, series, held.Cancellation))
        {
            return WorkEnd.Stored;
        }

        try
        {
            var outcome = await attempts.RunCountedAsync(assignment, () => ScoreAsync(assignment));
            await outcomes.AddAsync(job, series, outcome, held.Cancellation);
            return WorkEnd.Stored;
        }
        catch (SeriesDamagedException damage)
        {
            LogDamage(job.Id, damage.Series.Name);
            await outcomes.RepairAsync(job.Id, damage.Series, held.Cancellation);
            return WorkEnd.FoundDamage;
        }
    }

    /// <summary>
    /// Whether the error lies neither in the store nor in this worker, and so would be met at every try.
    /// </summary>
    private static bool IsLasting(Exception error) =>
        error
            is not (
                IOException
                or UnauthorizedAccessException
                or OperationCanceledException
                or SeriesDamagedException
                or OutOfMemoryException
            );

    private async Task<Outcome> ScoreAsync(Assignment assignment)
    {
        var start = time.GetTimestamp();
        try
        {
            var outcome = await scorer.ScoreAsync(assignment.Job.Layout, assignment.Series, assignment.Cancellation);
            metrics.Scoring.Record(time.GetElapsedTime(start).TotalSeconds);
            if (assignment.Series.Run is not null)
            {
                metrics.Own.AddRun();
            }

            return outcome;
        }
        catch (Exception error) when (error is InvalidDataException or ArithmeticException)
        {
            throw new RunFailedException(error.Message, isBadInput: true);
        }
        catch (Exception error) when (IsLasting(error))
        {
            LogFailure(error, assignment.Job.Id, assignment.Series.Name);
            throw new RunFailedException($"It could not be scored: {error.Message}");
        }
    }

    [LoggerMessage(LogLevel.Error, "{Run} of job {JobId} could not be scored")]
    private partial void LogFailure(Exception error, string jobId, string run);

    [LoggerMessage(LogLevel.Warning, "A chunk of {Run} in job {JobId} was missing or damaged, and is made again")]
    private partial void LogDamage(string jobId, string run);
}
