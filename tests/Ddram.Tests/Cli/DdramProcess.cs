using Ddram.Tests.Services;

namespace Ddram.Tests.Cli;

/// <summary>The real <c>ddram</c>, as a child process. Disposing of it kills it.</summary>
internal sealed class DdramProcess : IDisposable
{
    /// <summary>Its cache, inside its working directory, so that no test touches the user's own.</summary>
    public const string Cache = ".cache";

    public const string HubHome = ".huggingface";

    private static readonly string[] HubVariables =
    [
        "HF_TOKEN",
        "HUGGING_FACE_HUB_TOKEN",
        "HF_TOKEN_PATH",
        "HF_HUB_DISABLE_IMPLICIT_TOKEN",
        "HF_HUB_CACHE",
        "HUGGINGFACE_HUB_CACHE",
        "HF_HUB_OFFLINE",
        "TRANSFORMERS_OFFLINE",
    ];

    private readonly ChildProcess _child;

    /// <param name="folder">The working directory.</param>
    /// <param name="launcher">A command that sets some limit, and then becomes the one that follows it.</param>
    public DdramProcess(
        string folder,
        IEnumerable<string> arguments,
        IReadOnlyDictionary<string, string>? environment = null,
        string[]? launcher = null
    )
    {
        // A shell that starts the tests with & has them ignore SIGINT, and a child would inherit that.
        string[] signals = OperatingSystem.IsLinux() ? ["env", "--default-signal=INT"] : [];
        string[] command =
        [
            .. signals,
            .. launcher ?? [],
            Environment.GetEnvironmentVariable("DOTNET_HOST_PATH") ?? "dotnet",
            Path.Combine(AppContext.BaseDirectory, "ddram.dll"),
            .. arguments,
        ];
        var variables = environment?.ToDictionary(variable => variable.Key, string? (variable) => variable.Value) ?? [];
        variables.TryAdd("Ddram__CacheFolder", Path.Combine(folder, Cache));

        // Nor may it see the user's own token, cache or settings for Hugging Face.
        variables.TryAdd("HF_HOME", Path.Combine(folder, HubHome));
        foreach (var name in HubVariables)
        {
            variables.TryAdd(name, null);
        }

        _child = new ChildProcess(command[0], command[1..], variables, folder);
    }

    /// <summary>Standard output so far.</summary>
    public string Output => _child.Output;

    /// <summary>Standard error so far.</summary>
    public string Error => _child.Error;

    /// <summary>Runs a command to its end, and checks its exit code.</summary>
    public static async Task<(string Output, string Error)> RunAsync(
        string folder,
        int exitCode,
        params string[] arguments
    )
    {
        using var process = new DdramProcess(folder, arguments);
        await process.ExitsWithAsync(exitCode);
        return (process.Output, process.Error);
    }

    public async Task ExitsWithAsync(int exitCode)
    {
        var actual = await _child.ExitAsync().WaitAsync(TestContext.Current.CancellationToken);
        Assert.True(actual == exitCode, $"ddram exited with {actual}, not {exitCode}:\n{_child.Log}");
    }

    /// <summary>Waits for something that the process should bring about, and fails if it ends first.</summary>
    public Task UntilAsync(Func<bool> condition) =>
        _child.UntilAsync("ddram got that far", () => Task.FromResult(condition()), TimeSpan.FromMilliseconds(5));

    /// <param name="signal">As <c>kill</c> names it: INT is Ctrl-C.</param>
    public void Signal(string signal)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows has no signals.");
        Task.Run(() => _child.SignalAsync(signal)).Wait();
    }

    /// <summary>As <c>kill -9</c> does.</summary>
    public void Kill() => _child.Kill();

    public void Dispose() => _child.Dispose();
}
