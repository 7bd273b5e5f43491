using System.Diagnostics;
using System.Text.Json;
using Ddram.Tests;

namespace Ddram.Benchmarks;

/// <summary>The programs that benchmarks time, each in a process of its own.</summary>
internal static class Programs
{
    /// <summary>Runs a job from nothing to its saved result.</summary>
    public static Task<(double Seconds, long PeakBytes)> DdramRunAsync(string job) =>
        DdramJobAsync(job, "run", "--device", "cpu");

    /// <summary>Gives a command a job file and a new folder for the result.</summary>
    public static async Task<(double Seconds, long PeakBytes)> DdramJobAsync(string job, params string[] command)
    {
        var folder = Directory.CreateTempSubdirectory("ddram-benchmark-");
        try
        {
            var file = Path.Combine(folder.FullName, "job.yaml");
            await File.WriteAllTextAsync(file, job);
            return await DdramAsync([.. command, file, "--out", Path.Combine(folder.FullName, "out")]);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    public static async Task<(double Seconds, long PeakBytes)> DdramAsync(params string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        var (_, peak) = await RunAsync(
            new("dotnet", [Path.Combine(AppContext.BaseDirectory, "ddram.dll"), .. arguments])
        );
        return (clock.Elapsed.TotalSeconds, peak);
    }

    /// <summary>Runs a script of benchmarks/baselines on every core, and returns the JSON that it prints.</summary>
    public static async Task<JsonElement> BaselineAsync(string script, params string[] arguments)
    {
        var start = new ProcessStartInfo(
            Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3",
            ["-B", Repository.File($"benchmarks/baselines/{script}"), .. arguments]
        );
        start.Environment["PYTHONPATH"] = Repository.File("tools/fashion");
        start.Environment["OMP_NUM_THREADS"] = start.Environment["OPENBLAS_NUM_THREADS"] =
            $"{Environment.ProcessorCount}";

        // These would hold OpenBLAS to an older processor's kernels.
        start.Environment.Remove("OPENBLAS_CORETYPE");
        start.Environment.Remove("OPENBLAS_L2_SIZE");
        return JsonElement.Parse((await RunAsync(start)).Output);
    }

    private static async Task<(string Output, long PeakBytes)> RunAsync(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = start.RedirectStandardError = true;
        using var process = Process.Start(start)
            ?? throw new InvalidOperationException($"{start.FileName} did not start.");
        var (output, errors) = (process.StandardOutput.ReadToEndAsync(), process.StandardError.ReadToEndAsync());
        long peak = 0;
        for (var exit = process.WaitForExitAsync(); !exit.IsCompleted; await Task.WhenAny(exit, Task.Delay(50)))
        {
            peak = Math.Max(peak, PeakMemory(process));
        }

        return process.ExitCode == 0
            ? (await output, peak)
            : throw new InvalidOperationException($"{start.FileName} failed: {await errors}");
    }

    private static long PeakMemory(Process process)
    {
        try
        {
            process.Refresh();
            return process.PeakWorkingSet64;
        }
        catch (InvalidOperationException)
        {
            // It has just ended.
            return 0;
        }
    }
}
