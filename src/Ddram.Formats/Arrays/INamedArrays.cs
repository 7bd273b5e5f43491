using Ddram.Formats.Numpy;

namespace Ddram.Formats.Arrays;

/// <summary>Arrays under keys: an .npz, or a Python dict.</summary>
internal interface INamedArrays
{
    /// <summary>The keys, in the file's order.</summary>
    IEnumerable<string> Names { get; }

    /// <summary>The shape of an array, without reading it. Null where the key is missing or holds no array.</summary>
    long[]? ShapeOf(string name);

    /// <summary>Reads a whole array. Null where the key is missing or holds no array.</summary>
    /// <param name="maxBytes">
    /// The most that it may unpack to. Real arrays can shrink a thousandfold, so the file's own size is no guide.
    /// </param>
    NumpyArray? Find(string name, long maxBytes);

    /// <summary>Opens an array that <see cref="ShapeOf"/> has found, to be read by rows.</summary>
    StoredArray Open(string name);
}
