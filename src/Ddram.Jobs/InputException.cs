namespace Ddram.Jobs;

/// <summary>
/// A mistake in what the user gave. Its message says what, where and what to do, and the exit code is 2.
/// </summary>
/// <param name="problem">What is wrong and what to do, without the file and the line.</param>
/// <param name="line">In the job file, from 1. Null for a value that stands in no file.</param>
internal class InputException(string problem, long? line = null) : Exception
{
    public string Problem => problem;

    /// <summary>The job file's path, as its user gave it.</summary>
    public string? File { get; init; }

    public long? Line => line;

    /// <summary>The job's key at fault.</summary>
    public string? Key { get; init; }

    public override string Message =>
        (File is null ? "" : $"{File}: ") + (Line is null ? "" : $"line {Line}: ") + Problem;

    /// <summary>The same mistake, with the file that holds it.</summary>
    /// <param name="file">Null for a job that was made from flags, whose user has seen no lines.</param>
    public InputException In(string? file) => new(Problem, file is null ? null : Line) { File = file, Key = Key };
}
