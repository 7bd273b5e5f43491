using System.Text.Json;

namespace Ddram.Tests.Api;

/// <summary>Sets in their several forms, uploaded to a coordinator.</summary>
public sealed class GivenSetTests(ServeFixture server) : IClassFixture<ServeFixture>
{
    private const double DistanceOfSubset = 458.383818;

    [Fact]
    public async Task A_job_scores_every_form_and_passes_on_what_it_noticed()
    {
        string[] sets =
        [
            "batch-stored.npz",
            "float-0-1.npy",
            "images.pt",
            "images.tar",
            "images-idx3-ubyte",
            "mixed",
            "npy-folder",
        ];
        var job = new
        {
            images = sets.Select(Data),
            chunkSize = 4,
            metrics = new { extractor = "builtin:fashion", reference = Data("images-idx3-ubyte.gz") },
        };
        server.User.Folder.Write("forms.json", JsonSerializer.Serialize(job));

        var (_, error) = await server.DdramAsync(0, "submit", "forms.json", "--out", "forms");

        Assert.Equal(sets.Length, server.User.Distances("forms").Length);
        Assert.All(server.User.Distances("forms"), distance => Assert.Equal(DistanceOfSubset, distance, 0.05));
        Assert.Contains("images 'float-0-1.npy': its values run from 0 to 1", error);
    }

    [Fact]
    public async Task Fid_calc_and_ref_give_the_same_through_a_coordinator()
    {
        string[] extractor = ["--extractor", "builtin:fashion"];
        await server.DdramAsync(0, ["fid", "ref", "--data", Data("b"), "--dest", "b.npz", .. extractor]);

        string[] calc = ["fid", "calc", "--images", Data("16-bit-holding-12"), "--ref", "b.npz", "--range", "0,4095"];
        var (output, error) = await server.DdramAsync(0, [.. calc, .. extractor]);

        Assert.Equal("Fréchet distance: 458.4", output.Trim());
        Assert.Contains("The coordinator has it as the job", error);
        Assert.Contains("--device", (await server.DdramAsync(2, [.. calc, .. extractor, "--device", "cpu"])).Error);
    }

    private static string Data(string name) => Repository.Data($"scoring/{name}");
}
