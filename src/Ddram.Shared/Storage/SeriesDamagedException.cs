using Ddram.Jobs.Resolved;

namespace Ddram.Shared.Storage;

/// <summary>
/// A chunk of this series is missing or damaged. A score is never taken over fewer samples than were asked for.
/// </summary>
internal sealed class SeriesDamagedException(Series series)
    : Exception($"A chunk of {series.Name} is missing or damaged.")
{
    public Series Series => series;
}
