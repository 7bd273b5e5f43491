using Ddram.Jobs;

namespace Ddram.Cli.Terminal;

/// <summary>Messages for people. They go to standard error, which leaves standard output to results.</summary>
internal static class UserMessages
{
    public static void Note(string message)
    {
        try
        {
            Console.Error.WriteLine(WithoutControlCharacters(Addresses.WithoutSecrets(message)));
        }
        catch (IOException)
        {
            // A log on a full disk must not stop the work, nor take the place of the exit code.
        }
    }

    /// <summary>Tells of the keys that a job gave and some of its runs do not use.</summary>
    public static void NoteIgnored(IEnumerable<(string Directory, IReadOnlyList<string> Ignored)> runs)
    {
        foreach (var note in Report.IgnoredNotes.Of(runs))
        {
            Note(note);
        }
    }

    public static void Warn(IEnumerable<string> warnings)
    {
        foreach (var warning in warnings)
        {
            Note($"warning: {warning}");
        }
    }

    public static void Error(string message) => Note($"error: {message}");

    /// <summary>Keeps text from a file or a server from steering the terminal.</summary>
    public static string WithoutControlCharacters(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));
}
