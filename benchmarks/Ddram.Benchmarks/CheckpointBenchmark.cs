using System.Diagnostics;
using System.Numerics.Tensors;
using System.Text.Json;
using Ddram.Formats.Numpy;
using Ddram.Models;
using Ddram.Models.Tuning;

namespace Ddram.Benchmarks;

/// <summary>
/// EDM's 64×64 network on the CPU: importing it, loading it, and sampling it beside an earlier release.
/// </summary>
internal static class CheckpointBenchmark
{
    /// <summary>In the direct convolutions of one call of EDM's 64×64 DDPM++ network, as of AFHQv2 and FFHQ.</summary>
    private const double GflopPerCall = 83.4;

    private const int Rounds = 3;
    private const int Seeds = 8;
    private const int Nfe = 8;

    public static async Task RunAsync()
    {
        if (Environment.GetEnvironmentVariable("CHECKPOINT") is not { } path)
        {
            Console.WriteLine(
                "Skipped: set CHECKPOINT to the path of edm-afhqv2-64x64-uncond-vp.pkl, "
                    + "or of another checkpoint of that network."
            );
            return;
        }

        var folder = Directory.CreateTempSubdirectory("ddram-benchmark-");
        var (seconds, peakBytes) = await Programs.DdramAsync(
            "import",
            path,
            "--out",
            Path.Combine(folder.FullName, "model.onnx")
        );
        var fileBytes = new FileInfo(path).Length;
        Report.AtMost(
            $"ddram import in {seconds:0.0} s: peak memory / the file's {fileBytes / 1e6:0} MB",
            (double)peakBytes / fileBytes,
            4
        );

        Report.Figure("converting and loading it, with the trial of its tuned graph", LoadSeconds(path, folder), "s");
        var later = Enumerable.Range(0, Rounds).Select(_ => LoadSeconds(path, folder)).ToList();
        Report.Figure("converting and loading it again", Report.Median(later), "s");

        await CompareAsync(path, folder);
        folder.Delete(recursive: true);
    }

    private static double LoadSeconds(string path, DirectoryInfo cache)
    {
        GC.Collect();
        var clock = Stopwatch.StartNew();
        var device = Device.Cpu();
        device.Tuner.Memory = TuningMemory.In(cache.FullName);
        using var file = File.OpenRead(path);
        using var session = new SamplingSession(Denoiser.Load(file), device);
        return clock.Elapsed.TotalSeconds;
    }

    private static async Task CompareAsync(string path, DirectoryInfo folder)
    {
        if (Environment.GetEnvironmentVariable("RELEASED") is not { } released)
        {
            Console.WriteLine("To compare its speed, set RELEASED to a folder that tools/build-release.sh has made.");
            return;
        }

        // The first run makes the trial of the tuned graph, which the cache then remembers.
        await SampleAsync(AppContext.BaseDirectory, path, folder, seeds: 2);
        List<Sampled> ours = [];
        List<Sampled> theirs = [];
        for (var round = 0; round < Rounds; round++)
        {
            ours.Add(await SampleAsync(AppContext.BaseDirectory, path, folder, Seeds));
            theirs.Add(await SampleAsync(released, path, folder, Seeds));
        }

        var rate = Report.Median(ours.ConvertAll(run => run.Rate));
        var releasedRate = Report.Median(theirs.ConvertAll(run => run.Rate));
        var error =
            TensorPrimitives.Distance<double>(ours[0].Values, theirs[0].Values)
            / TensorPrimitives.Norm<double>(theirs[0].Values);
        Report.Figure("the machine's peak", MachinePeak.Gflops(), "GFLOPS");
        Report.Figure($"Ddram, which is {rate * GflopPerCall:0} GFLOPS of direct convolution", rate, "calls/s");
        Report.Figure("the earlier release", releasedRate, "calls/s");
        Report.Figure("the relative difference of their samples", 1e6 * error, "millionths");
        Report.AtLeast("Ddram / the earlier release", rate / releasedRate, 1.25);
    }

    /// <summary>The rate is from the time in the result, which leaves out loading.</summary>
    private static async Task<Sampled> SampleAsync(string program, string path, DirectoryInfo folder, int seeds)
    {
        var output = Path.Combine(folder.FullName, $"{Guid.NewGuid():N}");
        var job = $"{output}.yaml";
        await File.WriteAllTextAsync(
            job,
            $"{{model: '{path}', seeds: 1-{seeds}, save: npy, sampler: {{process: ou, eta: 1, nfe: {Nfe}}}}}"
        );
        await Programs.DdramInAsync(program, "run", job, "--out", output, "--device", "cpu");

        var result = JsonElement.Parse(await File.ReadAllTextAsync(Path.Combine(output, "result.json")));
        var run = result.GetProperty("runs")[0];
        using var samples = File.OpenRead(Path.Combine(output, $"{run.GetProperty("directory")}", "samples.npy"));
        return new Sampled(seeds * Nfe / run.GetProperty("samplingSeconds").GetDouble(), Npy.Read(samples).ToDoubles());
    }

    /// <param name="Rate">Calls a second.</param>
    private sealed record Sampled(double Rate, double[] Values);
}
