using System.Globalization;
using CsCheck;
using Ddram.Jobs.Resolved;
using Ddram.Tests.Fuzzing;

namespace Ddram.Tests.Jobs;

public sealed class SeedSetTests
{
    private static readonly Gen<(int First, int Count)[]> Ranges = Gen.Select(Gen.Int[0, 1200], Gen.Int[1, 60]).Array[
        1,
        12
    ];

    private static readonly Gen<(ulong First, string Dash, string Separator)[]> Spellings = Gen.Select(
        Gen.ULong[0, (1UL << 53) - 3],
        Gen.OneOf("-", " - ", "\u2013", "\u2212"),
        Gen.OneOf(", ", ";", " ,\n\t")
    ).Array[1, 12];

    [Fact]
    public void Ranges_in_any_order_give_each_seed_once_in_rising_order() =>
        Assert.All(Seeded.Draw(Ranges, 200), ranges =>
        {
            var expected = ranges
                .SelectMany(range => Enumerable.Range(range.First, range.Count))
                .Distinct()
                .Order()
                .Select(seed => (ulong)seed)
                .ToList();

            var seeds = Parse(ranges);

            Assert.Equal(expected, seeds.All);
            Assert.Equal(expected.Count, seeds.Count);
            Assert.Equal(expected, SeedSet.Parse(seeds.ToString()).All);
            Assert.Equal(SeedSet.Parse(string.Join(", ", expected)).ToString(), seeds.ToString());
        });

    [Fact]
    public void A_chunk_is_the_seeds_within_one_aligned_interval() =>
        Assert.All(Seeded.Draw(Gen.Select(Ranges, Gen.Int[1, 100]), 200), drawn =>
        {
            var (seeds, size) = (Parse(drawn.Item1), drawn.Item2);

            Assert.Equal(
                seeds
                    .All.GroupBy(seed => seed / (ulong)size)
                    .Select(group => SeedSet.Parse(string.Join(", ", group)).ToString()),
                seeds.Chunks(size).Select(chunk => chunk.ToString())
            );
        });

    [Theory]
    [InlineData("0-99,500", 101)]
    [InlineData("0-9_999_999", 10_000_000)]
    [InlineData("9007199254740991", 1)]
    public void The_documented_forms_and_the_largest_values_are_read(string text, int count) =>
        Assert.Equal(count, SeedSet.Parse(text).Count);

    [Theory]
    [InlineData("", "there are none")]
    [InlineData("-1", "neither a seed nor a range")]
    [InlineData("1.5", "neither a seed nor a range")]
    [InlineData("0-49,999", "one number or two seeds")]
    [InlineData("1,000", "one number or two seeds")]
    [InlineData("9007199254740992", "below 2^53")]
    [InlineData("99999999999999999999999", "below 2^53")]
    [InlineData("0-10000000", "the limit for one job")]
    public void Seeds_that_are_unclear_or_too_many_are_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<FormatException>(() => SeedSet.Parse(text)).Message);

    [Fact]
    public void Seeds_of_any_size_read_back_however_they_are_spelled() =>
        Assert.All(Seeded.Draw(Spellings, 200), items =>
        {
            var text = string.Concat(
                items.Select(item =>
                    $"{item.First.ToString("#,0", CultureInfo.InvariantCulture).Replace(',', '_')}{item.Dash}{item.First + 2}{item.Separator}"
                )
            );

            Assert.Equal(
                items.SelectMany(item => new[] { item.First, item.First + 1, item.First + 2 }).Distinct().Order(),
                SeedSet.Parse(text).All
            );
        });

    [Fact]
    public void Damaged_seeds_are_refused_or_read_back_from_their_own_spelling() =>
        Mutations.CheckText<FormatException>(
            "0-99,500; 1_000 \u2013 1_200, 9007199254740990",
            text =>
            {
                var spelling = SeedSet.Parse(text).ToString();
                Assert.Null(Record.Exception(() => Assert.Equal(spelling, SeedSet.Parse(spelling).ToString())));
            },
            3_000,
            1 << 20,
            ["-", ",", " ", "_", "0", "999", "\n", "\u0663"]
        );

    private static SeedSet Parse((int First, int Count)[] ranges) =>
        SeedSet.Parse(string.Join(", ", ranges.Select(range => $"{range.First}-{range.First + range.Count - 1}")));
}
