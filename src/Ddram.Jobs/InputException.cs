namespace Ddram.Jobs;

/// <summary>
/// A mistake in what the user gave. Its message says what, where and what to do, and the exit code is 2.
/// </summary>
internal class InputException(string message) : Exception(message);
