namespace Ddram.Jobs;

internal static class Versions
{
    /// <summary>Of a job, its state and its outcomes. It is part of every job's id.</summary>
    public const int Records = 1;

    /// <summary>
    /// Of a chunk's object. Every version ends in the SHA-256 of all before it, by which a later one is told from
    /// damage.
    /// </summary>
    public const byte Chunk = 1;

    /// <summary>Of result.json.</summary>
    public const int Result = 1;

    /// <summary>Of a study's JSON.</summary>
    public const int Study = 1;

    /// <summary>Of a solver's table.</summary>
    public const int Table = 1;

    /// <summary>
    /// Part of every chunk's name. Raise it when a change moves samples or features by more than rounding.
    /// </summary>
    public const int Numerics = 1;

    public static string Product { get; } = typeof(Versions).Assembly.GetName().Version?.ToString(3) ?? "unknown";
}
