using System.Collections.Concurrent;
using System.Globalization;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;

namespace Ddram.Tests.Cli;

/// <summary>
/// Serves one file on loopback, with ranges and entity tags. It is a bare socket, so that a transfer breaks at an exact
/// byte.
/// </summary>
internal sealed class FileServer : IDisposable
{
    private readonly TcpListener _listener = new(IPAddress.Loopback, 0);

    public FileServer(byte[] content)
    {
        Content = content;
        _listener.Start();
        _ = ServeAsync();
    }

    public byte[] Content { get; set; }

    public bool SendsTag { get; set; } = true;

    /// <summary>As Azure does for an anonymous request: it sends the whole file unless the range has an end.</summary>
    public bool IgnoresOpenRanges { get; set; }

    public bool IgnoresIfRange { get; set; }

    /// <summary>What happens to the next requests. With none left, they are served well.</summary>
    public ConcurrentQueue<Fault> Faults { get; } = [];

    /// <summary>The headers of each request so far.</summary>
    public ConcurrentQueue<Dictionary<string, string>> Requests { get; } = [];

    public string Address => $"{_listener.LocalEndpoint}";

    public IEnumerable<string?> Ranges => Requests.Select(headers => headers.GetValueOrDefault("Range"));

    public void Dispose() => _listener.Dispose();

    private async Task ServeAsync()
    {
        while (true)
        {
            using var client = await _listener.AcceptTcpClientAsync();
            using var reader = new StreamReader(client.GetStream());
            var headers = new Dictionary<string, string>();
            while (await reader.ReadLineAsync() is { Length: > 0 } line)
            {
                headers[line.Split(": ", 2)[0]] = line.Split(": ", 2)[^1];
            }

            Requests.Enqueue(headers);
            var fault = Faults.TryDequeue(out var next) ? next : new Fault();
            await Task.Delay(fault.Delay);
            await reader.BaseStream.WriteAsync(Answer(headers, fault));
        }
    }

    private byte[] Answer(Dictionary<string, string> headers, Fault fault)
    {
        var tag = $"\"{Convert.ToHexString(SHA256.HashData(Content))}\"";
        var from =
            fault.Status is null
            && headers.TryGetValue("Range", out var range)
            && !(IgnoresOpenRanges && range.EndsWith('-'))
            && (IgnoresIfRange || headers.GetValueOrDefault("If-Range", tag) == tag)
                ? int.Parse(range.Split('=', '-')[1], CultureInfo.InvariantCulture)
                : 0;
        var head =
            $"HTTP/1.1 {fault.Status ?? (from > 0 ? 206 : 200)} Answer\r\nConnection: close\r\nContent-Type: {fault.Type}\r\nContent-Length: {Content.Length - from}\r\n"
            + (fault.Header is null ? "" : $"{fault.Header}\r\n")
            + (SendsTag ? $"ETag: {tag}\r\n" : "")
            + (from > 0 ? $"Content-Range: bytes {from}-{Content.Length - 1}/{Content.Length}\r\n" : "");
        byte[] answer = [.. Encoding.ASCII.GetBytes(head + "\r\n"), .. Content.Skip(from).Take(fault.CutAfter)];
        Content = fault.ThenBecomes ?? Content;
        return answer;
    }

    public sealed record Fault(
        int? Status = null,
        int CutAfter = int.MaxValue,
        string Type = "application/octet-stream",
        byte[]? ThenBecomes = null,
        string? Header = null,
        TimeSpan Delay = default
    );
}
