using CsCheck;
using Ddram.Formats.Torch;

namespace Ddram.Tests.Fuzzing;

/// <summary>
/// Swaps values in what a PyTorch file holds. Damage to its bytes falls mostly on weights, and seldom gets past the
/// pickle.
/// </summary>
internal static class ValueSwaps
{
    private static Ddram.Formats.Torch.Storage Zeros =>
        new("FloatStorage") { Data = new MemoryStream(new byte[4 << 16]) };

    // Made afresh for each test, since two threads cannot read one storage.
    private static object?[] Odd() =>
        [
            null,
            true,
            false,
            "",
            "Conv2d",
            -1L,
            0L,
            1L,
            2L,
            3L,
            4_096L,
            65_536L,
            long.MaxValue,
            0.5,
            double.NaN,
            double.PositiveInfinity,
            .. new long[][] { [], [0], [1], [65_536], [int.MaxValue], [1, 1, 1, 4], [1, 1, 6, 6], [1, 1, 0, 0] }.Select(
                shape => new Tensor(Zeros, 0, shape, new long[shape.Length])
            ),
        ];

    /// <param name="read">Reads <paramref name="content"/> as it then is.</param>
    public static void Check(PyObject content, Action read, int rounds, long maxBytes)
    {
        read();

        var odd = Odd();

        var slots = Records(content, [])
            .SelectMany(owner => owner.Items.Select(item => (Owner: owner, item.Key, item.Value)))
            .Where(slot => !IsEmptyDict(slot.Value))
            .ToArray();

        // A slot gets an odd value, or that of a slot with the same key, or that of any slot.
        var swap =
            from slot in Gen.OneOf(slots)
            from value in Gen.OneOf(
                Gen.OneOf(odd),
                Gen.OneOf(Array.FindAll(slots, other => other.Key == slot.Key)).Select(other => other.Value),
                Gen.OneOf(slots).Select(other => other.Value)
            )
            select (slot, value);
        Fuzz.Check<InvalidDataException>(Cases(), maxBytes);

        IEnumerable<(string, Action)> Cases()
        {
            foreach (var swaps in Seeded.Draw(swap.Array[1, 3], rounds))
            {
                Array.ForEach(swaps, one => one.slot.Owner.Set(one.slot.Key, one.value));
                yield return (string.Join(", ", swaps.Select(one => $"{one.slot.Key} = {one.value}")), read);
                Array.ForEach(swaps, one => one.slot.Owner.Set(one.slot.Key, one.slot.Value));
            }
        }
    }

    // Every module has a dozen empty dicts of hooks, which no reader looks at.
    private static bool IsEmptyDict(object? value) => value is PyObject { Items.Count: 0, Arguments: [], State: null };

    /// <summary>This record and all those inside it, each once.</summary>
    private static IEnumerable<PyObject> Records(PyObject record, HashSet<PyObject> seen)
    {
        if (!seen.Add(record))
        {
            return [];
        }

        var children = record.Items.Values.Concat(record.Arguments).Append(record.State).OfType<PyObject>();
        return children.SelectMany(child => Records(child, seen)).Prepend(record);
    }
}
