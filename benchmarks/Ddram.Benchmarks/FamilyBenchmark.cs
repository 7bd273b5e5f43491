using System.Text.Json;
using Ddram.Models;
using Ddram.Models.Devices;
using Ddram.Models.Folders;
using Ddram.Sampling;
using Ddram.Sampling.Conventions;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace Ddram.Benchmarks;

/// <summary>
/// Networks of the later families at their real sizes, beside plain PyTorch statements of them. PyTorch saves the
/// weights, so that both sides run the same network and their answers can be compared. Rates are in CPU time, which
/// other programs on the machine disturb less.
/// </summary>
internal static class FamilyBenchmark
{
    private const string Script = "torch_families.py";
    private const int Rounds = 3;

    /// <param name="network">Its name in the script.</param>
    public static Task SpeedAsync(string network) => WithSavedAsync(network, async (folder, call) =>
        {
            var denoiser = Load(folder);
            Report.Figure("one call", denoiser.Flop / 1e9, "GFLOP");
            Report.Figure(
                "its error against PyTorch, as a share of the largest value",
                Error(denoiser, call) * 1e6,
                "millionths"
            );
            using var session = new SamplingSession(denoiser, Device.Cpu());

            // The first calls plan and allocate memory.
            CallsPerCpuSecond(session, denoiser);
            var ours = new List<double>();
            var theirs = new List<JsonProperty>();
            for (var round = 0; round < Rounds; round++)
            {
                ours.Add(CallsPerCpuSecond(session, denoiser));
                theirs.AddRange((await Programs.BaselineAsync(Script, "time", network)).EnumerateObject());
            }

            var rate = Report.Median(ours);
            Report.Figure($"Ddram, which is {rate * denoiser.Flop / 1e9:0} GFLOPS a core", rate, "calls/CPU-s");
            var best = 0.0;
            foreach (var way in theirs.GroupBy(result => result.Name, result => result.Value.GetDouble()))
            {
                var median = Report.Median([.. way]);
                Report.Figure($"PyTorch, {way.Key}", median, "calls/CPU-s");
                best = Math.Max(best, median);
            }

            Report.AtLeast("Ddram / PyTorch at its best", rate / best, 1.5);
        });

    /// <summary>The memory of a whole run of a model past 2 GB, with guidance.</summary>
    public static Task LargeModelAsync() => WithSavedAsync("dit-xl", async (folder, _) =>
        {
            var file = new FileInfo(Path.Combine(folder, "dit.pt"));
            var (seconds, peak) = await Programs.DdramRunAsync(
                $"model: '{file}'\nseeds: 0-1\nsave: npy\n"
                    + "sampler: {solver: ddim, steps: 2, guidance: {scale: 1.5}}"
            );
            Report.AtMost(
                $"ddram run in {seconds:0} s: peak memory / the file's {file.Length / 1e6:N0} MB",
                (double)peak / file.Length,
                2
            );
        });

    /// <param name="measure">Given the model's folder, and one call of it by PyTorch.</param>
    private static async Task WithSavedAsync(string network, Func<string, JsonElement, Task> measure)
    {
        var folder = Directory.CreateTempSubdirectory("ddram-benchmark-");
        try
        {
            var call = await Programs.BaselineAsync(Script, "save", network, folder.FullName);
            await measure(Path.Combine(folder.FullName, "model"), call);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static Denoiser Load(string folder)
    {
        using var package = File.Create($"{folder}.zip");
        ModelPackage.Of(new LocalFolder(folder), ModelPart.Network).WriteTo(package);
        package.Position = 0;
        return Denoiser.Load(package);
    }

    private static double Error(Denoiser denoiser, JsonElement call)
    {
        float[] Values(string key) => [.. call.GetProperty(key).EnumerateArray().Select(value => value.GetSingle())];
        static NamedOnnxValue Input(string name, float[] values, int[] shape) =>
            NamedOnnxValue.CreateFromTensor(name, new DenseTensor<float>(values, shape));

        List<NamedOnnxValue> inputs =
        [
            Input("x", Values("x"), [1, .. denoiser.Shape]),
            Input("sigma", [call.GetProperty("sigma").GetSingle()], [1]),
        ];
        if (denoiser.Classes > 0)
        {
            inputs.Add(Input("labels", [1, .. new float[denoiser.Classes - 1]], [1, denoiser.Classes]));
        }

        using var session = Device.Cpu(1).Open(denoiser.Model, new GraphSettings(CpuDevice.Tuned, Precision.Float32));
        using var outputs = session.Run(inputs, ["denoised"]);
        var expected = Values("denoised");
        return expected.Zip(outputs[0].AsEnumerable<float>(), (a, b) => Math.Abs(a - b)).Max() / expected.Max(Math.Abs);
    }

    private static double CallsPerCpuSecond(SamplingSession session, Denoiser denoiser)
    {
        var sampler = new Sampler(new SamplerOptions { Solver = "euler", Nfe = 4 }, denoiser.NoiseRange);
        ulong[] seeds = [.. Enumerable.Range(0, 4 * Environment.ProcessorCount).Select(seed => (ulong)seed)];
        var before = Environment.CpuUsage.TotalTime;
        session.Sample(sampler, seeds);
        return seeds.Length * sampler.Nfe / (Environment.CpuUsage.TotalTime - before).TotalSeconds;
    }
}
