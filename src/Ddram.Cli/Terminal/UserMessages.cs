using Ddram.Cli.Events;

namespace Ddram.Cli.Terminal;

/// <summary>Where any part of a command tells its user of something.</summary>
internal static class UserMessages
{
    /// <summary>A process has one console, and so one view.</summary>
    public static EventView View { get; set; } = new TerminalView();

    public static void Tell(CommandEvent happening) => View.Show(happening);

    public static void Note(string message) => Tell(new NoteEvent(message));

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
            Tell(new WarningEvent(warning));
        }
    }

    /// <summary>Keeps text from a file or a server from steering the terminal.</summary>
    public static string WithoutControlCharacters(string text) =>
        string.Concat(text.Select(c => char.IsControl(c) ? ' ' : c));
}
