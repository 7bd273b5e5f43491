namespace Ddram.Cli.Files.Hub;

/// <summary>How this user reaches Hugging Face. The variables and files are those of its own Python library.</summary>
/// <param name="Endpoint">The server to ask in place of the website.</param>
/// <param name="Token">For private and gated repositories. It goes to that server, and to no other.</param>
internal sealed record HubSettings(string? Endpoint, string? Token)
{
    /// <summary>The folder in which that library keeps what it has downloaded. Ddram only reads it.</summary>
    public string? CacheFolder { get; init; }

    public bool IsOffline { get; init; }

    public static HubSettings FromEnvironment()
    {
        var caches = PathIn("XDG_CACHE_HOME") ?? InFull("~/.cache");
        var home = PathIn("HF_HOME") ?? Path.Combine(caches, "huggingface");
        var token = Variable("HF_TOKEN") ?? Variable("HUGGING_FACE_HUB_TOKEN") ?? TokenOfLogin(home);
        return new HubSettings(Variable("HF_ENDPOINT"), token)
        {
            CacheFolder = PathIn("HF_HUB_CACHE") ?? PathIn("HUGGINGFACE_HUB_CACHE") ?? Path.Combine(home, "hub"),
            IsOffline = IsTrue(Variable("HF_HUB_OFFLINE") ?? Variable("TRANSFORMERS_OFFLINE")),
        };
    }

    /// <summary>The token that <c>hf auth login</c> has saved, if any.</summary>
    private static string? TokenOfLogin(string home)
    {
        if (IsTrue(Variable("HF_HUB_DISABLE_IMPLICIT_TOKEN")))
        {
            return null;
        }

        try
        {
            return Trimmed(File.ReadAllText(PathIn("HF_TOKEN_PATH") ?? Path.Combine(home, "token")));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            // A shared HF_HOME may hold another user's token. A public repository needs none.
            return null;
        }
    }

    private static bool IsTrue(string? value) => value?.ToUpperInvariant() is "1" or "ON" or "YES" or "TRUE";

    private static string? PathIn(string variable) => Variable(variable) is { } path ? InFull(path) : null;

    private static string InFull(string path) => UserPaths.InFull(path, Environment.CurrentDirectory);

    private static string? Variable(string name) => Trimmed(Environment.GetEnvironmentVariable(name));

    private static string? Trimmed(string? text) => string.IsNullOrWhiteSpace(text) ? null : text.Trim();
}
