namespace Ddram.Worker.Work;

/// <summary>An error that has cost an item one of its attempts. If it comes back, it ends the item's run.</summary>
internal sealed class AttemptFailedException(Exception cause) : Exception(cause.Message, cause);
