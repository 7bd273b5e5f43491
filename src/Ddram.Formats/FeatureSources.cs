namespace Ddram.Formats;

internal enum FeatureSource
{
    Statistics,
    Features,
    Images,
}

internal static class FeatureSources
{
    /// <summary>Whether a file stands for a set by its statistics, by its features or by its images. It leaves the stream where it was.</summary>
    public static FeatureSource Of(Stream stream)
    {
        if (FileKinds.Of(stream) is var kind and not FileKind.Zip)
        {
            return kind == FileKind.Npy ? FeatureSource.Features : FeatureSource.Statistics;
        }

        var start = stream.Position;
        using var zip = Zip.Open(stream, leaveOpen: true);
        var holdsArrays =
            zip.Entries.Count > 0
            && zip.Entries.All(entry => entry.FullName.EndsWith(".npy", StringComparison.Ordinal));
        stream.Position = start;
        return holdsArrays ? FeatureSource.Statistics : FeatureSource.Images;
    }
}
