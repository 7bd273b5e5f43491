using System.Text.Json;
using Ddram.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Output;

/// <summary>What every command asks of a folder before it fills it.</summary>
internal static class FolderChecks
{
    /// <summary>Makes a folder that a flag names, and refuses one that takes no files.</summary>
    public static void RequireWritable(string flag, string path)
    {
        // An unset shell variable gives an empty path, and the output would land in the working directory.
        if (path.Length == 0)
        {
            throw new InputException($"{flag} is empty. Name a folder for the result.");
        }

        RequireNoAddress(flag, path);
        Disk.Prepare($"{flag} '{path}'", path);
    }

    /// <summary>An address would become a folder here, with any signature in its name.</summary>
    public static void RequireNoAddress(string flag, string path)
    {
        if (Addresses.MayHoldSecret(path))
        {
            throw new InputException($"{flag} looks like a URL. Give a path on this machine.");
        }
    }

    public static InputException Foreign(string flag, string path, string entry) =>
        new($"{flag} '{path}' holds a '{entry}' that Ddram did not write. Move it, or choose another folder.");

    /// <summary>A string in a JSON file, or null if the file is missing or has another form.</summary>
    public static string? ReadText(string file, Func<JsonElement, JsonElement> find)
    {
        try
        {
            return File.Exists(file) ? find(JsonElement.Parse(File.ReadAllBytes(file))).GetString() : null;
        }
        catch (Exception error)
            when (error is JsonException or KeyNotFoundException or InvalidOperationException or FileNotFoundException)
        {
            return null;
        }
    }
}
