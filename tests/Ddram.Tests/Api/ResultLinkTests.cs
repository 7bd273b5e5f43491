using Ddram.Coordinator.Api;
using Microsoft.AspNetCore.Http;

namespace Ddram.Tests.Api;

public sealed class ResultLinkTests
{
    private static readonly DateTimeOffset Now = DateTimeOffset.FromUnixTimeSeconds(1000);
    private static readonly string Query = ResultLink.For("a", "token", Now).Query;

    [Theory]
    [InlineData("GET", "jobs/a/result", "token", 60, true)]
    [InlineData("GET", "jobs/a/result", "token", 61, false)]
    [InlineData("GET", "jobs/a/result", "changed", 0, false)]
    [InlineData("GET", "jobs/b/result", "token", 0, false)]
    [InlineData("GET", "jobs/a", "token", 0, false)]
    [InlineData("DELETE", "jobs/a/result", "token", 0, false)]
    public void A_link_opens_one_result_for_a_minute(
        string method,
        string path,
        string token,
        int secondsLater,
        bool admitted
    ) => Assert.Equal(admitted, ResultLink.Admits(Request(method, path, Query), token, Now.AddSeconds(secondsLater)));

    [Fact]
    public void A_link_cannot_be_prolonged()
    {
        var prolonged = Query.Replace("expires=1060", "expires=2060", StringComparison.Ordinal);

        Assert.False(ResultLink.Admits(Request("GET", "jobs/a/result", prolonged), "token", Now));
    }

    private static HttpRequest Request(string method, string path, string query) =>
        new DefaultHttpContext
        {
            Request =
            {
                Method = method,
                Path = $"/api/v1/{path}",
                QueryString = new(query),
            },
        }.Request;
}
