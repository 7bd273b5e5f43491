using System.Collections.Concurrent;
using System.Text.Json;

namespace Ddram.Models.Tuning;

/// <summary>The form that a trial chose.</summary>
/// <param name="Form">Its title.</param>
/// <param name="Reason">Why, as the end of a sentence.</param>
internal sealed record TuningChoice(string Form, string Reason);

/// <summary>
/// Remembers what trials chose, in one small file each. It is only a cache: a file that cannot be read or written costs
/// one more trial.
/// </summary>
/// <param name="folder">With null, choices last only as long as the process.</param>
internal sealed class TuningMemory(string? folder)
{
    private readonly ConcurrentDictionary<string, TuningChoice> _choices = [];

    public static TuningMemory In(string cacheFolder) => new(Path.Combine(cacheFolder, "tuning"));

    public TuningChoice? Recall(string key)
    {
        if (_choices.TryGetValue(key, out var known))
        {
            return known;
        }

        TuningChoice? stored = null;
        WithFile(key, path => stored = JsonSerializer.Deserialize<TuningChoice>(File.ReadAllText(path)));
        return stored;
    }

    public void Remember(string key, TuningChoice choice)
    {
        _choices[key] = choice;
        WithFile(key, path =>
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllText(path, JsonSerializer.Serialize(choice));
        });
    }

    public void Forget(string key)
    {
        _choices.TryRemove(key, out _);
        WithFile(key, File.Delete);
    }

    /// <summary>
    /// Leaves a file for as long as a trial runs, and keeps it locked. Null if that cannot be done, as when another
    /// process is at the same trial.
    /// </summary>
    public IDisposable? MarkTrial(string key)
    {
        TrialMark? mark = null;
        WithFile($"{key}.trial", path =>
        {
            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            mark = new TrialMark(File.Open(path, FileMode.CreateNew, FileAccess.Write, FileShare.None));
        });
        return mark;
    }

    /// <summary>Whether a trial's mark is there with no lock on it, which means that its process died.</summary>
    public bool HasDeadTrial(string key)
    {
        var isDead = false;
        WithFile($"{key}.trial", path =>
        {
            using var mark = File.OpenRead(path);
            isDead = true;
        });
        return isDead;
    }

    private void WithFile(string key, Action<string> use)
    {
        if (folder is null)
        {
            return;
        }

        try
        {
            // The format's version is in the name, so that releases which share a cache leave each other's files alone.
            use(Path.Combine(folder, $"{key}.v1.json"));
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException or JsonException)
        {
            // The choice is simply not on disk.
        }
    }

    // Windows would honour DeleteOnClose after a crash too, and so leave no mark.
    private sealed class TrialMark(FileStream file) : IDisposable
    {
        public void Dispose()
        {
            file.Dispose();
            File.Delete(file.Name);
        }
    }
}
