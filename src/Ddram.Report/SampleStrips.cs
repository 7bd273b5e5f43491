using Ddram.Formats.Images;
using Ddram.Jobs.Resolved;

namespace Ddram.Report;

/// <summary>A run's first pictures, side by side.</summary>
/// <param name="Shrink">Each pixel is the mean of a square with this side.</param>
internal sealed record SampleStrip(byte[] Png, int Width, int Height, int Shrink);

/// <summary>A strip for each run, within a bound on the report's size.</summary>
internal sealed class SampleStrips
{
    private const int LongestSide = 128;
    private const int MostSeeds = 8;
    private const int FewestSeeds = 4;
    private const int MostPixelBytes = 6 << 20;

    private readonly Dictionary<string, SampleStrip> _strips = [];
    private readonly int _mostRuns;

    public SampleStrips(Job job)
    {
        var models = job.Runs.Select(job.ModelOf).OfType<JobModel>().Where(model => model.MakesImages).ToList();
        if (job.Seeds is null || models.Count == 0)
        {
            return;
        }

        var mostTiles = MostPixelBytes / models.Max(model => TileBytes(model.Shape));
        var seedCount = Math.Clamp(mostTiles / job.Runs.Count, FewestSeeds, MostSeeds);
        Seeds = [.. SeedSet.Parse(job.Seeds).All.Take(seedCount)];
        _mostRuns = mostTiles / Seeds.Count;
    }

    /// <summary>Those that every strip shows.</summary>
    public IReadOnlyList<ulong> Seeds { get; } = [];

    public IReadOnlyDictionary<string, SampleStrip> ByDirectory => _strips;

    /// <summary>Adds a run's strip, unless the report has no room for more.</summary>
    /// <param name="pictures">The run's first, in order of seed.</param>
    public void Add(string directory, IReadOnlyList<Picture> pictures)
    {
        if (_strips.Count == _mostRuns)
        {
            return;
        }

        var first = pictures[0];
        var (height, width, shrink) = TileSize(first.Height, first.Width);
        var pixels = new List<byte>();
        for (var channel = 0; channel < first.Channels; channel++)
        {
            for (var row = 0; row < height; row++)
            {
                foreach (var picture in pictures.Take(Seeds.Count))
                {
                    var columns = Enumerable.Range(0, width);
                    pixels.AddRange(columns.Select(column => Mean(picture, channel, row, column, shrink)));
                }
            }
        }

        var strip = new Picture(first.Channels, height, Seeds.Count * width, pixels.ToArray());
        _strips[directory] = new SampleStrip(Png.Encode(strip), strip.Width, strip.Height, shrink);
    }

    private static int TileBytes(IReadOnlyList<int> shape)
    {
        var (height, width, _) = TileSize(shape[1], shape[2]);
        return shape[0] * height * width;
    }

    private static (int Height, int Width, int Shrink) TileSize(int height, int width)
    {
        var shrink = DivideUp(Math.Max(height, width), LongestSide);
        return (DivideUp(height, shrink), DivideUp(width, shrink), shrink);
    }

    private static int DivideUp(int length, int piece) => (length + piece - 1) / piece;

    /// <summary>One pixel of a reduced picture. At the edges its square is cut short.</summary>
    private static byte Mean(Picture picture, int channel, int row, int column, int shrink)
    {
        var top = row * shrink;
        var left = column * shrink;
        var rows = Math.Min(shrink, picture.Height - top);
        var columns = Math.Min(shrink, picture.Width - left);
        var sum = 0L;
        for (var y = top; y < top + rows; y++)
        {
            var start = (((channel * picture.Height) + y) * picture.Width) + left;
            foreach (var value in picture.Pixels.Span.Slice(start, columns))
            {
                sum += value;
            }
        }

        return (byte)(sum / (rows * columns));
    }
}
