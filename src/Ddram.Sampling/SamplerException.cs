namespace Ddram.Sampling;

/// <summary>A sampler's settings are out of range or contradict each other.</summary>
public sealed class SamplerException : ArgumentException
{
    internal SamplerException(string key, string problem)
        : base($"{key}: {problem}") => Key = key;

    /// <summary>The setting at fault, spelled as in a job file.</summary>
    public string Key { get; }

    /// <summary>Whether the same settings might suit another model.</summary>
    internal bool DependsOnModel { get; init; }
}
