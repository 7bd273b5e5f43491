using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;
using Ddram.Sampling.Conventions;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Families.PlainOnnx;

/// <summary>Turns a denoiser's one-hot labels into the integers that a plain network takes.</summary>
internal static class NetworkClasses
{
    // Without the key 'classes', the labels get room for more than any data set has.
    private const int MostClasses = 1 << 15;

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
