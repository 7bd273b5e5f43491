using Ddram.Cli.Bench;
using Ddram.Cli.Files;
using Ddram.Jobs;
using Ddram.Models;
using Ddram.Models.Builtin;
using Ddram.Models.Devices;
using Ddram.Models.Extractors;
using Ddram.Models.Fusion;
using Ddram.Worker.Compute;

namespace Ddram.Cli.Doctor;

/// <summary>What this machine has: devices, a cache and weights. Nothing is downloaded.</summary>
internal static class MachineChecks
{
    public static Task<Diagnosis> DeviceAsync(string name, Health ifRefused) =>
        Task.Run(() => DiagnoseAsync(name, ifRefused));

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

    /// <summary>Samples on a device, and compares a GPU's numbers with the CPU's.</summary>
    /// <exception cref="InvalidDataException">The numbers are wrong.</exception>
    public static string Check(Device device)
    {
        using var file = BundledModel.OpenDenoiser();
        var denoiser = Denoiser.Load(file);
        using var session = new SamplingSession(denoiser, device);
        var error = new CpuAnswer(denoiser).ErrorOf(session);

        // Written so that NaN fails.
        if (error is not <= TrialTask.Float32Tolerance)
        {
            throw new InvalidDataException(
                $"{device.Name} gives other samples than the CPU, with a relative error of {error:0.0e+0}. "
                    + "Do not use it, and check its driver."
            );
        }

        var agreement = device is CpuDevice ? "" : $", within {error:0.0e+0} of the CPU";
        return $"{device.Name} sampled {Builtins.Fashion} with ONNX Runtime {Device.RuntimeVersion}{agreement}";
    }

    private static async Task<Diagnosis> DiagnoseAsync(string name, Health ifRefused)
    {
        var subject = $"device {name}";
        List<string> passedOver = [];
        IReadOnlyList<Device> devices;
        try
        {
            devices = DeviceChoice.Resolve(name, passedOver.Add);
        }
        catch (Exception error) when (error is InputException or IOException)
        {
            return new Diagnosis(subject, ifRefused, error.Message);
        }

        // A GPU that is there and does not work is a failure, whether or not it was asked for.
        return passedOver.Count > 0
            ? new Diagnosis(subject, Health.Broken, string.Join(' ', passedOver))
            : await Diagnosis.OfAsync(subject, () => Task.FromResult(string.Join("; ", devices.Select(Check))));
    }
}
