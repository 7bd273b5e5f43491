using System.Diagnostics;
using Ddram.Models;
using Ddram.Tests.Models;

namespace Ddram.Benchmarks;

/// <summary>
/// Colour images of 64×64 to Inception features, against six ways to run torchvision's Inception v3. Both use every
/// core.
/// </summary>
internal static class InceptionBenchmark
{
    private const int Images = 48;
    private const int Rounds = 3;

    public static async Task RunAsync()
    {
        var images = new byte[Images * 3 * 64 * 64];
        new Random(1).NextBytes(images);
        using var session = new FeatureSession(
            Extractor.Load(new MemoryStream(TestWeights.Bytes("inception"))),
            Device.Cpu()
        );
        double Rate()
        {
            var clock = Stopwatch.StartNew();
            session.Extract(images, [3, 64, 64]);
            return Images / clock.Elapsed.TotalSeconds;
        }

        // The first round warms up.
        Rate();
        var ours = Report.Median([.. Enumerable.Range(0, Rounds).Select(_ => Rate())]);
        var baseline = await Programs.BaselineAsync("torch_inception.py", $"{Images}");
        var theirs = baseline.EnumerateObject().ToList();

        Report.Figure("Ddram", ours, "images/s");
        theirs.ForEach(way => Report.Figure($"torchvision, {way.Name}", way.Value.GetDouble(), "images/s"));
        double Best(string layout) =>
            theirs
                .Where(way => way.Name.StartsWith(layout, StringComparison.Ordinal))
                .Max(way => way.Value.GetDouble());
        Report.AtLeast(
            "Ddram / torchvision in its default layout, at its best batch",
            ours / Best("channels first"),
            1.5
        );
        Report.AtLeast("Ddram / torchvision with channels last, at its best batch", ours / Best("channels last"), 1.5);
    }
}
