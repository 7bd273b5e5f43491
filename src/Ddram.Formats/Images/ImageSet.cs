namespace Ddram.Formats.Images;

/// <summary>Images that can be read by their index, from several threads, wherever they are stored.</summary>
internal abstract class ImageSet
{
    /// <summary>There is at least one.</summary>
    public abstract int Count { get; }

    /// <summary>Sentences that the user should see, about files that were left out.</summary>
    public IReadOnlyList<string> Notes { get; protected init; } = [];

    /// <summary>Whether some of its files are of the kinds that release 0.1.0 left out of a set.</summary>
    public virtual bool HasTiffOrPnm => false;

    /// <summary>Whether its images lie within tables or several tars, which only one thread reads at a time.</summary>
    public bool IsOfShardsOrTable { get; init; }

    /// <summary>What a message calls an image: its path within the set, or its index in an array.</summary>
    public abstract string NameOf(int index);

    /// <summary>An image as it is stored. Compressed sets are quickest when this is called in order.</summary>
    /// <exception cref="InvalidDataException">It cannot be read. The message names it.</exception>
    public byte[] ReadBytes(int index) => Naming(index, () => Fetch(index));

    /// <summary>An image's layout, from its header alone.</summary>
    /// <returns>Null if it cannot be read. Decoding it then says why.</returns>
    public abstract ImageLayout? LayoutOf(int index);

    /// <summary>Decodes what <see cref="ReadBytes"/> gave. It does no I/O.</summary>
    /// <param name="range">Black and white, from <see cref="ValueSurvey"/>.</param>
    /// <exception cref="InvalidDataException">It cannot be decoded. The message names it.</exception>
    public Picture Decode(int index, byte[] stored, ValueRange? range) =>
        Naming(index, () => Decode(stored).ToPicture(range));

    /// <exception cref="InvalidDataException">It cannot be read or decoded. The message names it.</exception>
    public Picture Read(int index, ValueRange? range = null) => Decode(index, ReadBytes(index), range);

    /// <summary>
    /// Gives an image's stored values to <paramref name="look"/>, unless it is known that they are bytes.
    /// </summary>
    /// <exception cref="InvalidDataException">
    /// It cannot be read, or <paramref name="look"/> refuses it. The message names it.
    /// </exception>
    public void LookAtDeepValues(int index, Action<RawImage> look) => Naming(index, () =>
        {
            var isDeep = !IsKnownToBe8Bit(index);
            if (isDeep)
            {
                look(Decode(Fetch(index)));
            }

            return isDeep;
        });

    /// <summary>Checks a checksum that covers many images, where the set has one. Reading one image cannot.</summary>
    /// <exception cref="InvalidDataException">The file is damaged.</exception>
    public virtual void Verify() { }

    protected abstract byte[] Fetch(int index);

    protected abstract RawImage Decode(byte[] stored);

    protected abstract bool IsKnownToBe8Bit(int index);

    private T Naming<T>(int index, Func<T> read)
    {
        try
        {
            return read();
        }
        catch (InvalidDataException error)
        {
            throw new InvalidDataException(
                $"its image '{NameOf(index)}' cannot be read: {error.Message} Replace it, or remove it from the set.",
                error
            );
        }
        catch (OutOfMemoryException error)
        {
            throw new InvalidDataException(
                $"its image '{NameOf(index)}' is too large for the memory that Ddram may use. Shrink it, or allow more.",
                error
            );
        }
    }
}
