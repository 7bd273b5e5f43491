using System.Text.RegularExpressions;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Ddram.Tests.Cli;
using Google.Protobuf;

namespace Ddram.Tests.ModelJobs;

public sealed class ConventionCheckTests(ModelJobUser user) : IClassFixture<ModelJobUser>
{
    private const string Warning = "Its convention looks wrong";

    [Theory]
    [InlineData("predicts: flow, time: {noise: 0, data: 1}", false)]
    [InlineData("predicts: flow", true)]
    [InlineData("predicts: noise", true)]
    [InlineData("predicts: sample, time: {noise: 0, data: 1}", true)]
    public async Task A_trained_network_is_warned_of_under_a_wrong_convention_only(string keys, bool isWrong)
    {
        user.Folder.Write("flow.onnx", ExactFlow());

        var result = await user.RunAsync($"{{model: {{network: flow.onnx, {keys}}}, seeds: 0-2}}");

        Assert.Equal(isWrong, result.Runs[0].GetProperty("warnings").ToString().Contains(Warning));
    }

    [Theory]
    [InlineData("{network: families/sit.pt, family: sit}")]
    [InlineData("{network: diffusers/noise-int64.onnx, predicts: noise}")]
    [InlineData("diffusers/pipeline")]
    public async Task Random_weights_say_nothing_of_a_convention(string model)
    {
        var result = await user.RunAsync(
            $"{{model: {model}, seeds: 0, save: npy, sampler: {{solver: ddim, steps: 1}}}}"
        );

        Assert.Equal(0, result.Runs[0].GetProperty("warnings").GetArrayLength());
    }

    [Fact]
    public async Task The_warning_is_given_once_in_each_place_and_stays_with_the_chunks()
    {
        using var own = new RunFixture();
        own.Folder.Write("flow.onnx", ExactFlow());
        const string Keys = "model: {network: flow.onnx, predicts: flow}, seeds: 0-3, sampler: {steps: [2, 3]}";

        var (_, error) = await own.RunAsync($"{{{Keys}}}");
        var stamps = own.Stamps();
        var (events, _) = await own.RunAsync($"{{{Keys}, name: again}}", output: "again", flags: "--json");

        Assert.Single(Regex.Matches(error, $"flow.onnx: {Warning}"));
        Assert.Contains(Warning, Assert.Single(own.Result().GetProperty("warnings").EnumerateArray()).GetString());
        Assert.Contains(Warning, File.ReadAllText(own.Folder["out/report.html"]));
        Assert.Equal(stamps, own.Stamps());
        Assert.Single(events.Split('\n'), line => line.Contains("\"event\":\"warning\"") && line.Contains(Warning));
    }

    /// <summary>The perfectly trained flow of N(0, 0.04), with noise at time 0 and data at time 1.</summary>
    internal static byte[] ExactFlow()
    {
        const double Variance = 0.04;
        var graph = GraphBuilder.Create("flow");
        var x = graph.Input("x", ElementType.Float32, GraphBuilder.Batch, 1, 4, 4);
        var t = graph.Input("t", ElementType.Float32, GraphBuilder.Batch).Reshape(-1, 1, 1, 1);
        var s = 1 - t;
        var velocity = x * ((t * Variance) - s) / ((t * t * Variance) + (s * s));
        graph.Output("velocity", velocity, GraphBuilder.Batch, 1, 4, 4);
        return graph.Model.ToByteArray();
    }
}
