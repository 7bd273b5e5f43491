using Ddram.Shared.Storage;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Ddram.Shared.Hosting;

/// <summary>The store is healthy if it answers, whatever it holds.</summary>
internal sealed class StoreHealth(IStore store) : IHealthCheck
{
    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        await store.FindAsync(Keys.State("probe"), cancellationToken);
        return HealthCheckResult.Healthy();
    }
}
