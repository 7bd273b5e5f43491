using Ddram.Models;
using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;
using Ddram.Sampling;
using Ddram.Sampling.Inputs;
using Ddram.Sampling.Steps;
using Ddram.Tests.Metrics;
using static Ddram.Tests.Sampling.Plans;

namespace Ddram.Tests.Models;

public sealed class GuidanceTests
{
    private static readonly ulong[] Seeds = [.. Enumerable.Range(0, 16).Select(seed => (ulong)seed)];

    private static CancellationToken Cancellation => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData("'solver': 'rmd', 'steps': 4", 16)]
    [InlineData("'solver': 'rmd-multistep', 'eta': 1, 'steps': 6", 3)]
    [InlineData("'solver': 'heun', 'steps': 6", 1)]
    public void A_second_network_guides_each_sample_at_its_own_level(string keys, int batch)
    {
        static Value Main(Value x, Value sigma) => x / ((sigma * sigma * 4) + 1);
        static Value Guide(Value x, Value sigma) => x / ((sigma * sigma) + 1);

        // The same guidance, written out as a denoiser of its own.
        var stated = TestModels.Denoiser([3], (x, sigma) =>
        {
            Value Below(float level) =>
                x.Graph.Node("Less", [sigma, x.Graph.Constant([level])]).Cast(ElementType.Float32);
            var push = (Below(5) - Below(0.3f)) * x.Graph.Constant([1.5f, 1.5f, 0], 1, 3);
            return Main(x, sigma) + (push * (Main(x, sigma) - Guide(x, sigma)));
        });
        var main = TestModels.Denoiser([3], Main).AsDenoiser();
        using var session = new SamplingSession(
            main,
            TestModels.Denoiser([3], Guide).AsDenoiser(),
            Device.Cpu(2),
            batch
        );
        var guided = SamplerOf($"{keys}, 'guidance': {{'scale': 2.5, 'min': 0.3, 'max': 5, 'channels': 2}}");

        var samples = session.Sample(guided, Seeds, cancellation: Cancellation);

        Close.Equal(stated.Sample(SamplerOf(keys), Seeds), samples, 1e-4);
    }

    [Fact]
    public void The_guide_does_not_run_in_a_call_that_guides_no_sample()
    {
        var guide = TestModels.FailingWhenRun(3).AsDenoiser();
        using var session = new SamplingSession(TestModels.Gaussian(3).AsDenoiser(), guide, Device.Cpu(1), null);
        float[] Sample(string keys) => session.Sample(SamplerOf(keys), Seeds, cancellation: Cancellation);

        Assert.Equal(Sample("'steps': 4"), Sample("'steps': 4, 'guidance': {'scale': 2, 'min': 100}"));
        Assert.Throws<InvalidDataException>(() => Sample("'steps': 4, 'guidance': {'scale': 2, 'min': 50}"));
    }

    [Fact]
    public void With_the_null_class_the_network_runs_on_one_more_row_for_each_guided_sample()
    {
        // Its answer is the number of rows that it was given, so guidance changes nothing else.
        var counting = TestModels.Denoiser([1], (x, _) =>
        {
            var labels = x.Graph.Input("labels", ElementType.Float32, TestModels.Batch, 1);
            return (x * 0) + ((labels * 0) + 1).Sum(0, keep: true);
        });
        var denoiser = counting.Edited(new ModelFacts { HasNullClass = true }.WriteTo).AsDenoiser();
        using var session = new SamplingSession(denoiser, Device.Cpu(1), Seeds.Length);
        float RowsInLastCall(string keys) => session.Sample(SamplerOf(keys), Seeds, cancellation: Cancellation)[0];

        const string Keys = "'solver': 'rmd-multistep', 'sigmas': [2, 1]";
        var guided = Seeds.Count(seed => SamplerOf(Keys).Plan.StagesFor(seed).Last().Sigma <= 1.3);
        Assert.InRange(guided, 1, Seeds.Length - 1);
        Assert.Equal(Seeds.Length + guided, RowsInLastCall($"{Keys}, 'guidance': {{'scale': 2, 'max': 1.3}}"));
        Assert.Equal(Seeds.Length, RowsInLastCall($"{Keys}, 'guidance': {{'scale': 2, 'min': 5}}"));
    }

    [Theory]
    [InlineData("'solver': 'heun', 'steps': 9")]
    [InlineData("'solver': 'rmd', 'steps': 5")]
    [InlineData("'solver': 'rmd-multistep', 'steps': 9")]
    public void The_guided_calls_reported_are_those_of_the_seeds(string keys)
    {
        var plan = SamplerOf(keys).Plan;
        var counted = Seeds.Average(seed => plan.StagesFor(seed).Count(stage => stage.Sigma is >= 0.3 and <= 5));

        Assert.Equal(counted, new WindowCalls(new LevelWindow(0.3, 5), Seeds).Of(plan), 1e-12);
        Assert.InRange(counted, 1, 8);
    }

    [Theory]
    [InlineData("'scale': 2", null, "null class")]
    [InlineData("'scale': 2, 'channels': 4", 18, "only 3")]
    [InlineData("'scale': 2", 11, "one opset")]
    public void Guidance_that_the_model_cannot_give_is_refused(string keys, int? opsetOfGuide, string message)
    {
        var model = TestModels.Gaussian(3);
        var guide = opsetOfGuide is { } opset ? model.Edited(file => file.OpsetImport[0].Version = opset) : null;
        using var session = new SamplingSession(model.AsDenoiser(), guide?.AsDenoiser(), Device.Cpu(1), null);

        var error = Assert.Throws<SamplerException>(() =>
            session.Prepare(
                [ClassLabels.Drawn],
                SamplerOf($"'guidance': {{{keys}}}"),
                seeds: 1,
                TestContext.Current.CancellationToken
            )
        );

        Assert.Contains(message, error.Message, StringComparison.Ordinal);
    }
}
