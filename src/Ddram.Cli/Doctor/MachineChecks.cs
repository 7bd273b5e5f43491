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
        Diagnosis.OfAsync(
            $"device {name}",
            () =>
                Task.Run(() =>
                {
                    var device = DeviceChoice.Resolve(name, onFallback: _ => { });
                    using var file = BundledModel.OpenDenoiser();
                    using var session = new SamplingSession(Denoiser.Load(file), device);
                    return Array.TrueForAll(
                        session.Sample(new Sampler(new SamplerOptions { Steps = 2 }), new ulong[1]),
                        float.IsFinite
                    )
                        ? $"{device.Name} sampled {Builtins.Fashion} with ONNX Runtime {Device.RuntimeVersion}"
                        : throw new InvalidDataException($"{device.Name} gave a sample that is not finite.");
                }),
            ifRefused
        );

    public static Task<Diagnosis> CacheAsync() =>
        Diagnosis.OfAsync("cache", () => Task.FromResult($"{UserCache.Prepare(UserFile.CacheFolder)} can be written"));

    public static async Task<Diagnosis> WeightsAsync(PublishedFile file, CancellationToken cancellation)
    {
        var (subject, download, downloader) = (
            $"weights {file.Name}",
            Download.Of(file),
            new Downloader(UserFile.CacheFolder, TimeSpan.Zero)
        );
        return File.Exists(downloader.PathOf(download))
            ? await Diagnosis.OfAsync(subject, async () =>
                $"{await downloader.GetAsync(download, cancellation)} is the published file"
            )
            : new Diagnosis(
                subject,
                Health.Absent,
                $"its first use downloads {Amounts.Bytes(file.Size)}. Offline, put {file.Url} at {downloader.PathOf(download)}"
            );
    }
}
