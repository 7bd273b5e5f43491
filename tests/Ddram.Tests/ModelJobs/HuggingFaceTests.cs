using Ddram.Cli.Files;
using Ddram.Cli.Files.Hub;
using Ddram.Jobs.JobFiles;
using Ddram.Models.Folders;
using Ddram.Models.Onnx;
using Ddram.Sampling.Conventions;
using Ddram.Tests.Cli;
using Ddram.Tests.Models;
using Google.Protobuf;

namespace Ddram.Tests.ModelJobs;

public sealed class HuggingFaceTests : IDisposable
{
    private const string Site = HuggingFace.Website;

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(Site + "a/b-1.5", "a/b-1.5/resolve/main/", "b-1.5")]
    [InlineData("https://hf.co/a/b/?library=diffusers", "a/b/resolve/main/", "b")]
    [InlineData(Site + "a/b/tree/v2", "a/b/resolve/v2/", "b")]
    [InlineData(Site + "a/b/tree/refs%2Fpr%2F1/vae", "a/b/resolve/refs%2Fpr%2F1/vae/", "vae")]
    [InlineData(Site + "a/b/resolve/main/", "a/b/resolve/main/", "b")]
    [InlineData(Site + "a/b/blob/main/ema/w.pt", "a/b/resolve/main/ema/w.pt", "w.pt")]
    [InlineData(
        Site + "datasets/a/b/resolve/main/w.pt?download=1",
        "datasets/a/b/resolve/main/w.pt?download=1",
        "w.pt"
    )]
    [InlineData("https://mirror.invalid/hub/a/b", "a/b/resolve/main/", "b")]
    public void The_address_of_a_page_becomes_that_of_its_files(string page, string files, string name)
    {
        var download = new HuggingFace(new("https://mirror.invalid/hub", "secret")).Locate(new Uri(page), name);

        Assert.Equal($"https://mirror.invalid/hub/{files}", download?.Url.AbsoluteUri);
        Assert.Equal((files.EndsWith('/'), "secret"), (download?.IsFolder, download?.Hub?.Settings.Token));
        Assert.Equal(name, new Source("model", page, Line: 1).Name);
    }

    [Theory]
    [InlineData("https://huggingface.co.invalid/a/b")]
    [InlineData("https://mirror.invalid/elsewhere/a/b")]
    [InlineData("http://mirror.invalid/hub/a/b")]
    public void Any_other_address_gets_no_token(string url) =>
        Assert.Null(new HuggingFace(new("https://mirror.invalid/hub", "secret")).Locate(new Uri(url), "b"));

    [Theory]
    [InlineData("pipeline", false)]
    [InlineData("flat", false)]
    [InlineData("conditional", false)]
    [InlineData("learned", false)]
    [InlineData("vae", true)]
    public async Task A_repository_gives_the_package_of_its_folder_and_is_asked_only_once(string name, bool isDecoder)
    {
        await using var hub = await HubServer.StartAsync(Repository.Data("diffusers"));
        var package = ModelPackage.Of(new LocalFolder(Repository.Data($"diffusers/{name}")), PartFor(isDecoder));

        var path = await GetAsync(hub, $"us/{name}", isDecoder: isDecoder);
        hub.Asked.Clear();

        Assert.Equal(MemoryFolder.Zipped(package).ToArray(), File.ReadAllBytes(path));
        Assert.Equal(path, await GetAsync(hub, $"us/{name}", isDecoder: isDecoder));
        Assert.Empty(hub.Asked);
        Assert.Equal([path, $"{path}.lock"], _folder.Files("cache").Select(file => _folder[$"cache/{file}"]));
    }

    [Fact]
    public async Task The_token_follows_a_redirect_within_the_hub_and_none_to_another_server()
    {
        await using var hub = await HubServer.StartAsync(Repository.Data("diffusers"));
        hub.Token = "secret";

        Assert.Contains("set HF_TOKEN", await RefusalAsync(hub, "us/flat", token: null));
        Assert.DoesNotContain("mistaken", await RefusalAsync(hub, "us/flat", token: "mistaken"));
        await GetAsync(hub, "us/flat", token: "secret");

        Assert.Equal("", Assert.Single(hub.StorageAuthorizations));
    }

    [Fact]
    public async Task Stable_diffusion_is_refused_before_its_weights_are_asked_for()
    {
        _folder.Write("hub/sd/model_index.json", """{"text_encoder": ["transformers", "CLIPTextModel"]}""");
        await using var hub = await HubServer.StartAsync(_folder["hub"]);

        Assert.Contains("text-conditioned", await RefusalAsync(hub, "us/sd/tree/fp16", token: null));
        Assert.Equal([$"{HubServer.Commit}/model_index.json"], hub.Asked);
    }

    [Fact]
    public async Task A_graphs_external_data_is_fetched_from_beside_it()
    {
        using var data = new MemoryStream();
        var graph = DetachedWeights.WriteBeside(TestFamilies.Load("families/sit.pt").Model, "net.data", data);
        _folder.Write("hub/export/onnx/net.onnx", graph.ToByteArray());
        _folder.Write("hub/export/onnx/net.data", data.ToArray());
        await using var hub = await HubServer.StartAsync(_folder["hub"]);

        var path = await GetAsync(hub, "us/export/blob/main/onnx/net.onnx");

        var package = ModelPackage.OfFile(new LocalFolder(_folder["hub/export/onnx"]), "net.onnx");
        Assert.Equal(MemoryFolder.Zipped(package!).ToArray(), File.ReadAllBytes(path));
    }

    [Fact]
    public async Task Generate_takes_edm2s_flags_and_the_hubs_variables()
    {
        await using var hub = await HubServer.StartAsync(Repository.Data("."));
        hub.Token = "secret";
        var variables = new Dictionary<string, string> { ["HF_ENDPOINT"] = hub.Url, ["HF_TOKEN"] = "secret\n" };
        string[] flags =
        [
            $"--net={hub.Url}/us/families/blob/main/edm2-latent.pkl",
            $"--gnet={hub.Url}/us/families/resolve/main/edm2-latent-guide.pkl",
            $"--decoder={hub.Url}/us/diffusers/tree/main/vae",
            "--guidance=2",
        ];

        using var ddram = new DdramProcess(
            _folder.Root,
            ["generate", "--outdir=out", "--device=cpu", .. flags],
            variables
        );
        await ddram.ExitsWithAsync(0);

        Assert.Equal(["000016.png", "000017.png", "000018.png", "000019.png"], _folder.Files("out", "*.png"));
        Assert.DoesNotContain("secret", ddram.Error + ddram.Output);
    }

    [Theory]
    [InlineData("us/mistyped", "there is no repository us/mistyped")]
    [InlineData("us/flat/tree/v9", "has no branch, tag or commit 'v9'")]
    [InlineData("us/gated", "is gated. Accept its terms")]
    public async Task The_hubs_own_reason_for_a_refusal_is_given(string page, string reason)
    {
        await using var hub = await HubServer.StartAsync(Repository.Data("diffusers"));

        Assert.Contains(reason, await ImportAsync(hub, page, exitCode: 2));
    }

    [Fact]
    public async Task The_token_of_a_login_is_used_and_every_file_comes_from_one_commit()
    {
        await using var hub = await HubServer.StartAsync(Repository.Data("diffusers"));
        hub.Token = "secret";
        _folder.Write($"{DdramProcess.HubHome}/token", "secret\n");

        await ImportAsync(hub, "us/pipeline", exitCode: 0);

        Assert.Equal([HubServer.Commit], hub.Asked.Select(file => file.Split('/')[0]).Distinct());
    }

    [Fact]
    public async Task A_file_that_pythons_library_has_cached_at_this_commit_is_not_downloaded()
    {
        await using var hub = await HubServer.StartAsync(Repository.Data("diffusers"));
        CacheAsPythonDoes("pipeline", HubServer.Commit);
        CacheAsPythonDoes("flat", commit: new string('a', 40));

        await ImportAsync(hub, "us/pipeline", exitCode: 0);
        Assert.Empty(hub.StorageAuthorizations);

        await ImportAsync(hub, "us/flat", exitCode: 0);
        Assert.NotEmpty(hub.StorageAuthorizations);
    }

    [Fact]
    public async Task Offline_only_pythons_cache_is_used()
    {
        await using var hub = await HubServer.StartAsync(Repository.Data("diffusers"));
        CacheAsPythonDoes("pipeline", HubServer.Commit);

        // The hub would refuse any request.
        hub.Token = "secret";

        Assert.Contains("models--us--pipeline", await ImportAsync(hub, "us/pipeline", exitCode: 0, offline: "yes"));
        Assert.Contains("HF_HUB_OFFLINE is set", await ImportAsync(hub, "us/flat", exitCode: 2, offline: "1"));
        Assert.Empty(hub.Asked);
    }

    private void CacheAsPythonDoes(string name, string commit)
    {
        var repository = $"{DdramProcess.HubHome}/hub/models--us--{name}";
        _folder.Write($"{repository}/refs/main", commit);
        ModelJobUser.Copy(_folder, $"diffusers/{name}", $"{repository}/snapshots/{commit}");
    }

    /// <returns>Standard error.</returns>
    private async Task<string> ImportAsync(HubServer hub, string page, int exitCode, string offline = "0")
    {
        var variables = new Dictionary<string, string> { ["HF_ENDPOINT"] = hub.Url, ["HF_HUB_OFFLINE"] = offline };
        using var ddram = new DdramProcess(
            _folder.Root,
            ["import", $"{hub.Url}/{page}", "--out", "out.onnx"],
            variables
        );
        await ddram.ExitsWithAsync(exitCode);
        return ddram.Error;
    }

    private static ModelPart PartFor(bool isDecoder) => isDecoder ? ModelPart.Decoder : ModelPart.Network;

    private Task<string> GetAsync(HubServer hub, string page, string? token = null, bool isDecoder = false)
    {
        var url = $"{hub.Url}/{page}";
        var download = new HuggingFace(new(hub.Url, token)).Locate(
            new Uri(url),
            new Source("model", url, Line: 1).Name
        );
        var downloader = new ModelDownloader(new Downloader(_folder["cache"], TimeSpan.Zero));
        return downloader.GetAsync(download!, PartFor(isDecoder), TestContext.Current.CancellationToken);
    }

    private async Task<string> RefusalAsync(HubServer hub, string page, string? token) =>
        (await Assert.ThrowsAsync<InvalidDataException>(() => GetAsync(hub, page, token))).Message;
}
