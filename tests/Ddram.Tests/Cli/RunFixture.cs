using System.Security.Cryptography;
using System.Text.Json;
using Ddram.Formats.Numpy;
using Ddram.Tests.Models;

namespace Ddram.Tests.Cli;

/// <summary>
/// A user's folder with a few small models, in which <c>ddram run</c> keeps its chunks in <c>store</c>.
/// </summary>
internal sealed class RunFixture : IDisposable
{
    private const string ChunkFolder = "store/v1/chunks";

    public RunFixture()
    {
        Folder.Write("mixture.json", TestModels.Mixture);
        Folder.Write("images.onnx", ImageModel);
    }

    public static byte[] ImageModel { get; } = TestModels.Gaussian(3, 2, 4);

    public TempFolder Folder { get; } = new();

    public DdramProcess Start(string output = "out", params string[] flags) =>
        new(Folder.Root, ["run", "job.yaml", "--out", output, "--store", "store", "--device", "cpu", .. flags]);

    public async Task<(string Output, string Error)> RunAsync(
        string job,
        int exitCode = 0,
        string output = "out",
        params string[] flags
    )
    {
        Folder.Write("job.yaml", job);
        using var process = Start(output, flags);
        await process.ExitsWithAsync(exitCode);
        return (process.Output, process.Error);
    }

    public JsonElement Result(string output = "out") => JsonElement.Parse(Folder.Read($"{output}/result.json"));

    public JsonElement[] Runs(string output = "out") => [.. Result(output).GetProperty("runs").EnumerateArray()];

    public double[] Distances(string output = "out") =>
        [.. Runs(output).Select(run => run.GetProperty("metrics")[0].GetProperty("frechet").GetDouble())];

    public NumpyArray Array(string file, string output = "out", int run = 0) =>
        Npy.Read(new MemoryStream(Folder.Read($"{output}/{Runs(output)[run].GetProperty("directory")}/{file}")));

    /// <summary>
    /// Each exported file with the hash of its bytes. result.json is left out, since it holds timings.
    /// </summary>
    public string[] Exported(string output = "out") =>
        [
            .. Folder
                .Files($"{output}/runs")
                .Select(file => $"{file} {Convert.ToHexString(SHA256.HashData(Folder.Read($"{output}/runs/{file}")))}"),
        ];

    public string[] ChunkFiles(string pattern = "*.samples") =>
        [.. Folder.Files(ChunkFolder, pattern).Select(file => Folder[$"{ChunkFolder}/{file}"])];

    /// <summary>Each stored part with the time it was written, which changes if it is made again.</summary>
    public HashSet<(string File, DateTime Written)> Stamps(string pattern = "*") =>
        [.. ChunkFiles(pattern).Select(file => (file, File.GetLastWriteTimeUtc(file)))];

    public void Dispose() => Folder.Dispose();
}
