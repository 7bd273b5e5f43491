using System.Globalization;
using System.Security.Cryptography;
using System.Text;
using Microsoft.AspNetCore.Http;

namespace Ddram.Coordinator.Api;

/// <summary>Stands in for the token in a browser's download, which can carry no header. It is signed with the token, so every coordinator honours it.</summary>
/// <param name="Query">To be put after the path of one job's result. Empty where there is no token.</param>
internal sealed record ResultLink(string Query)
{
    private static readonly TimeSpan Lifetime = TimeSpan.FromMinutes(1);

    public static ResultLink For(string id, string? token, DateTimeOffset now)
    {
        var expires = (now + Lifetime).ToUnixTimeSeconds();
        return new(
            token is null
                ? ""
                : $"?expires={expires}&signature={Sign($"{Routes.Prefix}/jobs/{id}/result", expires, token)}"
        );
    }

    public static bool Admits(HttpRequest request, string token, DateTimeOffset now) =>
        HttpMethods.IsGet(request.Method)
        && long.TryParse(request.Query["expires"], CultureInfo.InvariantCulture, out var expires)
        && now.ToUnixTimeSeconds() <= expires
        && CryptographicOperations.FixedTimeEquals(
            Encoding.UTF8.GetBytes(request.Query["signature"].ToString()),
            Encoding.UTF8.GetBytes(Sign(request.Path, expires, token))
        );

    private static string Sign(string path, long expires, string token) =>
        Convert.ToHexStringLower(
            HMACSHA256.HashData(Encoding.UTF8.GetBytes(token), Encoding.UTF8.GetBytes($"{expires} {path}"))
        );
}
