namespace Ddram.Tests.Services;

/// <summary>
/// A server that <c>tools/service.sh</c> runs in a folder of its own. Disposing ends it and removes the folder.
/// </summary>
internal abstract class Service : IDisposable
{
    private readonly string _name;
    private ChildProcess? _process;

    /// <summary>Skips the test if the server is not installed.</summary>
    protected Service(string name)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), $"The tests cannot start {name} on Windows.");
        using var probe = System.Diagnostics.Process.Start(Script, ["has", name]);
        probe.WaitForExit();
        Assert.SkipUnless(probe.ExitCode == 0, $"{name} is not installed. tools/install.sh installs it on Debian.");
        _name = name;
        Folder = Directory.CreateTempSubdirectory($"ddram-{name}-").FullName;
    }

    public ChildProcess Process => _process ?? throw new InvalidOperationException($"{_name} is stopped.");

    public int Port { get; } = Loopback.FreePort();

    protected static string Script => Repository.File("tools/service.sh");

    protected string Folder { get; }

    public void Dispose()
    {
        Kill();
        Directory.Delete(Folder, recursive: true);
    }

    /// <summary>Ends the server at once and keeps its files.</summary>
    public void Kill()
    {
        _process?.Dispose();
        _process = null;
    }

    /// <summary>
    /// Starts the server and waits until it is ready. One that does not get there is not left running.
    /// </summary>
    protected async Task LaunchAsync(IEnumerable<string> arguments, Func<Task<bool>> ready)
    {
        _process = new ChildProcess(Script, [_name, Folder, $"{Port}", .. arguments]);
        try
        {
            await _process.UntilAsync($"{_name} is ready", ready);
        }
        catch
        {
            Kill();
            throw;
        }
    }
}
