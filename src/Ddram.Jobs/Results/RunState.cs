namespace Ddram.Jobs.Results;

internal enum RunState
{
    Done,
    Failed,

    /// <summary>Its job is still active, or was cancelled.</summary>
    Unfinished,
}
