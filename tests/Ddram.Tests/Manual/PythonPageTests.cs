using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Manual;

public sealed class PythonPageTests
{
    // Another Python on the path would not see Debian's NumPy.
    private static readonly string Python = Environment.GetEnvironmentVariable("PYTHON") ?? "/usr/bin/python3";

    [Fact]
    public async Task The_script_runs_a_job_and_reads_its_scores_and_samples()
    {
        Assert.SkipUnless(await HasNumpyAsync(), $"{Python} lacks NumPy. tools/install.sh installs it on Debian.");
        using var folder = new TempFolder();
        folder.Write("script.py", string.Concat(ManualPage.Blocks("docs/python.md", "python")));
        var environment = new Dictionary<string, string?>
        {
            // The build puts ddram beside the tests.
            ["PATH"] = AppContext.BaseDirectory + Path.PathSeparator + Environment.GetEnvironmentVariable("PATH"),
            ["Ddram__CacheFolder"] = folder["cache"],
        };

        using var script = new ChildProcess(Python, ["script.py"], environment, folder.Root);

        Assert.True(await script.ExitAsync() == 0, script.Log);
        Assert.Matches(@"\nrmd-multistep: [\d.]+ \+/- [\d.]+\n", script.Output);
        Assert.EndsWith(
            """
            runs/rmd-multistep-edm-nfe8 against runs/euler-edm-nfe8 -> first-is-better
            best: rmd-multistep at 8 calls
            samples: (160, 1, 28, 28) of seeds 0 to 159
            pixels: 0 to 255

            """,
            script.Output
        );
    }

    private static async Task<bool> HasNumpyAsync()
    {
        if (Path.IsPathRooted(Python) && !File.Exists(Python))
        {
            return false;
        }

        using var probe = new ChildProcess(Python, ["-c", "import numpy"]);
        return await probe.ExitAsync() == 0;
    }
}
