using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Ddram.Coordinator.Api;

/// <summary>
/// Stands in for the token in a browser's download, which can carry no header. It is signed with the token, so every
/// coordinator honours it.
/// </summary>
/// <param name="Query">To be put after the one path that it was made for. Empty where there is no token.</param>
internal sealed record ResultLink(string Query)
{
    private static readonly TimeSpan Lifetime = TimeSpan.FromMinutes(1);

    public static ResultLink For(string id, string? token, DateTimeOffset now) =>
        ToPath($"{Routes.Prefix}/jobs/{id}/result", token, now);

    public static ResultLink ToPath(string path, string? token, DateTimeOffset now)
    {
        if (token is null)
        {
            return new ResultLink("");
        }

        var expires = (now + Lifetime).ToUnixTimeSeconds();
        var signature = Sign(path, expires, token);
        return new ResultLink($"?expires={expires}&signature={signature}");
    }

    public static bool Admits(HttpRequest request, string token, DateTimeOffset now)
    {
        var hasExpiry = long.TryParse(request.Query["expires"], CultureInfo.InvariantCulture, out var expires);
        if (!HttpMethods.IsGet(request.Method) || !hasExpiry || now.ToUnixTimeSeconds() > expires)
        {
            return false;
        }

        var given = Encoding.UTF8.GetBytes(request.Query["signature"].ToString());
        var expected = Encoding.UTF8.GetBytes(Sign(request.Path, expires, token));
        return CryptographicOperations.FixedTimeEquals(given, expected);
    }

    private static string Sign(string path, long expires, string token) =>
        Convert.ToHexStringLower(
            HMACSHA256.HashData(Encoding.UTF8.GetBytes(token), Encoding.UTF8.GetBytes($"{expires} {path}"))
        );
}
