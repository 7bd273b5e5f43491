namespace Ddram.Shared.Storage;

/// <summary>The store did not take an object, as when its disk is full.</summary>
internal sealed class WriteRefusedException(IOException cause, long bytes) : IOException(cause.Message, cause)
{
    /// <summary>The object's size.</summary>
    public long Bytes => bytes;
}
