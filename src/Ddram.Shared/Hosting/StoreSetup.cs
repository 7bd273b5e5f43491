using Ddram.Shared.Records;
using Ddram.Shared.Storage;
using Microsoft.Extensions.DependencyInjection;

namespace Ddram.Shared.Hosting;

internal static class StoreSetup
{
    public static IServiceCollection AddStore(this IServiceCollection services, IStore store) =>
        services
            .AddSingleton<IStore>(new MeteredStore(store))
            .AddSingleton<StoredFiles>()
            .AddSingleton<ChunkStore>()
            .AddSingleton<JobRecords>()
            .AddSingleton<OutcomeRecords>()
            .AddSingleton<Reservations>()
            .AddSingleton<RefusedWrites>()
            .AddSingleton<Influences>()
            .AddSingleton<SavedStatistics>()
            .AddSingleton<BorrowedFiles>()
            .AddSingleton<InputFiles>()
            .AddSingleton(TimeProvider.System);
}
