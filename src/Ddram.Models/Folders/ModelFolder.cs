namespace Ddram.Models.Folders;

/// <summary>
/// Where a model's files lie: on disk, in a zip or on a server. A name is relative to the folder, with '/' between
/// its parts.
/// </summary>
internal abstract class ModelFolder
{
    /// <summary>The files at the top of the folder, if it can list them.</summary>
    public virtual IEnumerable<string> Names => [];

    /// <summary>Whether a name that a file gives stays within the folder.</summary>
    public static bool IsInside(string name) =>
        name.Split('/').All(part => part is not ("" or "." or ".."))
        && !name.Any(letter => letter is '\\' or ':' || char.IsControl(letter));

    public abstract bool Has(string name);

    /// <summary>Opens a file that the folder has. The stream can seek.</summary>
    public abstract Stream Open(string name);

    /// <exception cref="InvalidDataException">The folder lacks the file.</exception>
    public void Require(string name)
    {
        if (!Has(name))
        {
            throw new InvalidDataException($"it needs the file '{name}', which is missing.");
        }
    }

    /// <exception cref="InvalidDataException">The folder lacks the file.</exception>
    public Stream OpenNeeded(string name)
    {
        Require(name);
        return Open(name);
    }

    /// <summary>Reads one file, and puts its name in any refusal.</summary>
    public static T Blame<T>(string name, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException($"in '{name}', {error.Message}", error);
        }
    }
}
