using Ddram.Coordinator.Api;
using Ddram.Coordinator.Results;
using Ddram.Jobs.Results;
using Ddram.Report;
using Ddram.Shared.Hosting;
using Ddram.Shared.Records;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Ddram.Coordinator.Web;

/// <summary>The report and its charts, of the runs that have finished so far, for the page to show.</summary>
internal static class ReportRoutes
{
    public static async Task<List<DrawnChart>> ChartsAsync(
        string id,
        JobRecords jobs,
        OutcomeRecords outcomes,
        CancellationToken cancellation
    )
    {
        var job = await jobs.RequireAsync(id, cancellation);
        var found = await outcomes.ReadAsync(job, known: null, cancellation);
        return [.. ReportFiles.ChartsOf(JobResult.Of(job.Layout, found))];
    }

    /// <summary>The report opens in a tab of its own, whose request cannot carry the token.</summary>
    public static async Task<ResultLink> LinkAsync(
        string id,
        JobRecords jobs,
        HostSettings settings,
        CancellationToken cancellation
    )
    {
        var job = await jobs.RequireAsync(id, cancellation);
        return ResultLink.ToPath(
            $"{PageRoutes.ViewPrefix}/jobs/{job.Id}/report",
            settings.Token,
            DateTimeOffset.UtcNow
        );
    }

    public static async Task<ContentHttpResult> ReportAsync(
        string id,
        JobRecords jobs,
        ResultFiles files,
        HttpResponse response,
        CancellationToken cancellation
    )
    {
        var job = await jobs.RequireAsync(id, cancellation);
        var report = await files.ReportAsync(job, cancellation);

        // The report states the rest of its policy itself.
        response.Headers.ContentSecurityPolicy = "frame-ancestors 'none'";
        return TypedResults.Text(report, "text/html; charset=utf-8");
    }
}
