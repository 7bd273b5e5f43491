using Ddram.Formats.Images;
using Ddram.Shared.Jobs;

namespace Ddram.Report;

/// <summary>The first few pictures of each run as one row, within a bound on the report's size.</summary>
internal sealed class SampleStrips
{
    private const int LongestSide = 128,
        MostSeeds = 8,
        FewestSeeds = 4,
        PixelBytes = 6 << 20;

    private readonly Dictionary<string, byte[]> _strips = [];
    private readonly int _channels,
        _mostRuns;

    public SampleStrips(Job job)
    {
        (_channels, var height, var width) = job.ModelOf(job.Runs[0])?.Shape is [var c, var h, var w]
            ? (c, h, w)
            : (1, 1, 1);
        Shrink = Cover(Math.Max(height, width), LongestSide);
        (Height, Width) = (Cover(height, Shrink), Cover(width, Shrink));
        var tiles = PixelBytes / Math.Max(1L, (long)_channels * Height * Width);
        Seeds =
        [
            .. SeedSet
                .Parse(job.Seeds ?? "0")
                .All.Take((int)Math.Clamp(tiles / job.Runs.Count, FewestSeeds, MostSeeds)),
        ];
        _mostRuns = (int)(tiles / Seeds.Count);
    }

    public IReadOnlyList<ulong> Seeds { get; }

    /// <summary>A tile's pixel is the mean of a square of this side.</summary>
    public int Shrink { get; }

    public int Height { get; }

    public int Width { get; }

    /// <summary>By the run's directory.</summary>
    public IReadOnlyDictionary<string, byte[]> Pngs => _strips;

    /// <param name="pictures">The run's first, in order of seed.</param>
    public void Add(string directory, IReadOnlyList<Picture> pictures)
    {
        if (_strips.Count == _mostRuns)
        {
            return;
        }

        var stride = Seeds.Count * Width;
        var pixels = new byte[_channels * Height * stride];
        for (var i = 0; i < pixels.Length; i++)
        {
            pixels[i] = Mean(
                pictures[i % stride / Width],
                i / stride / Height,
                i / stride % Height * Shrink,
                i % Width * Shrink
            );
        }

        _strips[directory] = Png.Encode(new Picture(_channels, Height, stride, pixels));
    }

    private static int Cover(int length, int piece) => (length + piece - 1) / piece;

    private byte Mean(Picture picture, int channel, int top, int left)
    {
        var (rows, columns, sum) = (Math.Min(Shrink, picture.Height - top), Math.Min(Shrink, picture.Width - left), 0L);
        for (var row = top; row < top + rows; row++)
        {
            foreach (
                var value in picture.Pixels.Span.Slice(
                    (((channel * picture.Height) + row) * picture.Width) + left,
                    columns
                )
            )
            {
                sum += value;
            }
        }

        return (byte)(sum / (rows * columns));
    }
}
