using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;

namespace Ddram.Coordinator.Web;

/// <summary>Serves the page from this assembly. Its files hold no data, so they need no token.</summary>
internal static class PageRoutes
{
    // Pictures are blobs, since an img element cannot send the token. Trusted types make the browser refuse any assignment of markup.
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
        var assembly = typeof(PageRoutes).Assembly;
        foreach (
            var name in assembly
                .GetManifestResourceNames()
                .Where(name => name.StartsWith("web/", StringComparison.Ordinal))
        )
        {
            var type = $"{MediaTypes[Path.GetExtension(name)]}; charset=utf-8";
            app.MapGet(name == "web/index.html" ? "/" : name, (HttpResponse response) =>
                {
                    response.Headers.ContentSecurityPolicy = Policy;
                    response.Headers.CacheControl = "no-cache";
                    return TypedResults.Stream(assembly.GetManifestResourceStream(name)!, type);
                })
                .ExcludeFromDescription();
        }

        return app;
    }
}
