namespace Ddram.Worker.Work;

/// <summary>
/// The device was at fault, and has been emptied or dropped. The item is tried again at once, and loses no attempt.
/// </summary>
internal sealed class DeviceFailedException(Exception cause) : Exception(cause.Message, cause);
