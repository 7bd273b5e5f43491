using Ddram.Shared.Storage;
using Microsoft.Extensions.Diagnostics.HealthChecks;

namespace Ddram.Shared.Hosting;

/// <summary>The store is healthy if it answers, and takes what this host's work has to write.</summary>
internal sealed class StoreHealth(IStore store, RefusedWrites refusals) : IHealthCheck
{
    public async Task<HealthCheckResult> CheckHealthAsync(
        HealthCheckContext context,
        CancellationToken cancellationToken = default
    )
    {
        await store.FindAsync(Keys.State("probe"), cancellationToken);
        await refusals.RequireRoomForAllAsync(cancellationToken);
        return HealthCheckResult.Healthy();
    }
}
