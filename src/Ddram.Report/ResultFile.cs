namespace Ddram.Report;

/// <summary>A file of a result, made as it is written.</summary>
/// <param name="Path">Within the result, with forward slashes.</param>
internal sealed record ResultFile(string Path, Func<Stream, Task> WriteAsync)
{
    public static ResultFile Of(string path, byte[] content) =>
        new(path, stream => stream.WriteAsync(content).AsTask());
}
