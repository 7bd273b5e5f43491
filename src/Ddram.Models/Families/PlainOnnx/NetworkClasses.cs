using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;
using Ddram.Sampling.Conventions;

namespace Ddram.Models.Families.PlainOnnx;

/// <summary>Turns a denoiser's one-hot labels into the integers that a plain network takes.</summary>
internal static class NetworkClasses
{
    // Without the key 'classes', the labels get room for more than any data set has.
    private const int MostClasses = 1 << 15;

    /// <exception cref="InvalidDataException">The keys do not fit the network, or each other.</exception>
    public static void Check(Convention keys, bool takesClass)
    {
        if (!takesClass && (keys.Classes ?? keys.NullClass) is not null)
        {
            var key = keys.Classes is null ? "nullClass" : "classes";
            throw new InvalidDataException($"it has no integer input for a class. Remove '{key}'.");
        }

        if (keys is { NullClass: not null, Classes: null })
        {
            throw new InvalidDataException(
                "'nullClass' needs 'classes', the number of the other labels. Give that too."
            );
        }

        if (keys.NullClass >= 0 && keys.NullClass < keys.Classes)
        {
            throw new InvalidDataException(
                $"its classes are the labels 0 to {keys.Classes - 1}, and 'nullClass: {keys.NullClass}' is one of them. "
                    + "Leave the null class out of 'classes'. If it is not the last label, export a wrapper in which it is."
            );
        }
    }

    /// <summary>Declares the labels, and gives each sample's integer. A row of zeros gets the null class.</summary>
    /// <param name="sigma">One number for each sample.</param>
    public static Value Labels(Convention keys, Value sigma)
    {
        var graph = sigma.Graph;
        var classes = keys.Classes ?? MostClasses;
        var oneHot = graph.Input(ExtraInputs.Labels, ElementType.Float32, GraphBuilder.Batch, classes);
        if (keys.NullClass is not { } nullClass)
        {
            return oneHot.Apply("ArgMax", ("axis", 1));
        }

        // A further column of one half is the largest in just the rows that hold no 1.
        var half = (sigma.Reshape(-1, 1) * 0) + 0.5;
        var place = graph.Node("Concat", [oneHot, half], ("axis", 1)).Apply("ArgMax", ("axis", 1));
        return graph.Node("Gather", [graph.Integers([.. Enumerable.Range(0, classes), nullClass]), place]);
    }
}
