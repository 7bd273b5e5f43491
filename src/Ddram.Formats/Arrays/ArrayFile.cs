using Ddram.Formats.Archives;
using Ddram.Formats.Numpy;
using Ddram.Formats.Safetensors;

namespace Ddram.Formats.Arrays;

/// <summary>Every array of an .npz or safetensors file, to be read by rows.</summary>
internal sealed class ArrayFile : IDisposable
{
    private const int MaxArrays = 1000;

    private readonly Stream _stream;
    private readonly INamedArrays _named;

    /// <param name="stream">It must be able to seek. It is closed with this file, or at once if that is refused.</param>
    /// <exception cref="InvalidDataException">It is another kind of file, or is damaged.</exception>
    public ArrayFile(Stream stream, Scratch scratch)
    {
        _stream = stream;
        try
        {
            _named = Open(stream, scratch);
            Arrays = OpenAll(_named);
        }
        catch
        {
            Dispose();
            throw;
        }
    }

    public IReadOnlyDictionary<string, StoredArray> Arrays { get; }

    public void Dispose()
    {
        (_named as IDisposable)?.Dispose();
        _stream.Dispose();
    }

    private static INamedArrays Open(Stream stream, Scratch scratch)
    {
        var kind = FileKinds.Of(stream);
        if (kind == FileKind.Safetensors)
        {
            return new PickledArrays(SafetensorsFile.Read(stream), stream);
        }

        if (kind == FileKind.Zip && Zip.Open(stream, leaveOpen: true) is var zip && Npz.Is(zip))
        {
            return new Npz(zip, stream, scratch);
        }

        throw new InvalidDataException(
            "it is not an .npz or safetensors file of named arrays. Write it with numpy.savez(FILE, NAME=array)."
        );
    }

    private static Dictionary<string, StoredArray> OpenAll(INamedArrays named)
    {
        var names = named.Names.Distinct().ToList();
        if (names.Count is 0 or > MaxArrays)
        {
            throw new InvalidDataException($"it holds {names.Count:N0} arrays. Give from 1 to {MaxArrays:N0}.");
        }

        return names.ToDictionary(name => name, named.Open);
    }
}
