using System.Globalization;
using System.Text.RegularExpressions;

namespace Ddram.Shared.Jobs;

/// <summary>Seeds in rising order, each once, held as ranges.</summary>
internal sealed partial class SeedSet
{
    /// <summary>Below this, a seed survives any JSON reader.</summary>
    private const ulong End = 1UL << 53;

    private readonly (ulong First, ulong Last)[] _ranges;

    private SeedSet((ulong First, ulong Last)[] ranges) =>
        (_ranges, Count) = (ranges, (int)ranges.Sum(range => (long)(range.Last - range.First + 1)));

    public int Count { get; }

    public IEnumerable<ulong> All =>
        _ranges.SelectMany(range =>
            Enumerable.Range(0, (int)(range.Last - range.First + 1)).Select(i => range.First + (ulong)i)
        );

    /// <summary>Reads ranges and single seeds, such as "0-99,500". Overlaps count once.</summary>
    /// <exception cref="FormatException">The message says what to write.</exception>
    public static SeedSet Parse(string text)
    {
        if (Thousands().Match(text) is { Success: true } grouped)
        {
            throw new FormatException(
                $"'{grouped.Value}' could be one number or two seeds. Write a number without separators, or put a space after the comma."
            );
        }

        var merged = new List<(ulong First, ulong Last)>();
        foreach (
            var (first, last) in text.Split(
                    [',', ';'],
                    StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries
                )
                .Select(ParseRange)
                .Order()
        )
        {
            if (merged.Count > 0 && first <= merged[^1].Last + 1)
            {
                merged[^1] = (merged[^1].First, Math.Max(last, merged[^1].Last));
            }
            else
            {
                merged.Add((first, last));
            }
        }

        return merged.Sum(range => (long)(range.Last - range.First + 1)) switch
        {
            0 => throw new FormatException("there are none. Give ranges and single seeds, as in 0-99, 500."),
            > Limits.Seeds and var count => throw new FormatException(
                $"there are {count:N0}, and the limit for one job is {Limits.Seeds:N0}."
            ),
            _ => new SeedSet([.. merged]),
        };
    }

    /// <summary>The seeds within each interval [k·size, (k + 1)·size) that holds any, so that a widened job has the same chunks as before.</summary>
    public IEnumerable<SeedSet> Chunks(int size)
    {
        var (width, pieces) = ((ulong)size, new List<(ulong First, ulong Last)>());
        foreach (var (first, last) in _ranges)
        {
            for (var start = first; start <= last; start = pieces[^1].Last + 1)
            {
                if (pieces.Count > 0 && pieces[0].First / width != start / width)
                {
                    yield return new SeedSet([.. pieces]);
                    pieces.Clear();
                }

                pieces.Add((start, Math.Min(last, (start / width * width) + width - 1)));
            }
        }

        yield return new SeedSet([.. pieces]);
    }

    /// <summary>The one spelling of these seeds. It is part of chunks' names.</summary>
    public override string ToString() =>
        string.Join(
            ", ",
            _ranges.Select(range => range.First == range.Last ? $"{range.First}" : $"{range.First}-{range.Last}")
        );

    private static (ulong First, ulong Last) ParseRange(string text)
    {
        if (Range().Match(text) is not { Success: true } match)
        {
            throw new FormatException($"'{text}' is neither a seed nor a range. Write them as in 0-99, 500.");
        }

        var (first, last) = (Seed(match.Groups[1].Value), Seed(match.Groups[match.Groups[2].Success ? 2 : 1].Value));
        return first <= last
            ? (first, last)
            : throw new FormatException($"the range '{text}' runs backwards. Write {last}-{first}.");
    }

    private static ulong Seed(string digits) =>
        ulong.TryParse(digits.Replace("_", "", StringComparison.Ordinal), CultureInfo.InvariantCulture, out var seed)
        && seed < End
            ? seed
            : throw new FormatException($"{digits} is too large. A seed must be below 2^53.");

    [GeneratedRegex(@"^([0-9][0-9_]*)(?:\s*[-\u2010-\u2015\u2212]\s*([0-9][0-9_]*))?$")]
    private static partial Regex Range();

    // "1,000" and "0-49,999" read as thousands. "0-99,500" is a range and a seed.
    [GeneratedRegex(
        @"(?<![0-9])(?:[1-9][0-9]{0,2},0[0-9]{2}|(?<=[-\u2010-\u2015\u2212]\s*)[1-9][0-9]{0,2},999)(?![0-9])"
    )]
    private static partial Regex Thousands();
}
