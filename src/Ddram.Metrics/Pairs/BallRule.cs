namespace Ddram.Metrics.Pairs;

/// <summary>How the ball around a row is drawn, for precision and recall.</summary>
/// <param name="Neighbours">The ball reaches this nearest other row of its own set.</param>
/// <param name="IsClosed">Whether a row exactly on the edge is inside.</param>
internal sealed record BallRule(int Neighbours, bool IsClosed)
{
    /// <summary>As in Naeem et al. (2020), who define density and coverage.</summary>
    public static BallRule Usual { get; } = new(5, IsClosed: false);

    /// <summary>As in ADM's evaluation (Dhariwal and Nichol, 2021).</summary>
    public static BallRule Adm { get; } = new(3, IsClosed: true);

    /// <summary>The fewest rows that a side may have.</summary>
    public int FewestRows => Neighbours + 1;

    public bool Holds(double distance, double radius) => IsClosed ? distance <= radius : distance < radius;
}
