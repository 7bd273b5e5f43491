using System.Security.Cryptography;
using System.Text.Json.Serialization;
using Ddram.Formats.Images;
using Ddram.Sampling.Noise;

namespace Ddram.Jobs.Resolved;

internal enum SetKind
{
    Images,
    Features,
    Statistics,
}

/// <summary>Samples that the user brings, in place of a model's or as a reference.</summary>
/// <param name="Count">The images or rows that are used. Statistics have none.</param>
internal sealed record GivenSet(StoredFile File, SetKind Kind, int Count)
{
    /// <summary>Null if the whole set is used.</summary>
    public Subset? Subset { get; init; }

    /// <summary>
    /// Only for a folder that is read in place: the hash of each chunk's images. When one image is replaced, the other
    /// chunks keep their names, and so their features. Any other set's chunks are named by their places in its file.
    /// </summary>
    public IReadOnlyList<string>? ChunkNames { get; init; }

    /// <summary>Null for a set that has none of them.</summary>
    public SetTraits? Traits { get; init; }

    /// <summary>Whether its file holds statistics that the distances are taken from.</summary>
    [JsonIgnore]
    public bool HasStatistics => Kind == SetKind.Statistics || Traits?.HasStatistics == true;

    /// <summary>The name of a chunk that holds these images.</summary>
    /// <exception cref="InvalidDataException">An image cannot be read.</exception>
    public static string ChunkNameOf(ImageSet images, IEnumerable<int> indices)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var index in indices)
        {
            hash.AppendData(SHA256.HashData(images.ReadBytes(index)));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset())[..Chunk.NameLength];
    }

    /// <summary>The hash of all that decides which samples these are.</summary>
    public string SeriesHash(int numericsVersion) =>
        Json.Hash(
            new
            {
                Images = File.Sha256,
                NumericsVersion = numericsVersion,
                Subset,
                Traits?.Range,
                Traits?.HasTiffOrPnm,
            },
            Series.HashLength
        );
}

/// <summary>What sets a given set apart from plain 8-bit pictures. Each is null unless it applies.</summary>
internal sealed record SetTraits
{
    /// <summary>Black and white, as the job gave them or as they were told from the values.</summary>
    public ValueRange? Range { get; init; }

    /// <summary>
    /// Release 0.1.0 left such files out of a zip, so the chunks that it stored for this one hold other images.
    /// </summary>
    public bool? HasTiffOrPnm { get; init; }

    /// <summary>Whether its file holds statistics beside its images or features.</summary>
    public bool? HasStatistics { get; init; }

    public static SetTraits? Of(ImageSet images, ValueRange? range)
    {
        var traits = new SetTraits { Range = range, HasTiffOrPnm = images.HasTiffOrPnm ? true : null };
        return traits == new SetTraits() ? null : traits;
    }
}

/// <summary>A seeded random choice among a set's images or rows.</summary>
internal sealed record Subset(int Count, ulong Seed)
{
    /// <summary>The chosen places, in rising order. Without a subset that is all of them.</summary>
    public static int[] Choose(Subset? subset, int total)
    {
        var all = Enumerable.Range(0, total);
        if (subset is null)
        {
            return [.. all];
        }

        var shuffled = all.OrderBy(index => SeedNoise.Uniform(subset.Seed, index, NoiseSlot.Start));
        return [.. shuffled.Take(subset.Count).Order()];
    }
}
