using Ddram.Coordinator.Api;
using Ddram.Shared.Records;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.HttpResults;

namespace Ddram.Coordinator.Web;

/// <summary>Serves the web page: its files from this assembly, and the text that its scripts fill in.</summary>
internal static class PageRoutes
{
    public const string ViewPrefix = $"{Routes.Prefix}/page";

    // Pictures are blobs, since an img element cannot send the token. Trusted types make the browser refuse any
    // assignment of markup.
    private const string Policy =
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; connect-src 'self'; "
        + "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

    private static readonly Dictionary<string, string> MediaTypes = new()
    {
        [".html"] = "text/html",
        [".css"] = "text/css",
        [".js"] = "text/javascript",
        [".svg"] = "image/svg+xml",
    };

    public static WebApplication MapPage(this WebApplication app)
    {
        // The files hold no data, so they need no token.
        var resources = typeof(PageRoutes).Assembly.GetManifestResourceNames();
        foreach (var name in resources.Where(name => name.StartsWith("web/", StringComparison.Ordinal)))
        {
            var route = name == "web/index.html" ? "/" : name;
            app.MapGet(route, (HttpResponse response) => SendFile(name, response)).ExcludeFromDescription();
        }

        // These lie under the API's prefix, so they need the token. They are not part of the API, and may change.
        var views = app.MapGroup(ViewPrefix).ExcludeFromDescription();
        views.MapGet("/overview", OverviewAsync);
        views.MapGet("/jobs/{id}", JobAsync);
        views.MapGet("/jobs/{id}/charts", ReportRoutes.ChartsAsync);
        views.MapGet("/jobs/{id}/report", ReportRoutes.ReportAsync);
        views.MapPost("/jobs/{id}/report/link", ReportRoutes.LinkAsync);
        return app;
    }

    private static FileStreamHttpResult SendFile(string name, HttpResponse response)
    {
        response.Headers.ContentSecurityPolicy = Policy;
        response.Headers.CacheControl = "no-cache";
        var content = typeof(PageRoutes).Assembly.GetManifestResourceStream(name)!;
        return TypedResults.Stream(content, $"{MediaTypes[Path.GetExtension(name)]}; charset=utf-8");
    }

    private static async Task<Overview> OverviewAsync(ICoordinator coordinator, CancellationToken cancellation)
    {
        var jobs = await coordinator.ListAsync(cancellation);
        var cluster = await coordinator.ClusterAsync(cancellation);
        return Overview.Of(jobs, cluster);
    }

    private static async Task<JobView> JobAsync(
        string id,
        ICoordinator coordinator,
        JobRecords jobs,
        CancellationToken cancellation
    )
    {
        var status = await coordinator.StatusAsync(id, cancellation);
        var layout = await jobs.LayoutAsync(id, cancellation) ?? throw new UnknownJobException(id);
        return JobView.Of(status) with { Models = JobView.ModelsOf(layout.Job) };
    }
}
