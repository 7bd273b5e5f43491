using System.Text.RegularExpressions;

namespace Ddram.Jobs;

/// <summary>
/// Tells an address on a network from a path. An address may hold a password or a signature, so it must never become a
/// file's name, nor be repeated in a message.
/// </summary>
internal static partial class Addresses
{
    /// <summary>In small letters, as in "https". Null if the text does not begin with one.</summary>
    public static string? SchemeOf(string text) =>
        Scheme().Match(text) is { Success: true } match ? match.Value.ToLowerInvariant() : null;

    /// <summary>Whether it was meant for an address, even if its scheme is missing or mistyped.</summary>
    public static bool LooksLikeOne(string text) => MayHoldSecret(text) || LeadingHost().IsMatch(text);

    public static bool MayHoldSecret(string text) => PartOfUrl().IsMatch(text);

    /// <summary>For a message that may quote whatever a user has typed.</summary>
    public static string WithoutSecrets(string message) => Secret().Replace(message, "…");

    // One letter is a drive on Windows.
    [GeneratedRegex("^[A-Za-z][A-Za-z0-9+.-]+(?=://)")]
    private static partial Regex Scheme();

    [GeneratedRegex(
        """
              ^\W?[a-z][a-z0-9+.-]+:/     # a scheme, perhaps after a quote or with one slash
            | ^https?:?//                 # a scheme without its colon
            | ^[^/\\:@]+:[^/\\@]+@        # a user and a password
            | \?[\w-]+=                   # a query
            | (^|&)sig=                   # a signature by itself
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex PartOfUrl();

    [GeneratedRegex(
        """
            ^(//)?
            ( ([\w-]+\.){2,}(net|com|org|io|cn)(:\d+)?
            | (localhost|[\w-]+(\.[\w-]+)+):\d+
            | \d+(\.\d+){3}
            )(/|$)
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex LeadingHost();

    [GeneratedRegex(
        """
              (?<=(\bsig|signature|credential|token|accountkey)=)[^\s&;'"]+
            | (?<=://[^\s/:@]+:)(?!password@)[^\s/@]+(?=@)     # advice has the word itself in this place
            """,
        RegexOptions.IgnoreCase | RegexOptions.IgnorePatternWhitespace
    )]
    private static partial Regex Secret();
}
