namespace Ddram.Formats;

/// <summary>Which of a score's two sets a file is given as. It matters for a file that holds both.</summary>
internal enum Side
{
    Reference,
    Samples,
}
