namespace Ddram.Cli.Files;

/// <summary>The fault is the server's or the network's, and says nothing of the file's content.</summary>
internal sealed class FetchFailedException(string cause) : Exception(cause)
{
    /// <summary>Whether the server could not be asked, as opposed to having refused.</summary>
    public bool IsUnreachable { get; init; }
}
