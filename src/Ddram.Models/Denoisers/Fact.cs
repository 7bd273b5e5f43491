using System.Text.Json;

namespace Ddram.Models.Denoisers;

internal enum Origin
{
    File,
    Job,
    Guess,
}

/// <summary>Something about a model that decides its samples, and how Ddram came to know it.</summary>
/// <param name="Key">The key of a job's <c>model</c> that sets it.</param>
/// <param name="Doubt">For a guess, whole sentences on what was taken and how to set it.</param>
internal sealed record Fact(string Key, JsonElement Value, Origin Origin, string? Doubt = null);

/// <summary>The facts that a family settles while it reads one file.</summary>
internal sealed class FactSheet
{
    private readonly List<Fact> _facts = [];

    public Fact[] All => [.. _facts];

    public T FromFile<T>(string key, T value) => Add(key, value, Origin.File, doubt: null);

    public T FromJob<T>(string key, T value) => Add(key, value, Origin.Job, doubt: null);

    /// <param name="doubt">A sentence on why it is not known.</param>
    public T Guess<T>(string key, T value, string doubt) =>
        Add(key, value, Origin.Guess, $"{doubt} Ddram assumes '{key}: {value}'. Set the model's '{key}' to settle it.");

    private T Add<T>(string key, T value, Origin origin, string? doubt)
    {
        _facts.Add(new Fact(key, JsonSerializer.SerializeToElement(value, JsonSerializerOptions.Web), origin, doubt));
        return value;
    }
}
