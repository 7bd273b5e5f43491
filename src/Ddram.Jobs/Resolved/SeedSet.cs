using System.Globalization;
using System.Text.RegularExpressions;

namespace Ddram.Jobs.Resolved;

/// <summary>Seeds in rising order, each once, held as ranges.</summary>
internal sealed partial class SeedSet
{
    /// <summary>Below this, a seed survives any JSON reader.</summary>
    private const ulong End = 1UL << 53;

    private readonly SeedRange[] _ranges;

    private SeedSet(IEnumerable<SeedRange> ranges)
    {
        _ranges = [.. ranges];
        Count = (int)_ranges.Sum(range => range.Count);
    }

    public int Count { get; }

    public IEnumerable<ulong> All => _ranges.SelectMany(range => range.Seeds);

    /// <summary>Reads ranges and single seeds, such as "0-99,500". Overlaps count once.</summary>
    /// <exception cref="FormatException">The message says what to write.</exception>
    public static SeedSet Parse(string text)
    {
        if (Thousands().Match(text) is { Success: true } grouped)
        {
            throw new FormatException(
                $"'{grouped.Value}' could be one number or two seeds. "
                    + "Write a number without separators, or put a space after the comma."
            );
        }

        var items = text.Split([',', ';'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);
        var ranges = Merge(items.Select(ParseRange));
        var count = ranges.Sum(range => range.Count);
        if (count == 0)
        {
            throw new FormatException("there are none. Give ranges and single seeds, as in 0-99, 500.");
        }

        if (count > Limits.Seeds)
        {
            throw new FormatException($"there are {count:N0}, and the limit for one job is {Limits.Seeds:N0}.");
        }

        return new SeedSet(ranges);
    }

    /// <summary>
    /// The seeds within each interval [k·size, (k + 1)·size) that holds any. The intervals are fixed, so a job with
    /// more seeds has the same chunks as before.
    /// </summary>
    public IEnumerable<SeedSet> Chunks(int size)
    {
        var width = (ulong)size;
        var chunk = new List<SeedRange>();
        foreach (var piece in _ranges.SelectMany(range => range.CutAtMultiplesOf(width)))
        {
            var isInNextInterval = chunk.Count > 0 && piece.First / width != chunk[0].First / width;
            if (isInNextInterval)
            {
                yield return new SeedSet(chunk);
                chunk.Clear();
            }

            chunk.Add(piece);
        }

        yield return new SeedSet(chunk);
    }

    /// <summary>The one spelling of these seeds. It is part of chunks' names.</summary>
    public override string ToString() => string.Join(", ", _ranges);

    /// <summary>Sorts the ranges, and joins those that overlap or touch.</summary>
    private static List<SeedRange> Merge(IEnumerable<SeedRange> ranges)
    {
        var merged = new List<SeedRange>();
        foreach (var range in ranges.OrderBy(range => range.First))
        {
            if (merged is [.., var previous] && range.First <= previous.Last + 1)
            {
                merged[^1] = previous with { Last = Math.Max(previous.Last, range.Last) };
            }
            else
            {
                merged.Add(range);
            }
        }

        return merged;
    }

    private static SeedRange ParseRange(string text)
    {
        if (Range().Match(text) is not { Success: true } match)
        {
            throw new FormatException($"'{text}' is neither a seed nor a range. Write them as in 0-99, 500.");
        }

        var first = ParseSeed(match.Groups[1].Value);
        var last = match.Groups[2].Success ? ParseSeed(match.Groups[2].Value) : first;
        if (first > last)
        {
            throw new FormatException($"the range '{text}' runs backwards. Write {last}-{first}.");
        }

        return new SeedRange(first, last);
    }

    private static ulong ParseSeed(string text)
    {
        var digits = text.Replace("_", "", StringComparison.Ordinal);
        if (!ulong.TryParse(digits, CultureInfo.InvariantCulture, out var seed) || seed >= End)
        {
            throw new FormatException($"{text} is too large. A seed must be below 2^53.");
        }

        return seed;
    }

    // Text that was copied from a paper may have any kind of dash.
    [GeneratedRegex(@"^([0-9][0-9_]*)(?:\s*[-\u2010-\u2015\u2212]\s*([0-9][0-9_]*))?$")]
    private static partial Regex Range();

    // "1,000" and "0-49,999" read as thousands. "0-99,500" is a range and a seed.
    [GeneratedRegex(
        @"(?<![0-9])(?:[1-9][0-9]{0,2},0[0-9]{2}|(?<=[-\u2010-\u2015\u2212]\s*)[1-9][0-9]{0,2},999)(?![0-9])"
    )]
    private static partial Regex Thousands();

    /// <summary>It includes both ends.</summary>
    private readonly record struct SeedRange(ulong First, ulong Last)
    {
        public long Count => (long)(Last - First + 1);

        public IEnumerable<ulong> Seeds => Enumerable.Sequence(First, Last, step: 1UL);

        public IEnumerable<SeedRange> CutAtMultiplesOf(ulong width)
        {
            var start = First;
            while (start <= Last)
            {
                var nextMultiple = start - (start % width) + width;
                yield return new SeedRange(start, Math.Min(Last, nextMultiple - 1));
                start = nextMultiple;
            }
        }

        public override string ToString() => First == Last ? $"{First}" : $"{First}-{Last}";
    }
}
