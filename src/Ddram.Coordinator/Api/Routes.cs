using Ddram.Coordinator.Submission;
using Ddram.Shared.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Ddram.Coordinator.Api;

internal static class Routes
{
    public const string Prefix = "/api/v1";

    public static WebApplication MapApi(this WebApplication app)
    {
        app.MapOpenApi($"{Prefix}/openapi.json");
        var api = app.MapGroup(Prefix)
            .ProducesProblem(StatusCodes.Status400BadRequest)
            .ProducesProblem(StatusCodes.Status401Unauthorized)
            .ProducesProblem(StatusCodes.Status503ServiceUnavailable);
        api.MapMethods("/files/{sha256}", [HttpMethods.Head], FileRoutes.HasAsync)
            .WithSummary("Says whether the store has a file.");
        api.MapPut("/files/{sha256}", FileRoutes.UploadAsync)
            .Accepts<Stream>("application/octet-stream", "*/*")
            .WithSummary("Uploads a file under its SHA-256.");
        api.MapPost("/files", FileRoutes.AddAsync)
            .Accepts<Stream>("application/octet-stream", "*/*")
            .WithSummary("Uploads a file, and gives its SHA-256.");

        api.MapPost("/jobs", (JobSubmission submission, ICoordinator coordinator, CancellationToken cancellation) =>
                coordinator.SubmitAsync(FileNames.Match(submission), cancellation)
            )
            .WithSummary("Sends a job. Sent again it is the same job, and a failed or cancelled one resumes.");
        api.MapGet("/jobs", (ICoordinator coordinator, CancellationToken cancellation) =>
                coordinator.ListAsync(cancellation)
            )
            .WithSummary("Lists the jobs, the newest first.");

        var job = api.MapGroup("/jobs/{id}").ProducesProblem(StatusCodes.Status404NotFound);
        job.MapGet("", (string id, ICoordinator coordinator, CancellationToken cancellation) =>
                coordinator.StatusAsync(id, cancellation)
            )
            .WithSummary("Gives a job's progress, scores and failures.");
        job.MapPost("/cancel", (string id, ICoordinator coordinator, CancellationToken cancellation) =>
                coordinator.CancelAsync(id, cancellation)
            )
            .WithSummary("Stops a job, and keeps its finished chunks.");
        job.MapGet("/result", ResultZip.SendAsync)
            .Produces<Stream>(contentType: "application/zip")
            .ProducesProblem(StatusCodes.Status409Conflict)
            .WithSummary("Streams the files of the finished runs.");
        job.MapPost("/link", LinkAsync)
            .WithSummary("Gives a query that opens this job's result for a minute, without the token.");
        job.MapGet("/runs/{run:int}/grid", RunGrid.GetAsync)
            .Produces<Stream>(contentType: "image/png")
            .WithSummary("Gives a picture of a run's first stored samples, or nothing while there are none.");
        job.MapDelete("", async (string id, ICoordinator coordinator, CancellationToken cancellation) =>
            {
                await coordinator.DeleteAsync(id, cancellation);
                return TypedResults.NoContent();
            })
            .WithSummary("Forgets a job. Its chunks stay until the next gc.");

        api.MapPost("/gc", (ICoordinator coordinator, CancellationToken cancellation) =>
                coordinator.CollectGarbageAsync(cancellation)
            )
            .WithSummary("Frees what no job refers to.");
        api.MapGet("/cluster", (ICoordinator coordinator, CancellationToken cancellation) =>
                coordinator.ClusterAsync(cancellation)
            )
            .WithSummary("Gives the backlog and the workers.");
        return app;
    }

    private static async Task<ResultLink> LinkAsync(
        string id,
        ICoordinator coordinator,
        HostSettings settings,
        CancellationToken cancellation
    )
    {
        // This refuses a job that does not exist.
        var status = await coordinator.StatusAsync(id, cancellation);
        return ResultLink.For(status.Id, settings.Token, DateTimeOffset.UtcNow);
    }
}
