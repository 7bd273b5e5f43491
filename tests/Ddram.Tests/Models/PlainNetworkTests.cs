using Ddram.Models;
using Ddram.Models.Onnx;
using Ddram.Sampling.Inputs;
using Google.Protobuf;

namespace Ddram.Tests.Models;

public sealed class PlainNetworkTests
{
    private const ElementType Float = ElementType.Float32;
    private const ElementType Long = ElementType.Int64;

    private static readonly double[] Table = [.. Load(Network([("t", Float, [-1])]), "noise").NoiseRange.Table!];

    /// <summary>
    /// F = its sample + its first other input + 10,000 times its second. The sample is named like ours.
    /// </summary>
    internal static byte[] Network(
        (string Name, ElementType Type, long[] Shape)[] others,
        long batch = -1,
        int copies = 1
    )
    {
        var graph = GraphBuilder.Create("plain");
        var numbers = others.Select(other => graph.Input(other.Name, other.Type, other.Shape)).ToList();
        var sample = graph.Input("sigma", Float, batch, 2);
        var sum = sample.MatMul(graph.Constant([1, 0, 0, 1], 2, 2));
        foreach (var (index, number) in numbers.Index())
        {
            sum += number.Cast(Float).Reshape(-1, 1) * Math.Pow(10_000, index);
        }

        var parts = Enumerable.Range(1, copies).Select(copy => sum * copy);
        graph.Output("x", graph.Node("Concat", [.. parts], ("axis", 1)), batch, 2 * copies);
        return graph.Model.ToByteArray();
    }

    [Theory]
    [InlineData(7)]
    [InlineData(11)]
    [InlineData(13)]
    [InlineData(21)]
    public void The_timestep_is_linear_in_log_sigma_and_held_at_the_ends_at_any_opset(int opset)
    {
        var file = Network([("t", Float, [-1])]).Edited(model => model.OpsetImport[0].Version = opset);
        var denoiser = Load(file, "sample");

        Assert.Equal(0, AtZero(denoiser, Table[0] / 2));
        Assert.Equal(400.25, AtZero(denoiser, Table[400] * Math.Pow(Table[401] / Table[400], 0.25)), 1e-3);
        Assert.Equal(999, AtZero(denoiser, 1e4));
    }

    [Theory]
    [InlineData(ElementType.Int32, new long[] { -1 }, false)]
    [InlineData(Long, new long[] { -1, 1 }, false)]
    [InlineData(Long, new long[] { 1 }, true)]
    [InlineData(Long, new long[0], true)]
    internal void An_integer_timestep_of_any_shape_is_rounded(ElementType type, long[] shape, bool runsOneRow)
    {
        var denoiser = Load(Network([("t", type, shape)]), "sample");

        Assert.Equal(runsOneRow, denoiser.RunsOneRowAtATime);
        Assert.Equal(401, AtZero(denoiser, Table[400] * Math.Pow(Table[401] / Table[400], 0.6)));
    }

    [Theory]
    [InlineData(Float, Long, 30_005)]
    [InlineData(Long, Long, 30_005)]
    [InlineData(Long, Float, 50_003)]
    internal void The_class_is_the_integer_input_or_the_second_of_two(ElementType first, ElementType second, double sum)
    {
        var denoiser = Load(Network([("a", first, [-1]), ("b", second, [-1])]), "sample");

        Assert.False(denoiser.StatesClasses);
        Assert.Equal(sum, SingleCalls.Call(denoiser, [0, 0], Table[5], label: 3)["denoised"][0], 0.5);
    }

    [Fact]
    public void A_flow_steps_back_along_its_velocity_and_has_no_table()
    {
        var denoiser = Load(Network([("t", Float, [-1, 1])]), "flow");

        // At σ = 3 the time is 3/4, so the network sees (2, 1) and gives (2.75, 1.75).
        Assert.Equal([-0.0625f, -0.3125f], SingleCalls.Call(denoiser, [8, 4], sigma: 3)["denoised"]);
        Assert.Equal(new(), denoiser.NoiseRange);
    }

    [Fact]
    public void Twice_the_channels_are_a_prediction_and_a_variance()
    {
        var denoiser = Load(Network([("t", Long, [-1])], copies: 2), "sample");

        var outputs = SingleCalls.Call(denoiser, [0, 0], Table[5]);

        Assert.True(denoiser.NoiseRange.LearnsVariance);
        Assert.Equal([5, 5], outputs["denoised"]);
        Assert.Equal([10, 10], outputs["variance"]);
    }

    [Fact]
    public void Any_other_signature_is_refused()
    {
        Assert.Contains("not a sample, a timestep", Refusal(Network([])));
        Assert.Contains("not a sample, a timestep", Refusal(Network([("a", Float, [-1]), ("b", Float, [-1])])));
        Assert.Contains("'tokens' is neither", Refusal(Network([("t", Float, [-1]), ("tokens", Long, [-1, 77])])));
        Assert.Contains("'t' is Float64", Refusal(Network([("t", ElementType.Float64, [-1])])));
        Assert.Contains("fixed to a batch of 3 and 4", Refusal(Network([("t", Float, [3])], batch: 4)));
        Assert.Contains("twice the channels", Refusal(Network([("t", Float, [-1])], copies: 3)));
    }

    private static Denoiser Load(byte[] file, string predicts) =>
        Denoiser.Load(new MemoryStream(file), new ImportOptions { Convention = new() { Predicts = predicts } });

    private static string Refusal(byte[] file) =>
        Assert.Throws<InvalidDataException>(() => Load(file, "noise")).Message;

    private static double AtZero(Denoiser denoiser, double sigma) =>
        SingleCalls.Call(denoiser, [0, 0], sigma)["denoised"][0];
}
