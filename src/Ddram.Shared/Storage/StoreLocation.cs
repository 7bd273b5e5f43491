namespace Ddram.Shared.Storage;

/// <summary>A store that a user has named. It need not exist yet.</summary>
internal abstract class StoreLocation
{
    /// <summary>For reading. Call <see cref="Prepare"/> before any write.</summary>
    public abstract IStore Store { get; }

    /// <summary>Names it at the start of a sentence, and holds no secret.</summary>
    public abstract string Name { get; }

    /// <summary>Null unless it lies on this machine.</summary>
    public virtual string? Folder => null;

    /// <summary>Where processes that share it, and no queue, can claim work by locking files. Null if nowhere.</summary>
    public virtual string? ClaimsFolder => null;

    /// <summary>Makes it ready to be written to. This waits for no network, since a host starts while that is down.</summary>
    /// <exception cref="Jobs.InputException">It takes no writes.</exception>
    public virtual IStore Prepare() => Store;

    /// <summary>Asks only once, for a person who waits to hear why the store cannot be used.</summary>
    /// <returns>False if the place is evidently no store, as after a typing mistake.</returns>
    /// <exception cref="IOException">It cannot be reached, or refuses.</exception>
    public abstract Task<bool> CheckAsync(CancellationToken cancellation);
}
