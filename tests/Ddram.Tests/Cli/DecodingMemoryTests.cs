using Ddram.Formats.Images;

namespace Ddram.Tests.Cli;

/// <summary>The real <c>ddram</c> with many cores and a heap of 192 MB, which 24 decoded photographs would not fit.</summary>
public sealed class DecodingMemoryTests : IDisposable
{
    private static readonly Dictionary<string, string> ManyCoresAndLittleMemory = new()
    {
        ["DOTNET_PROCESSOR_COUNT"] = "16",
        ["DOTNET_GCHeapHardLimit"] = "C000000",
    };

    private readonly TempFolder _folder = new();

    public DecodingMemoryTests() => _folder.Write("mean.onnx", TestPictures.MeanExtractor);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Photographs_are_decoded_a_few_at_a_time()
    {
        WritePhotographs(count: 24, side: 2_000);

        await RunAsync(0, "ref", "--data=photos", "--dest=out.npz", "--extractor=mean.onnx", "--device=cpu");
        var refusal = await RunAsync(2, "calc", "--images=photos", "--ref=photos", "--extractor=identity");

        Assert.Contains("the limit is 8,192", refusal);
    }

    [Fact]
    public async Task One_that_does_not_fit_by_itself_is_named()
    {
        WritePhotographs(count: 2, side: 6_000);

        var refusal = await RunAsync(2, "ref", "--data=photos", "--dest=out.npz", "--extractor=mean.onnx");

        Assert.Contains("'0.png' is too large for the memory", refusal);
    }

    private void WritePhotographs(int count, int side)
    {
        var pixels = new byte[3 * side * side];
        pixels.AsSpan(0, side * side).Fill(200);
        var file = Png.Encode(new Picture(3, side, side, pixels));
        for (var i = 0; i < count; i++)
        {
            _folder.Write($"photos/{i}.png", file);
        }
    }

    private async Task<string> RunAsync(int exitCode, params string[] arguments)
    {
        using var ddram = new DdramProcess(_folder.Root, ["fid", .. arguments], ManyCoresAndLittleMemory);
        await ddram.ExitsWithAsync(exitCode);
        return ddram.Error;
    }
}
