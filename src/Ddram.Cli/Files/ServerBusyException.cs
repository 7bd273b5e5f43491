using System.Globalization;
using System.Net;
using System.Text.RegularExpressions;

namespace Ddram.Cli.Files;

/// <summary>An answer that asks the client to come back later.</summary>
internal sealed partial class ServerBusyException(string answer, HttpResponseMessage response)
    : HttpRequestException(answer, inner: null, response.StatusCode)
{
    /// <summary>How long the server asks it to wait, if it says.</summary>
    public TimeSpan? Wait { get; } = WaitIn(response);

    private static TimeSpan? WaitIn(HttpResponseMessage response)
    {
        if (
            response.StatusCode == HttpStatusCode.TooManyRequests
            && response.Headers.TryGetValues("RateLimit", out var limits)
            && SpentLimit().Match(string.Join(',', limits)) is { Success: true } limit
        )
        {
            // The seconds are rounded, so one more is sure to reach the next window.
            return TimeSpan.FromSeconds(int.Parse(limit.Groups[1].ValueSpan, CultureInfo.InvariantCulture) + 1);
        }

        var retryAfter = response.Headers.RetryAfter;
        return retryAfter?.Delta ?? (retryAfter?.Date - (response.Headers.Date ?? DateTimeOffset.UtcNow));
    }

    // As Hugging Face sends it: "api";r=0;t=55 means that no requests remain for the next 55 seconds.
    [GeneratedRegex(@";\s*r\s*=\s*0\s*;\s*t\s*=\s*([0-9]{1,9})")]
    private static partial Regex SpentLimit();
}
