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

    public static Task<(double Seconds, long PeakBytes)> DdramAsync(params string[] arguments) =>
        DdramInAsync(AppContext.BaseDirectory, arguments);

    /// <param name="folder">Holds the build of Ddram to run.</param>
    public static async Task<(double Seconds, long PeakBytes)> DdramInAsync(string folder, params string[] arguments)
    {
        var clock = Stopwatch.StartNew();
        var (_, peak) = await RunAsync(new("dotnet", [Path.Combine(folder, "ddram.dll"), .. arguments]));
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
        start.Environment["OMP_NUM_THREADS"] = $"{Environment.ProcessorCount}";
        start.Environment["OPENBLAS_NUM_THREADS"] = $"{Environment.ProcessorCount}";

        // These would hold OpenBLAS to an older processor's kernels.
        start.Environment.Remove("OPENBLAS_CORETYPE");
        start.Environment.Remove("OPENBLAS_L2_SIZE");
        var (output, _) = await RunAsync(start);
        return JsonElement.Parse(output);
    }

    private static async Task<(string Output, long PeakBytes)> RunAsync(ProcessStartInfo start)
    {
        start.RedirectStandardOutput = true;
        start.RedirectStandardError = true;
        using var process = Process.Start(start)
            ?? throw new InvalidOperationException($"{start.FileName} did not start.");
        var reading = process.StandardOutput.ReadToEndAsync();
        var readingErrors = process.StandardError.ReadToEndAsync();

        // The system forgets a process's peak when that ends, so keep asking while it runs.
        var exit = process.WaitForExitAsync();
        long peak = 0;
        while (!exit.IsCompleted)
        {
            peak = Math.Max(peak, PeakMemory(process));
            await Task.WhenAny(exit, Task.Delay(50));
        }

        var output = await reading;
        var errors = await readingErrors;
        if (process.ExitCode != 0)
        {
            throw new InvalidOperationException($"{start.FileName} failed: {errors}");
        }

        return (output, peak);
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
