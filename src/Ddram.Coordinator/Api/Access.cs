using System.Net;
using System.Security.Cryptography;
using System.Text;
using Ddram.Shared.Hosting;
using Microsoft.AspNetCore.Http;

namespace Ddram.Coordinator.Api;

/// <summary>With a token, the API needs it. Without one the coordinator is on loopback, and keeps out the web pages that its user's browser has open.</summary>
internal sealed class Access(RequestDelegate next, HostSettings settings)
{
    public Task InvokeAsync(HttpContext context)
    {
        var request = context.Request;
        context.Response.Headers.XContentTypeOptions = "nosniff";
        if (settings.Token is not { } token)
        {
            // Another host name would be a page that has had its own name pointed at this machine. Other sites may link to the page, which holds no data.
            return !IsLoopback(request.Host.Host)
                    ? Refuse(
                        context,
                        StatusCodes.Status403Forbidden,
                        "Without a token, this coordinator answers only to localhost and loopback addresses."
                    )
                : IsCrossSite(request) && request.Path != "/"
                    ? Refuse(
                        context,
                        StatusCodes.Status403Forbidden,
                        "Without a token, this coordinator refuses requests from other sites."
                    )
                : next(context);
        }

        if (
            request.Path.StartsWithSegments("/api")
            && !Bears(request, token)
            && !ResultLink.Admits(request, token, DateTimeOffset.UtcNow)
        )
        {
            context.Response.Headers.WWWAuthenticate = "Bearer";
            return Refuse(
                context,
                StatusCodes.Status401Unauthorized,
                "The token is missing or wrong. Set DDRAM_TOKEN to the coordinator's Ddram__Token."
            );
        }

        return next(context);
    }

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    private static bool IsCrossSite(HttpRequest request) =>
        request.Headers["Sec-Fetch-Site"].ToString() is not ("" or "same-origin" or "none")
        || (
            request.Headers.Origin.ToString() is { Length: > 0 } origin
            && !origin.Equals($"{request.Scheme}://{request.Host}", StringComparison.OrdinalIgnoreCase)
        );

    // Comparing hashes takes the same time whatever the length of the guess.
    private static bool Bears(HttpRequest request, string token) =>
        request.Headers.Authorization.ToString().Split(' ', 2, StringSplitOptions.TrimEntries)
            is [var scheme, var given]
        && scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase)
        && CryptographicOperations.FixedTimeEquals(
            SHA256.HashData(Encoding.UTF8.GetBytes(given)),
            SHA256.HashData(Encoding.UTF8.GetBytes(token))
        );

    private static Task Refuse(HttpContext context, int status, string detail) =>
        TypedResults.Problem(detail, statusCode: status).ExecuteAsync(context);
}
