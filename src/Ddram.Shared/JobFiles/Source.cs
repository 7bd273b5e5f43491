namespace Ddram.Shared.JobFiles;

/// <summary>The value of <c>model</c>, <c>extractor</c> or <c>reference</c>: a path, a URL or one of Ddram's own names.</summary>
/// <param name="Line">0 for the value of a flag.</param>
internal sealed record Source(string Key, string Text, long Line)
{
    public const string BuiltinPrefix = "builtin:",
        Identity = "identity",
        Exact = "exact";

    /// <summary>Whether the coordinator has this itself, so that the client sends no file.</summary>
    public bool IsBuiltin =>
        Text.StartsWith(BuiltinPrefix, StringComparison.Ordinal)
        || (Key, Text) is ("extractor", Identity) or ("reference", Exact);

    public bool IsUrl =>
        Text.StartsWith("https://", StringComparison.OrdinalIgnoreCase)
        || Text.StartsWith("http://", StringComparison.OrdinalIgnoreCase);

    /// <summary>The name in results and messages. It leaves out folders, and a URL's password and query, which may be secret.</summary>
    public string Name =>
        (IsUrl ? Text.Split('?', '#')[0].Split('@')[^1] : Text).TrimEnd('/', '\\').Split('/', '\\')[^1];

    /// <summary>The name of the folder that holds it, as far as its path says. A URL gives none, since it may be secret.</summary>
    public string FolderName => IsUrl ? "" : Text.TrimEnd('/', '\\').Split('/', '\\').SkipLast(1).LastOrDefault("");

    public static Source From(Field field)
    {
        var source = new Source(field.Key, field.Text(), field.Node.Line);
        var lowered = source with { Text = source.Text.ToLowerInvariant().Replace(" ", "", StringComparison.Ordinal) };
        return lowered.IsBuiltin ? lowered : source;
    }

    public InputException Error(string problem) =>
        new($"{(Line > 0 ? $"line {Line}: " : "")}{Key} '{Name}': {problem}");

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
}
