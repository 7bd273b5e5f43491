using Ddram.Models.Denoisers;
using Ddram.Tests.Models;

namespace Ddram.Tests.ModelJobs;

public sealed class ChunkSizeTests(ModelJobUser user) : IClassFixture<ModelJobUser>
{
    [Theory]
    [InlineData(1e9, "seeds: 0-49999", 256)]
    [InlineData(237e9, "seeds: 0-49999", 8)]
    [InlineData(237e9, "seeds: 0-9\nsampler: {steps: [2, 1000]}", 8)]
    [InlineData(237e9, "seeds: 0-49999\nchunkSize: 100", 100)]
    [InlineData(1e15, "seeds: 0-49999", 1)]
    [InlineData(1e15, "seeds: 0-2999999", 4)]
    public async Task The_default_falls_with_the_cost_of_a_call_whatever_the_samplers(
        double flop,
        string keys,
        int size
    )
    {
        user.Folder.Write("large.onnx", TestModels.Identity(2).Edited(new ModelFacts { Flop = flop }.WriteTo));

        Assert.Equal(size, (await user.ResolveAsync($"model: large.onnx\n{keys}")).ChunkSize);
    }

    [Theory]
    [InlineData("0-84", 256)]
    [InlineData("0-85", 64)]
    public async Task A_job_of_the_first_release_keeps_its_size_unless_a_chunk_would_pass_the_limit(
        string seeds,
        int size
    )
    {
        user.Folder.Write("wide.onnx", TestModels.Identity(3, 1024, 1024));

        Assert.Equal(size, (await user.ResolveAsync($"model: wide.onnx\nseeds: {seeds}")).ChunkSize);
    }
}
