using System.Text;
using CsCheck;

namespace Ddram.Tests.Fuzzing;

/// <summary>Damages a valid file's bytes in many ways. Its reader must give a value or a refusal.</summary>
internal static class Mutations
{
    /// <summary>Lengths that are empty, huge or negative, in 4 bytes, in 8 and as a varint.</summary>
    private static readonly byte[][] Lengths =
    [
        [0],
        [1],
        [0, 0, 0, 0],
        [0xFF, 0xFF, 0xFF, 0x7F],
        [0xFF, 0xFF, 0xFF, 0xFF],
        BitConverter.GetBytes(long.MaxValue),
        BitConverter.GetBytes(long.MinValue),
        BitConverter.GetBytes(-1L),
        [0x83, 0x80, 0x80, 0x80, 0x10],
    ];

    /// <param name="within">Edits fall within so many bytes of the start.</param>
    public static void Check(byte[] valid, Action<Stream> read, int rounds, long maxBytes, int within = int.MaxValue) =>
        Check<InvalidDataException>(valid, file => read(new MemoryStream(file)), rounds, maxBytes, within, Lengths);

    /// <param name="words">Pieces of the language's syntax, which edits put in.</param>
    public static void CheckText<TRefusal>(string valid, Action<string> read, int rounds, long maxBytes, string[] words)
        where TRefusal : Exception =>
        Check<TRefusal>(
            Encoding.UTF8.GetBytes(valid),
            file => read(Encoding.UTF8.GetString(file)),
            rounds,
            maxBytes,
            int.MaxValue,
            Array.ConvertAll(words, Encoding.UTF8.GetBytes)
        );

    private static void Check<TRefusal>(
        byte[] valid,
        Action<byte[]> read,
        int rounds,
        long maxBytes,
        int within,
        byte[][] words
    )
        where TRefusal : Exception
    {
        read(valid);
        var position = Gen.Int.Uniform.Select(value => (int)((uint)value % (uint)Math.Min(within, valid.Length)));
        var edits = Gen.Select(Gen.Int[0, 8], position, position, Gen.Byte).Array[1, 3];
        Fuzz.Check<TRefusal>(Seeded.Draw(edits, rounds).Select(Case), maxBytes);

        (string Change, Action Read) Case((int, int, int, byte)[] chosen)
        {
            var file = chosen.Aggregate(valid, (bytes, edit) => Edit(bytes, edit, words));
            return (string.Join(", ", chosen), () => read(file));
        }
    }

    private static byte[] Edit(byte[] file, (int Kind, int Position, int Source, byte Value) edit, byte[][] words)
    {
        var at = Math.Min(edit.Position, file.Length);
        ReadOnlySpan<byte> head = file.AsSpan(0, at);
        ReadOnlySpan<byte> tail = file.AsSpan(at);
        ReadOnlySpan<byte> word = words[edit.Value % words.Length];
        ReadOnlySpan<byte> copied = file.AsSpan(Math.Min(edit.Source, file.Length));
        return edit.Kind switch
        {
            // Cut the file short.
            0 when edit.Value < 64 => [.. head],
            // Insert a byte.
            1 => [.. head, edit.Value, .. tail],
            // Delete a few bytes.
            2 => [.. head, .. tail[Math.Min(1 + (edit.Value % 8), tail.Length)..]],
            // Insert a word.
            3 => [.. head, .. word, .. tail],
            // Write a word over what is there.
            4 or 5 => [.. head, .. word, .. tail[Math.Min(word.Length, tail.Length)..]],
            // Insert a copy of another part of the file.
            6 => [.. head, .. copied[..Math.Min(1 + (edit.Value % 32), copied.Length)], .. tail],
            // Flip a bit.
            7 when tail.Length > 0 => [.. head, (byte)(tail[0] ^ (1 << (edit.Value % 8))), .. tail[1..]],
            // Replace a byte.
            _ => [.. head, edit.Value, .. tail[Math.Min(1, tail.Length)..]],
        };
    }
}
