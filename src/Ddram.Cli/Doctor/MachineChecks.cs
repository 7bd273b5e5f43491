using Ddram.Cli.Files;
using Ddram.Models;
using Ddram.Models.Builtin;
using Ddram.Models.Extractors;
using Ddram.Report;
using Ddram.Sampling;
using Ddram.Worker.Compute;

namespace Ddram.Cli.Doctor;

/// <summary>What this machine has: devices, a cache and weights. Nothing is downloaded.</summary>
internal static class MachineChecks
{
    public static Task<Diagnosis> DeviceAsync(string name, Health ifRefused) =>
        Diagnosis.OfAsync($"device {name}", () => Task.Run(() => SampleOn(name)), ifRefused);

    public static Task<Diagnosis> CacheAsync() =>
        Diagnosis.OfAsync("cache", () => Task.FromResult($"{UserCache.Prepare(UserFile.CacheFolder)} can be written"));

    public static async Task<Diagnosis> WeightsAsync(PublishedFile file, CancellationToken cancellation)
    {
        var subject = $"weights {file.Name}";
        var download = Download.Of(file);
        var downloader = new Downloader(UserFile.CacheFolder, TimeSpan.Zero);
        var path = downloader.PathOf(download);
        if (!File.Exists(path))
        {
            var advice = $"its first use downloads {Amounts.Bytes(file.Size)}. Offline, put {file.Url} at {path}";
            return new Diagnosis(subject, Health.Absent, advice);
        }

        return await Diagnosis.OfAsync(subject, async () =>
        {
            // The file is in the cache, so this only checks its hash.
            await downloader.GetAsync(download, cancellation);
            return $"{path} is the published file";
        });
    }

    private static string SampleOn(string deviceName)
    {
        var device = DeviceChoice.Resolve(deviceName, onFallback: _ => { });
        using var file = BundledModel.OpenDenoiser();
        using var session = new SamplingSession(Denoiser.Load(file), device);
        var sample = session.Sample(new Sampler(new SamplerOptions { Steps = 2 }), new ulong[1]);
        if (!Array.TrueForAll(sample, float.IsFinite))
        {
            throw new InvalidDataException($"{device.Name} gave a sample that is not finite.");
        }

        return $"{device.Name} sampled {Builtins.Fashion} with ONNX Runtime {Device.RuntimeVersion}";
    }
}
