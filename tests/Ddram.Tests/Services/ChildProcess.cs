using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;

namespace Ddram.Tests.Services;

/// <summary>A program that a test started, with all that it printed. Disposing kills it and its children.</summary>
internal sealed class ChildProcess : IDisposable
{
    /// <summary>Only so that a hang fails its test. It is no measure of speed.</summary>
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(3);

    private readonly Process _process;
    private readonly ConcurrentQueue<(bool IsError, string Text)> _lines = new();

    /// <param name="environment">Added to the tests' own. A null value removes the variable.</param>
    /// <param name="folder">The working directory. By default it is the repository.</param>
    public ChildProcess(
        string program,
        IEnumerable<string> arguments,
        IReadOnlyDictionary<string, string?>? environment = null,
        string? folder = null
    )
    {
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardOutputEncoding = Encoding.UTF8,
            StandardErrorEncoding = Encoding.UTF8,
            WorkingDirectory = folder ?? Repository.Root,
        };
        foreach (var (name, value) in environment ?? new Dictionary<string, string?>())
        {
            start.Environment[name] = value;
        }

        _process = new Process { StartInfo = start };
        _process.OutputDataReceived += (_, line) => Keep(line, isError: false);
        _process.ErrorDataReceived += (_, line) => Keep(line, isError: true);
        _process.Start();
        _process.BeginOutputReadLine();
        _process.BeginErrorReadLine();
    }

    public int Id => _process.Id;

    public bool HasExited => _process.HasExited;

    /// <summary>Standard output and standard error so far.</summary>
    public string Log => string.Join('\n', _lines.Select(line => line.Text));

    /// <summary>Standard output so far.</summary>
    public string Output => Printed(isError: false);

    /// <summary>Standard error so far.</summary>
    public string Error => Printed(isError: true);

    /// <summary>Runs a program that must succeed, and returns what it printed.</summary>
    public static async Task<string> RunAsync(string program, params string[] arguments)
    {
        using var child = new ChildProcess(program, arguments);
        var code = await child.ExitAsync();
        Assert.True(code == 0, $"{program} {string.Join(' ', arguments)} exited with {code}:\n{child.Log}");
        return child.Log;
    }

    /// <param name="name">TERM, KILL, STOP, CONT or another name that <c>kill</c> knows.</param>
    public Task SignalAsync(string name) => RunAsync("sh", "-c", $"kill -s {name} {Id}");

    /// <summary>Waits for the end, and returns the exit code.</summary>
    public async Task<int> ExitAsync(TimeSpan? patience = null)
    {
        try
        {
            await _process.WaitForExitAsync().WaitAsync(patience ?? Patience);
        }
        catch (TimeoutException)
        {
            Assert.Fail($"{_process.StartInfo.FileName} did not end:\n{Log}");
        }

        return _process.ExitCode;
    }

    /// <summary>
    /// Waits until something holds. Fails with the log if the program ends first, or if it takes too long.
    /// </summary>
    /// <param name="pause">Between two looks. By default it is 100 ms.</param>
    public async Task UntilAsync(string what, Func<Task<bool>> holds, TimeSpan? pause = null)
    {
        var clock = Stopwatch.StartNew();
        while (true)
        {
            // Ask this first, so that there is one more look after the end. The program's last act may bring it about.
            var hadEnded = HasExited;
            if (await holds())
            {
                return;
            }

            if (hadEnded || clock.Elapsed > Patience)
            {
                Assert.Fail($"Waited in vain until {what}:\n{Log}");
            }

            await Task.Delay(pause ?? TimeSpan.FromMilliseconds(100));
        }
    }

    public Task UntilLoggedAsync(string text) =>
        UntilAsync($"'{text}' is logged", () => Task.FromResult(Log.Contains(text, StringComparison.Ordinal)));

    /// <summary>As <c>kill -9</c> does, at once, and to the program alone.</summary>
    public void Kill()
    {
        _process.Kill();
        _process.WaitForExit();
    }

    public void Dispose()
    {
        _process.Kill(entireProcessTree: true);
        _process.WaitForExit(Patience);
        _process.Dispose();
    }

    private string Printed(bool isError) =>
        string.Concat(_lines.Where(line => line.IsError == isError).Select(line => line.Text + "\n"));

    private void Keep(DataReceivedEventArgs line, bool isError)
    {
        if (line.Data is not null)
        {
            _lines.Enqueue((isError, line.Data));
        }
    }
}
