using System.Text.RegularExpressions;
using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Deployment;

public sealed class SlurmTests : IDisposable
{
    private const string Job = """
        model: mixture.json
        seeds: 0-511
        chunkSize: 32
        save: npy
        sampler: {solver: [rmd-multistep, dpmpp-2m], nfe: [64, 128]}
        metrics: {extractor: identity, reference: exact}
        """;

    // Runs an array's tasks at once, and returns when they have ended, which satisfies the next job's dependency.
    private const string Sbatch = """
        #!/usr/bin/env bash
        tasks=1
        while [[ $1 == --* ]]; do
          [[ $1 != --array=1-* ]] || tasks=${1#--array=1-}
          shift
        done
        for _ in $(seq "$tasks"); do
          "$@" >&2 &
          started+=($!)
        done
        for task in "${started[@]}"; do
          wait "$task" || exit
        done
        echo 42
        """;

    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    [Fact]
    public async Task The_tasks_of_the_example_share_a_job_and_score_each_run_once()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "Slurm is for Linux.");
        using var alone = new RunFixture();
        await alone.RunAsync(Job);
        _user.Folder.Write("job.yaml", Job);
        _user.Folder.Write("bin/sbatch", Sbatch);
        _user.Folder.Write("bin/ddram", $"#!/bin/sh\nexec dotnet '{AppContext.BaseDirectory}ddram.dll' \"$@\"\n");
        await ChildProcess.RunAsync("chmod", "-R", "+x", _user.Folder["bin"]);
        var environment = new Dictionary<string, string?>
        {
            ["PATH"] = $"{_user.Folder["bin"]}:{Environment.GetEnvironmentVariable("PATH")}",
            ["Ddram__CacheFolder"] = _user.Folder[DdramProcess.Cache],
        };

        using var submit = new ChildProcess(
            Repository.File("examples/slurm/submit.sh"),
            ["job.yaml", "store", "out", "4"],
            environment,
            _user.Folder.Root
        );

        Assert.True(await submit.ExitAsync() == 0, submit.Log);
        Assert.Equal(alone.Exported(), _user.Exported());
        Assert.Equal(alone.Distances(), _user.Distances());
        var shares = Regex.Matches(submit.Log, @"This process made (\d+) chunks? and scored (\d+) runs?");
        Assert.Equal(4 * 16, shares.Sum(share => int.Parse(share.Groups[1].Value, provider: null)));
        Assert.Equal(4, shares.Sum(share => int.Parse(share.Groups[2].Value, provider: null)));
    }
}
