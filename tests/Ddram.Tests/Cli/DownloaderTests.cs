using System.Security.Cryptography;
using Ddram.Cli.Files;
using Ddram.Cli.Jobs;
using Ddram.Jobs;

namespace Ddram.Tests.Cli;

public sealed class DownloaderTests : IDisposable
{
    private static readonly byte[] Content = [.. Enumerable.Range(0, 3_000).Select(i => (byte)(i % 251))];

    private readonly TempFolder _cache = new();
    private readonly FileServer _server = new(Content);

    private Downloader Downloader => new(_cache.Root, TimeSpan.FromMilliseconds(1));

    private Download Plain => new(new Uri($"http://{_server.Address}/w.pth"), "w.pth");

    private Download Published => Plain with { Sha256 = Convert.ToHexStringLower(SHA256.HashData(Content)) };

    public void Dispose()
    {
        _server.Dispose();
        _cache.Dispose();
    }

    [Fact]
    public async Task A_file_is_fetched_once_even_by_two_commands_at_a_time()
    {
        Assert.All(await Task.WhenAll(GetAsync(Published), GetAsync(Published)), file => Assert.Equal(Content, file));
        Assert.Equal(Content, await GetAsync(Published));
        Assert.Single(_server.Requests);
    }

    [Fact]
    public async Task A_download_and_a_call_to_a_coordinator_both_name_the_program()
    {
        using var coordinator = new CoordinatorClient(Plain.Url, token: null, TimeSpan.FromSeconds(1), _cache.Root);

        await GetAsync(Plain);
        await coordinator.DeleteAsync("0123456789abcdef", TestContext.Current.CancellationToken);

        Assert.Equal(2, _server.Requests.Count);
        Assert.All(_server.Requests, headers => Assert.Equal($"ddram/{Versions.Product}", headers["User-Agent"]));
    }

    [Fact]
    public async Task A_busy_server_is_tried_again_and_a_broken_transfer_goes_on_where_it_stopped()
    {
        Expect(new(Status: 503), new(CutAfter: 1_000), new(CutAfter: 500));

        Assert.Equal(Content, await GetAsync(Plain));
        Assert.Equal([null, null, "bytes=1000-2999", "bytes=1500-2999"], _server.Ranges);
    }

    [Fact]
    public async Task A_transfer_that_keeps_gaining_is_not_given_up()
    {
        Expect([.. Enumerable.Repeat(new FileServer.Fault(CutAfter: 200), 12)]);

        Assert.Equal(Content, await GetAsync(Plain));
    }

    [Fact]
    public async Task A_server_that_always_starts_again_and_breaks_off_is_given_up()
    {
        Expect([.. Enumerable.Repeat(new FileServer.Fault(Status: 200, CutAfter: 200), 100)]);

        Assert.Contains("could not be downloaded", await RefusalAsync(Plain));
    }

    [Theory]
    [InlineData(true, false)]
    [InlineData(true, true)]
    [InlineData(false, false)]
    public async Task A_file_that_changes_in_mid_transfer_is_never_spliced(bool hasTag, bool ignoresIfRange)
    {
        byte[] changed = [.. Enumerable.Reverse(Content)];
        _server.SendsTag = hasTag;
        _server.IgnoresIfRange = ignoresIfRange;
        Expect(new FileServer.Fault(CutAfter: 1_000, ThenBecomes: changed));

        Assert.Equal(changed, await GetAsync(Plain));
    }

    [Theory]
    [InlineData(404, "application/octet-stream", "404")]
    [InlineData(200, "text/html", "web page")]
    public async Task A_lasting_fault_leaves_no_file_and_the_next_command_resumes(int status, string type, string cause)
    {
        Expect(new(CutAfter: 1_000), new(status, Type: type));

        Assert.Contains(cause, await RefusalAsync(Published));
        Assert.False(File.Exists(Downloader.PathOf(Published)));
        Assert.Equal(Content, await GetAsync(Published));
        Assert.Equal([null, "bytes=1000-2999", "bytes=1000-2999"], _server.Ranges);
    }

    [Fact]
    public async Task A_file_with_the_wrong_hash_is_not_kept()
    {
        _server.Content = Content[1..];
        Assert.Contains("SHA-256", await RefusalAsync(Published));
        Assert.Empty(_cache.Files(".", "*.pth").Concat(_cache.Files(".", "*.part")));

        _server.Content = Content;
        Assert.Equal(Content, await GetAsync(Published));
    }

    [Fact]
    public async Task Offline_the_error_gives_the_url_and_a_place_where_the_file_is_then_found()
    {
        var download = Published with { Url = new Uri($"http://me:secret@{_server.Address}/w.pth?key=secret") };
        var url = Plain.Url.AbsoluteUri;
        _server.Dispose();

        var message = await RefusalAsync(download);
        _cache.Write(message.Split("put it at ")[1], Content);

        Assert.Contains($"Get {url} another way", message);
        Assert.DoesNotContain("secret", message);
        Assert.Equal(Content, await GetAsync(download));
    }

    private void Expect(params FileServer.Fault[] faults) => Array.ForEach(faults, _server.Faults.Enqueue);

    private async Task<byte[]> GetAsync(Download download) =>
        _cache.Read(await Downloader.GetAsync(download, TestContext.Current.CancellationToken));

    private async Task<string> RefusalAsync(Download download) =>
        (await Assert.ThrowsAsync<InvalidDataException>(() => GetAsync(download))).Message;
}
