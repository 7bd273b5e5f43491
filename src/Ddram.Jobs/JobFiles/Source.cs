using System.Text.RegularExpressions;
using Ddram.Sampling.Conventions;

namespace Ddram.Jobs.JobFiles;

/// <summary>What a job or a flag gives to name a file: a path, a URL or one of Ddram's own names.</summary>
/// <param name="Key">The job's key for it, such as <c>model</c> or <c>reference</c>.</param>
/// <param name="Line"><see cref="YamlNode.NoLine"/> for the value of a flag.</param>
internal sealed partial record Source(string Key, string Text, long Line)
{
    public const string BuiltinPrefix = "builtin:";
    public const string Identity = "identity";
    public const string Exact = "exact";

    private static readonly char[] Slashes = ['/', '\\'];

    /// <summary>Whether the coordinator has this itself, so that the client sends no file.</summary>
    public bool IsBuiltin =>
        Text.StartsWith(BuiltinPrefix, StringComparison.Ordinal)
        || (Key, Text) is ("extractor", Identity) or ("reference", Exact);

    public bool IsUrl =>
        Text.StartsWith("https://", StringComparison.OrdinalIgnoreCase)
        || Text.StartsWith("http://", StringComparison.OrdinalIgnoreCase);

    /// <summary>The part of a model that it names, if any. A part may consist of several files.</summary>
    public ModelPart? Part => ModelPart.WithRole(Key);

    public bool IsPartOfModel => Part is not null;

    /// <summary>
    /// The name in results and messages. It leaves out folders, and a URL's password and query, which may be secret.
    /// </summary>
    public string Name => Parts[^1];

    /// <summary>
    /// The folder that holds it, as far as its path says. A URL gives none, since that may be secret.
    /// </summary>
    public string FolderName => IsUrl || Parts.Length < 2 ? "" : Parts[^2];

    private string[] Parts =>
        (Addresses.MayHoldSecret(Text) ? PublicPartOfUrl() : Text).TrimEnd(Slashes).Split(Slashes);

    /// <summary>A built-in's name may be written in any case, and with spaces.</summary>
    public static Source From(Field field)
    {
        var source = new Source(field.Key, field.Text(), field.Node.Line);
        var folded = source with { Text = source.Text.ToLowerInvariant().Replace(" ", "", StringComparison.Ordinal) };
        return folded.IsBuiltin ? folded : source;
    }

    /// <summary>Puts the key and the file's name before a sentence about it.</summary>
    public string About(string sentence) => $"{Key} '{Name}': {sentence}";

    public InputException Error(string problem) => YamlNode.Error(Line, About(problem), Key);

    /// <summary>For a text that names no file. If it was meant for a URL, the error does not repeat it.</summary>
    /// <param name="problem">What to say of a path.</param>
    public InputException NotFound(string problem) =>
        Error(
            Addresses.LooksLikeOne(Text)
                ? "this is no file here, and a URL must begin with https:// or http://."
                : problem
        );

    /// <summary>Runs a reader of this file, and names the file in whatever that refuses.</summary>
    public T Blame<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException error)
        {
            throw Error(error.Message);
        }
    }

    public void Blame(Action check) =>
        Blame(() =>
        {
            check();
            return true;
        });

    private string PublicPartOfUrl()
    {
        var withoutQuery = Text.Split('?', '#')[0];
        var withoutPassword = withoutQuery.Split('@')[^1];

        // A model is known by its repository, and not by the branch that ends the address of its page.
        return IsPartOfModel ? Branch().Replace(withoutPassword, "") : withoutPassword;
    }

    [GeneratedRegex("/(tree/[^/]+/?|resolve/[^/]+/)$")]
    private static partial Regex Branch();
}
