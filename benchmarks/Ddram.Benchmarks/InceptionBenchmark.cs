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
    private const int Rounds = 5;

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
        await CompareAsync(Rate, channels: "first");
        await CompareAsync(Rate, channels: "last");
    }

    private static async Task CompareAsync(Func<double> ourRate, string channels)
    {
        List<double> ratios = [];
        foreach (var batch in new[] { 1, 4, 16 })
        {
            List<double> ours = [];
            List<double> theirs = [];
            for (var round = 0; round < Rounds; round++)
            {
                var baseline = await Programs.BaselineAsync("torch_inception.py", $"{Images}", channels, $"{batch}");
                theirs.Add(baseline.GetProperty("rate").GetDouble());
                ours.Add(ourRate());
            }

            Report.Figure($"torchvision, channels {channels}, batch {batch}", Report.Median(theirs), "images/s");
            Report.Figure("Ddram, in turn with it", Report.Median(ours), "images/s");
            ratios.Add(Report.Median(ours) / Report.Median(theirs));
        }

        Report.AtLeast($"Ddram / torchvision with channels {channels}, at its best batch", ratios.Min(), 1.5);
    }
}
