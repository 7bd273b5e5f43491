using Ddram.Sampling.Inputs;

namespace Ddram.Jobs.Conditionings;

/// <summary>
/// One kind of thing that a sample is conditioned on, such as its class. Like the noise, it follows from the seed.
/// </summary>
internal abstract record Conditioning
{
    /// <summary>
    /// All of it that decides the samples, under the keys that it has in the hash of a run. A null is left out.
    /// </summary>
    public abstract IEnumerable<(string Key, object? Value)> HashShare();

    /// <summary>
    /// The number of values that the seeds take in turn, seed k taking value k modulo this. Null where all seeds have
    /// the same value, or each draws its own.
    /// </summary>
    public abstract int? Period();

    /// <summary>What the model is fed. If that is disposable, the caller disposes of it.</summary>
    public abstract Task<IInputValues> OpenAsync(ConditioningFiles files);
}
