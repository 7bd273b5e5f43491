using System.Diagnostics;
using System.Net;
using System.Net.Http.Headers;
using Ddram.Cli.Terminal;
using Ddram.Jobs;

namespace Ddram.Cli.Files;

/// <summary>One try at a download. It appends to what earlier tries left in the part file, if it safely can.</summary>
internal sealed class Transfer(Download download, string part)
{
    private static readonly TimeSpan BetweenLines = TimeSpan.FromSeconds(3);

    /// <returns>False if the server has no such file.</returns>
    /// <exception cref="InvalidDataException">Another try would not help.</exception>
    public async Task<bool> RunAsync(CancellationToken cancellation)
    {
        await using var file = new FileStream(part, FileMode.OpenOrCreate, FileAccess.Write);
        using var request = new DownloadRequest(download);
        using var response = await request.GetAsync(headers => AskForRest(headers, file.Length), cancellation);
        if (response.StatusCode == HttpStatusCode.NotFound)
        {
            return false;
        }

        Accept(response, file);
        var origin = PartOrigin.Of(response);
        origin.Write(part);
        await AppendAsync(response, file, origin.Length, cancellation);
        if (file.Length < origin.Length)
        {
            throw new HttpRequestException("the server sent only some of the rest");
        }

        return true;
    }

    private static async Task AppendAsync(
        HttpResponseMessage response,
        FileStream file,
        long? total,
        CancellationToken cancellation
    )
    {
        using var silence = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        silence.CancelAfter(DownloadRequest.LongestSilence);
        file.Seek(0, SeekOrigin.End);
        var ofTotal = total is { } bytes ? $" of {Amounts.Bytes(bytes)}" : "";
        await using var body = await response.Content.ReadAsStreamAsync(silence.Token);
        var buffer = new byte[1 << 18];
        var sinceLine = Stopwatch.StartNew();
        while (true)
        {
            var read = await body.ReadAsync(buffer, silence.Token);
            if (read == 0)
            {
                break;
            }

            await file.WriteAsync(buffer.AsMemory(0, read), cancellation);
            silence.CancelAfter(DownloadRequest.LongestSilence);
            if (sinceLine.Elapsed > BetweenLines)
            {
                sinceLine.Restart();
                UserMessages.Note($"  {Amounts.Bytes(file.Position)}{ofTotal}");
            }
        }

        file.Flush(flushToDisk: true);
    }

    /// <summary>Returns if the response's body belongs at the end of the file, which this may first empty.</summary>
    private void Accept(HttpResponseMessage response, FileStream file)
    {
        if (response.IsSuccessStatusCode && response.Content.Headers.ContentType?.MediaType == "text/html")
        {
            throw new InvalidDataException("the server sent a web page, such as a log-in page");
        }

        // Not every server heeds If-Range, so its answer is checked too.
        var isRest =
            response.Content.Headers.ContentRange?.From == file.Length
            && !PartOrigin.Read(part).Contradicts(PartOrigin.Of(response));
        switch (response.StatusCode)
        {
            case HttpStatusCode.PartialContent when isRest:
                return;
            case HttpStatusCode.OK:
                file.SetLength(0);
                return;
            case HttpStatusCode.PartialContent or HttpStatusCode.RequestedRangeNotSatisfiable:
                // The server cannot go on from where we stopped, so the next try starts from nothing.
                file.SetLength(0);
                throw new HttpRequestException(DownloadRequest.AnswerIn(response));
            default:
                throw new InvalidDataException(DownloadRequest.AnswerIn(response));
        }
    }

    private void AskForRest(HttpRequestHeaders headers, long received)
    {
        // Without a tag or a hash, nothing would show that the file had changed between its two halves.
        var origin = PartOrigin.Read(part);
        if (received > 0 && (origin.Tag is not null || download.Sha256 is not null))
        {
            // Azure serves an anonymous request by its oldest protocol, which ignores a range that has no end.
            var last = origin.Length > received ? origin.Length - 1 : null;
            headers.Range = new RangeHeaderValue(received, last);
            headers.IfRange = origin.Tag;
        }
    }
}
