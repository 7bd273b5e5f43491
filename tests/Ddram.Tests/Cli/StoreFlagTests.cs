using Azure.Storage.Blobs;
using Azure.Storage.Sas;
using Ddram.Jobs;
using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;
using Ddram.Tests.Cluster;
using Ddram.Tests.Services;

namespace Ddram.Tests.Cli;

/// <summary>What names a store, and what becomes of an address that names none.</summary>
public sealed class StoreFlagTests(SharedServers servers) : IDisposable
{
    private const string Secret = "hunter2";
    private const string Job = "{name: small, model: mixture.json, seeds: 0-19, chunkSize: 10, sampler: {nfe: 2}}";

    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Theory]
    [InlineData("run job.yaml --out out --store az://HOST/c?sig=SECRET", "--store begins with az://")]
    [InlineData("run job.yaml --dry-run --store HOST/c?sv=1&sig=SECRET", "--store looks like a URL")]
    [InlineData("status --store https:/HOST/c?sig=SECRET", "--store looks like a URL")]
    [InlineData("gc --store AccountName=a;AccountKey=SECRET;BlobEndpoint=http://HOST/a", "--store is not valid")]
    [InlineData("serve --urls http://HOST --store HOST/c?sig=SECRET", "--store looks like a URL")]
    [InlineData("download id --out out --store http://HOST/c?sig=SECRET", "'--store'")]
    [InlineData("run http://HOST/job.yaml?sig=SECRET --out out", "there is no such file")]
    [InlineData("import HOST/net.pkl?key=SECRET --out net.onnx", "'net.pkl': this is no file here")]
    public async Task A_wrong_address_is_refused_and_neither_repeated_nor_made_a_folder(string command, string cause)
    {
        _user.Folder.Write("job.yaml", Job);
        var before = Directory.GetFileSystemEntries(_user.Folder.Root);

        var (output, error) = await DdramAsync(2, Filled(command).Split(' '));

        Assert.Contains(cause, error);
        Assert.DoesNotContain(Secret, output + error);
        Assert.Equal(before, Directory.GetFileSystemEntries(_user.Folder.Root));
    }

    [Theory]
    [InlineData("s3://HOST/net.onnx?key=SECRET")]
    [InlineData("HOST/net.onnx?key=SECRET")]
    [InlineData("ftp://user:SECRET@HOST/net.onnx")]
    public async Task A_models_wrong_address_is_not_repeated(string address)
    {
        var (_, error) = await _user.RunAsync($"{{model: '{Filled(address)}', seeds: 0-3}}", exitCode: 2);

        Assert.Contains("model 'net.onnx': this is no file here, and a URL must begin with https://", error);
        Assert.DoesNotContain(Secret, error);
    }

    [Fact]
    public async Task Doctor_and_a_host_refuse_a_store_without_a_scheme_in_the_name_of_its_variable()
    {
        var address = Filled("HOST/c?sig=SECRET");
        using var doctor = new DdramProcess(
            _user.Folder.Root,
            ["doctor", "--to", Filled("http://HOST")],
            new Dictionary<string, string> { [HostSetup.StoreVariable] = address }
        );
        using var worker = new HostProcess(
            "Worker",
            new Dictionary<string, string?> { [HostSetup.StoreVariable] = address }
        );

        await doctor.ExitsWithAsync(1);
        Assert.Equal(2, await worker.Process.ExitAsync());
        Assert.All([doctor.Output + doctor.Error, worker.Process.Log], said =>
        {
            Assert.Contains("ConnectionStrings__Store looks like a URL", said);
            Assert.DoesNotContain(Secret, said);
        });
    }

    [Theory]
    [InlineData("account.blob.core.windows.net")]
    [InlineData("account.blob.core.windows.net/container")]
    [InlineData("localhost:10000/account")]
    [InlineData("\"https://host/container\"")]
    [InlineData("https//host/container")]
    [InlineData("file:///data/store")]
    [InlineData("sv=1&sig=x")]
    [InlineData("Acount=a;Key=b")]
    [InlineData(" ")]
    public void A_text_that_was_meant_for_an_address_is_no_folder(string text) =>
        Assert.Throws<InputException>(() => StoreKind.Choose("--store", text, new HostSettings()));

    [Theory]
    [InlineData("lr=0.1")]
    [InlineData("runs/lr=0.1&wd=0/store")]
    [InlineData("store.v1.2")]
    [InlineData("2030-01-01T10:30/store")]
    [InlineData("C:/data/store")]
    [InlineData(@"\\server.example.com\share")]
    [InlineData("./data.example.com")]
    public void An_oddly_named_folder_is_a_folder(string text) =>
        Assert.Equal(text, StoreKind.Choose("--store", text, new HostSettings()).Folder);

    [Fact]
    public async Task Every_command_takes_a_blob_container_for_its_store()
    {
        var azurite = await servers.AzuriteAsync();
        var container = new BlobContainerClient(azurite.ConnectionString, $"t{Guid.NewGuid():N}");
        await container.CreateAsync(cancellationToken: TestContext.Current.CancellationToken);
        var url = container.GenerateSasUri(BlobContainerSasPermissions.All, DateTimeOffset.UtcNow.AddHours(1));
        async Task<string> OnStoreAsync(params string[] arguments)
        {
            var (output, error) = await DdramAsync(0, [.. arguments, "--store", url.AbsoluteUri]);
            Assert.DoesNotContain("sig=", output + error);
            return output + error;
        }

        await _user.RunAsync(Job);
        var id = $"{_user.Result().GetProperty("id")}";
        await OnStoreAsync("run", "job.yaml", "--out", "remote", "--device", "cpu");

        Assert.Equal(_user.Exported(), _user.Exported("remote"));
        Assert.Contains("Left to do: 0 denoiser calls", await OnStoreAsync("run", "job.yaml", "--dry-run"));
        Assert.Matches("small +done", await OnStoreAsync("status"));
        Assert.Contains("had already ended", await OnStoreAsync("cancel", id));
        await OnStoreAsync("delete", id);
        Assert.Contains("in 2 objects", await OnStoreAsync("gc"));
    }

    private static string Filled(string text) =>
        text.Replace("HOST", $"127.0.0.1:{Loopback.FreePort()}").Replace("SECRET", Secret);

    private Task<(string Output, string Error)> DdramAsync(int exitCode, string[] arguments) =>
        DdramProcess.RunAsync(_user.Folder.Root, exitCode, arguments);
}
