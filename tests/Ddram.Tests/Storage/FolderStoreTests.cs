using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;

namespace Ddram.Tests.Storage;

public sealed class FolderStoreTests : StoreTests
{
    private protected override Task<IStore> OpenAsync() =>
        Task.FromResult(StoreKind.Choose("--store", Folder["deep/store"], new HostSettings()).Prepare());
}
