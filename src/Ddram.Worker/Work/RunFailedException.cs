using Ddram.Jobs.Resolved;

namespace Ddram.Worker.Work;

/// <summary>A fault that trying again would not mend, so it ends the run.</summary>
/// <param name="isBadInput">Whether it lies in one of the user's files.</param>
internal sealed class RunFailedException(string message, bool isBadInput = false) : Exception(message)
{
    public bool IsBadInput => isBadInput;

    /// <summary>Uses one of the job's files. If a reader refuses it, the run fails, naming the file.</summary>
    /// <param name="role">The job's key for the file.</param>
    public static async Task<T> BlamingAsync<T>(string role, StoredFile file, Func<Task<T>> use)
    {
        try
        {
            return await use();
        }
        catch (InvalidDataException error)
        {
            throw new RunFailedException($"{role} '{file.Name}': {error.Message}", isBadInput: true);
        }
    }
}
