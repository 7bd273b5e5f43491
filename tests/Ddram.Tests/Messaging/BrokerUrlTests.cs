using Ddram.Jobs;
using Ddram.Shared.Messaging;

namespace Ddram.Tests.Messaging;

public sealed class BrokerUrlTests
{
    [Theory]
    [InlineData("amqp://user:secret@127.0.0.1:5671", "amqps://")]
    [InlineData("amqps://user:secret@127.0.0.1/?cacertfile=root.pem", "no ?options")]
    [InlineData("amqp://user:12/secret@127.0.0.1", "Percent-encode")]
    [InlineData("amqp://user:12?secret@127.0.0.1", "Percent-encode")]
    [InlineData("amqp://user:secret@127.0.0.1/team/ddram", "Percent-encode")]
    public void A_url_that_would_not_be_followed_as_written_is_refused_and_not_repeated(string url, string advice)
    {
        var message = Assert.Throws<InputException>(() => new BrokerUrl(url)).Message;

        Assert.Contains(advice, message);
        Assert.DoesNotContain("secret", message);
    }
}
