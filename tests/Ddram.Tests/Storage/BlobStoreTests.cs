using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;
using Ddram.Tests.Cluster;

namespace Ddram.Tests.Storage;

public sealed class BlobStoreTests(SharedServers servers) : StoreTests
{
    private protected override async Task<IStore> OpenAsync()
    {
        var azurite = await servers.AzuriteAsync();
        var settings = new HostSettings { Container = $"t{Guid.NewGuid():N}", CacheFolder = Folder["cache"] };
        return StoreKind.Choose("--store", azurite.ConnectionString, settings).Prepare();
    }
}
