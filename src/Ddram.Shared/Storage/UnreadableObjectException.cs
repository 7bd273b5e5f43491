using Ddram.Jobs;

namespace Ddram.Shared.Storage;

/// <summary>The store answered, but with an object that cannot be used. Asking again will not help.</summary>
internal abstract class UnreadableObjectException(string message) : IOException(message);

/// <summary>An object that this version would misread. It is left as it is, for a version that can.</summary>
internal sealed class LaterVersionException(string what)
    : UnreadableObjectException($"{what} was written by a later Ddram than this one, {Versions.Product}. Upgrade it.");

/// <summary>A record that no version of Ddram wrote as it stands.</summary>
/// <param name="version">
/// The damaged object's version in the store, by which it can be replaced. Null if it is gone.
/// </param>
internal sealed class DamagedRecordException(string key, string? version)
    : UnreadableObjectException(
        $"The store's object {key} is damaged. Send its job again, which mends it, or remove the job with 'ddram delete'."
    )
{
    public string? Version => version;
}
