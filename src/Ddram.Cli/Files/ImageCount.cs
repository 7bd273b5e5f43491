using Ddram.Cli.Terminal;
using Ddram.Formats.Images;
using Ddram.Report;

namespace Ddram.Cli.Files;

internal static class ImageCount
{
    /// <summary>Says how many images a set has, and how many other files.</summary>
    public static void Announce(ImageSet images, string name)
    {
        var leftOut = images.Skipped > 0 ? $", and {Amounts.Count(images.Skipped, "other file")} left out" : "";
        UserMessages.Note($"{name}: {Amounts.Count(images.Names.Count, "image")}{leftOut}.");
    }
}
