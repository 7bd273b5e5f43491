namespace Ddram.Sampling;

/// <summary>
/// The releases that workers may still run. A feature names the one that brought it, and a job needs the latest of
/// those that it uses. An older worker then gives the job back, where it would otherwise fail it or get it wrong.
/// </summary>
internal static class Releases
{
    public static Version First { get; } = new(0, 1, 0);

    public static Version Second { get; } = new(0, 2, 0);

    public static Version Third { get; } = new(0, 3, 0);

    /// <param name="releases">A null stands for a feature that is not used.</param>
    public static Version Latest(params IEnumerable<Version?> releases) => releases.Max() ?? First;
}
