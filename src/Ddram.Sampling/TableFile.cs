namespace Ddram.Sampling;

/// <summary>The file that holds a solver of one's own.</summary>
/// <param name="Name">For people. Only the hash finds the file.</param>
/// <param name="Sha256">Empty until the file has been read.</param>
internal sealed record TableFile(string Name, string Sha256 = "")
{
    /// <summary>What results give as the solver of a run that has a table.</summary>
    public const string Solver = "table";

    public override string ToString() => Name;
}
