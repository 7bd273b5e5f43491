using System.Net;
using System.Security.Cryptography;
using System.Text;
using Ddram.Shared.Hosting;
using Microsoft.AspNetCore.Http;

namespace Ddram.Coordinator.Api;

/// <summary>
/// Decides which requests are served. With a token, the API needs that token. Without one the coordinator listens on
/// loopback only, and must keep out the other sites that its user's browser has open.
/// </summary>
internal sealed class Access(RequestDelegate next, HostSettings settings)
{
    public Task InvokeAsync(HttpContext context)
    {
        context.Response.Headers.XContentTypeOptions = "nosniff";
        return settings.Token is { } token ? RequireTokenAsync(context, token) : RequireLocalAsync(context);
    }

    private Task RequireTokenAsync(HttpContext context, string token)
    {
        var request = context.Request;
        var isApi = request.Path.StartsWithSegments("/api");
        if (!isApi || HasToken(request, token) || ResultLink.Admits(request, token, DateTimeOffset.UtcNow))
        {
            return next(context);
        }

        context.Response.Headers.WWWAuthenticate = "Bearer";
        return Refuse(
            context,
            StatusCodes.Status401Unauthorized,
            "The token is missing or wrong. Set DDRAM_TOKEN to the coordinator's Ddram__Token."
        );
    }

    private Task RequireLocalAsync(HttpContext context)
    {
        // Any other host name means DNS rebinding: a site has pointed its own name at this machine.
        if (!IsLoopback(context.Request.Host.Host))
        {
            return Refuse(
                context,
                StatusCodes.Status403Forbidden,
                "Without a token, this coordinator answers only to localhost and loopback addresses."
            );
        }

        // Other sites may link to the page itself, which holds no data.
        if (IsCrossSite(context.Request) && context.Request.Path != "/")
        {
            return Refuse(
                context,
                StatusCodes.Status403Forbidden,
                "Without a token, this coordinator refuses requests from other sites."
            );
        }

        return next(context);
    }

    private static bool IsLoopback(string host) =>
        host.Equals("localhost", StringComparison.OrdinalIgnoreCase)
        || (IPAddress.TryParse(host, out var address) && IPAddress.IsLoopback(address));

    private static bool IsCrossSite(HttpRequest request)
    {
        if (request.Headers["Sec-Fetch-Site"].ToString() is not ("" or "same-origin" or "none"))
        {
            return true;
        }

        var origin = request.Headers.Origin.ToString();
        var ownOrigin = $"{request.Scheme}://{request.Host}";
        return origin.Length > 0 && !origin.Equals(ownOrigin, StringComparison.OrdinalIgnoreCase);
    }

    private static bool HasToken(HttpRequest request, string token)
    {
        var words = request.Headers.Authorization.ToString().Split(' ', 2, StringSplitOptions.TrimEntries);
        if (words is not [var scheme, var given] || !scheme.Equals("Bearer", StringComparison.OrdinalIgnoreCase))
        {
            return false;
        }

        // Comparing hashes takes the same time whatever the length of the guess.
        return CryptographicOperations.FixedTimeEquals(
            SHA256.HashData(Encoding.UTF8.GetBytes(given)),
            SHA256.HashData(Encoding.UTF8.GetBytes(token))
        );
    }

    private static Task Refuse(HttpContext context, int status, string detail) =>
        TypedResults.Problem(detail, statusCode: status).ExecuteAsync(context);
}
