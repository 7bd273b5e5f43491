using Ddram.Cli.Terminal;
using Ddram.Formats.Images;
using Ddram.Jobs;

namespace Ddram.Cli.Files;

internal static class ImageCount
{
    /// <summary>Says how many images a set has, before the long work on them starts.</summary>
    public static void Announce(ImageSet images, string name) =>
        UserMessages.Note($"{name}: {Amounts.Count(images.Count, "image")}.");
}
