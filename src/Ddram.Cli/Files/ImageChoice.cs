using Ddram.Cli.Terminal;
using Ddram.Formats.Images;
using Ddram.Report;
using Ddram.Sampling.Noise;

namespace Ddram.Cli.Files;

/// <summary>Which images of a set are used.</summary>
internal static class ImageChoice
{
    /// <summary>Says how many images there are, and how many other files.</summary>
    public static void Announce(ImageSet images, string name) =>
        UserMessages.Note(
            $"{name}: {Amounts.Count(images.Names.Count, "image")}{(images.Skipped > 0 ? $", and {Amounts.Count(images.Skipped, "other file")} left out" : "")}."
        );

    /// <summary>A seeded random choice of <paramref name="count"/>, in their own order.</summary>
    public static int[] Subset(int[] usable, int count, ulong seed) =>
        count <= usable.Length
            ? [.. usable.OrderBy(index => SeedNoise.Uniform(seed, index, NoiseSlot.Start)).Take(count).Order()]
            : throw new InvalidDataException(
                $"it holds {Amounts.Count(usable.Length, "image")}, and --num asks for {count:N0}."
            );
}
