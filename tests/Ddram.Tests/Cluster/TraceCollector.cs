using System.Collections.Concurrent;
using System.Net;
using Ddram.Tests.Services;
using Google.Protobuf;

namespace Ddram.Tests.Cluster;

/// <summary>Receives OTLP over HTTP on loopback.</summary>
internal sealed class TraceCollector : IDisposable
{
    private readonly HttpListener _listener = new();

    public TraceCollector()
    {
        _listener.Prefixes.Add($"{Url}/v1/");
        _listener.Start();
        _ = Task.Run(ReceiveAsync);
    }

    public string Url { get; } = $"http://127.0.0.1:{Loopback.FreePort()}";

    public ConcurrentBag<(string Name, string TraceId)> Spans { get; } = [];

    public void Dispose() => _listener.Close();

    private static IEnumerable<ByteString> Field(ByteString message, int number)
    {
        using var input = message.CreateCodedInput();
        while (input.ReadTag() is not 0 and var tag)
        {
            if (WireFormat.GetTagFieldNumber(tag) == number)
            {
                yield return input.ReadBytes();
            }
            else
            {
                input.SkipLastField();
            }
        }
    }

    private async Task ReceiveAsync()
    {
        while (true)
        {
            var context = await _listener.GetContextAsync();
            var request = await ByteString.FromStreamAsync(context.Request.InputStream);

            // The request's resource_spans = 1, their scope_spans = 2, and those ones' spans = 2. In a span, trace_id =
            // 1 and name = 5.
            foreach (
                var span in Field(request, 1)
                    .SelectMany(resource => Field(resource, 2))
                    .SelectMany(scope => Field(scope, 2))
            )
            {
                Spans.Add((Field(span, 5).Single().ToStringUtf8(), Field(span, 1).Single().ToBase64()));
            }

            context.Response.Close();
        }
    }
}
