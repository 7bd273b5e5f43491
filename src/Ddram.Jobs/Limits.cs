using Ddram.Formats;

namespace Ddram.Jobs;

/// <summary>What one job may ask for. docs/limits.md states each, and those of the files' readers.</summary>
internal static class Limits
{
    public const int JobFileBytes = 4 << 20;
    public const int YamlDepth = 16;
    public const int YamlNodes = 1_000_000;
    public const int NameLength = 200;
    public const int Seeds = 10_000_000;
    public const int Runs = 1_000;
    public const int Metrics = 16;
    public const int Chunks = 1_000_000;
    public const long ChunkBytes = 1L << 30;
    public const int FeatureWidth = StatisticsFile.MaxWidth;

    /// <summary>
    /// ImageNet at 256 × 256 takes 235 GB uncompressed. A blob of 50,000 blocks of 8 MB ends at 390 GB.
    /// </summary>
    public const long UploadBytes = 256L << 30;

    /// <summary>Rows times width, on each side of kid and prdc: 2 GB of float32.</summary>
    public const int HeldFeatures = 500_000_000;

    /// <summary>The values in one row of an array of conditions.</summary>
    public const int ConditionValues = 1 << 24;
}
