using System.Net;
using Ddram.Tests.Models;
using SkiaSharp;

namespace Ddram.Tests.Api;

public sealed class RunGridTests(ServeFixture server) : IClassFixture<ServeFixture>
{
    [Fact]
    public async Task A_finished_run_has_the_grid_of_its_result_across_chunks()
    {
        var id = await RunAsync(
            "whole",
            "{model: images.onnx, seeds: 5-99, chunkSize: 10, save: npy, sampler: {solver: [euler, heun]}}"
        );

        var grid = await GridAsync(id, run: 1);
        var pastTheLast = server.SendAsync(HttpMethod.Get, $"jobs/{id}/runs/2/grid");
        var refusal = await ServeFixture.ProblemAsync(pastTheLast, HttpStatusCode.BadRequest);

        var directory = server.User.Runs("whole")[1].GetProperty("directory");
        Assert.Equal(server.User.Folder.Read($"whole/{directory}/grid.png"), grid);
        Assert.Contains("0 to 1", refusal);
    }

    [Fact]
    public async Task Large_pictures_get_fewer_tiles()
    {
        server.User.Folder.Write("wide.onnx", TestModels.Gaussian(1, 2, 256));
        var id = await RunAsync("wide", "{model: wide.onnx, seeds: 0-9, sampler: {solver: euler}}");

        var png = await GridAsync(id, run: 0);

        var grid = SKBitmap.DecodeBounds(png);
        Assert.Equal((512, 4), (grid.Width, grid.Height));
    }

    private async Task<string> RunAsync(string name, string job)
    {
        server.User.Folder.Write($"{name}.yaml", job);
        await server.DdramAsync(0, "submit", $"{name}.yaml", "--out", name);
        return server.User.Result(name).GetProperty("id").GetString()!;
    }

    private async Task<byte[]> GridAsync(string id, int run)
    {
        using var response = await server.SendAsync(HttpMethod.Get, $"jobs/{id}/runs/{run}/grid");
        return await response.EnsureSuccessStatusCode().Content.ReadAsByteArrayAsync();
    }
}
