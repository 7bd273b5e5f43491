using Ddram.Jobs.Resolved;
using Ddram.Jobs.Tables;
using Ddram.Sampling;

namespace Ddram.Shared.Storage;

internal static class StoredSamplers
{
    /// <summary>The sampler of a stored run. If it has a table, that is read from the store.</summary>
    public static async Task<Sampler> SamplerAsync(
        this InputFiles files,
        Run run,
        NoiseRange model,
        CancellationToken cancellation
    )
    {
        if (run is not { Sampler.Table: { } table, TableFile: { } file })
        {
            return new Sampler(run.Sampler, model);
        }

        var plan = await files.ReadAsync(file, TableReader.Read, cancellation);
        return new Sampler(table, plan, run.Sampler.Guidance);
    }
}
