using Ddram.Tests.Api;
using Ddram.Tests.Cli;
using Ddram.Tests.Models;

namespace Ddram.Tests.ModelJobs;

public sealed class WarningTests(ServeFixture server) : IClassFixture<ServeFixture>
{
    [Theory]
    [InlineData("run fork.yaml --dry-run")]
    [InlineData("run fork.yaml --out fork --device cpu")]
    [InlineData("submit fork.yaml --to URL")]
    [InlineData("generate --network fork.pkl --seeds 0 --steps 2 --outdir pictures --device cpu")]
    public async Task A_checkpoint_with_a_setting_that_edm_lacks_is_sampled_with_a_warning(string command)
    {
        var folder = server.User.Folder;
        var checkpoint = TestCheckpoints.Bytes("ddpmpp-edm");
        "pfgm_dim"u8.CopyTo(checkpoint.AsSpan(checkpoint.AsSpan().IndexOf("use_fp16"u8)));
        folder.Write("fork.pkl", checkpoint);
        folder.Write("fork.yaml", "{model: fork.pkl, seeds: 0, sampler: {steps: 2}}");

        var arguments = command.Replace("URL", server.Url, StringComparison.Ordinal).Split(' ');
        var (_, error) = await DdramProcess.RunAsync(folder.Root, 0, arguments);

        var warning = Assert.Single(error.Split('\n'), line => line.StartsWith("warning:", StringComparison.Ordinal));
        Assert.Matches("^warning: fork.pkl: .*'pfgm_dim'", warning);
    }
}
