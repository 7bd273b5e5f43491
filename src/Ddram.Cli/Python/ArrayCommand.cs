using System.CommandLine;
using System.Runtime.InteropServices;
using Ddram.Formats.Images;
using Ddram.Formats.Numpy;
using Ddram.Jobs;
using Ddram.Jobs.Resolved;
using Ddram.Sampling.Noise;

namespace Ddram.Cli.Python;

/// <summary>
/// Gives the Python package the arrays that it has no code of its own for. Each command reads a list on standard
/// input, and writes a <c>.npy</c> file on standard output.
/// </summary>
internal sealed class ArrayCommand : Command
{
    private readonly Argument<int> _values = new("values") { Description = "How many a sample has." };
    private readonly Argument<string> _folder = new("folder") { Description = "What the paths are relative to." };

    public ArrayCommand()
        : base("array", "For the Python package.")
    {
        Hidden = true;
        var noise = new Command("noise", "The starting noise of seeds, in rising order.") { _values };
        noise.SetAction(WriteNoise);
        Add(noise);

        var pictures = new Command("pictures", "The bytes of a run's pictures, from a path on each line.") { _folder };
        pictures.SetAction(WritePictures);
        Add(pictures);
    }

    private static SeedSet ReadSeeds()
    {
        try
        {
            return SeedSet.Parse(Console.In.ReadToEnd());
        }
        catch (FormatException error)
        {
            throw new InputException($"seeds: {error.Message}");
        }
    }

    private static Picture ReadPicture(string path)
    {
        try
        {
            return ImageFormats.Decode(File.ReadAllBytes(path)).ToPicture(range: null);
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"'{path}': {error.Message}");
        }
    }

    private void WriteNoise(ParseResult parsed)
    {
        var seeds = ReadSeeds();
        var length = parsed.GetRequiredValue(_values);
        var values = length > 0 ? new float[length] : throw new InputException("A sample has at least one value.");

        using var output = Console.OpenStandardOutput();
        output.Write(Npy.Header("<f4", seeds.Count, length));
        foreach (var seed in seeds.All)
        {
            NoiseMix.Start(deviation: 1).Fill(seed, values);
            output.Write(MemoryMarshal.AsBytes(values.AsSpan()));
        }
    }

    private void WritePictures(ParseResult parsed)
    {
        var folder = parsed.GetRequiredValue(_folder);
        var paths = Console.In.ReadToEnd().Split('\n').Select(name => Path.Combine(folder, name)).ToList();
        var (channels, height, width, _) = ReadPicture(paths[0]);

        using var output = Console.OpenStandardOutput();
        output.Write(Npy.Header("|u1", paths.Count, channels, height, width));
        foreach (var path in paths)
        {
            var picture = ReadPicture(path);
            if ((picture.Channels, picture.Height, picture.Width) != (channels, height, width))
            {
                throw new InputException($"'{path}' differs from the run's first picture in its size or its colours.");
            }

            output.Write(picture.Pixels.Span);
        }
    }
}
