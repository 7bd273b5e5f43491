using Ddram.Formats.Torch;

namespace Ddram.Models.Checkpoints;

/// <summary>Makes a whole state dict of an average that a library saved in a form of its own.</summary>
internal static class AveragedWeights
{
    // It is fixed, so libraries that average only what is trained leave it out.
    private const string Untrained = "pos_embed";

    // Matching names by their ends takes time in the square of their number.
    private const int MostTensors = 2_000;

    /// <summary>Gives its tensors the names that they have in the plain weights. Null if they do not match.</summary>
    public static PyObject? Name(object average, PyObject plain)
    {
        var names = plain.Items.Keys.ToList();
        var trained = names.FindAll(name => name != Untrained);
        var pairs = average switch
        {
            // torch-ema, diffusers' EMAModel and NeMo keep a list, in the order of the network's parameters.
            IList<object?> list when list.Count == names.Count => names.Zip(list).ToList(),
            IList<object?> list when list.Count == trained.Count => [.. trained.Zip(list)],

            // Latent diffusion's LitEma takes the dots out of each name, which may begin with a wrapper's.
            PyObject dict when names.Count <= MostTensors => [.. trained.Select(name => (name, EndingIn(dict, name)))],
            _ => [],
        };

        var named = new PyObject("dict", []);
        foreach (var (name, value) in pairs)
        {
            if (value is not Tensor tensor || !tensor.Shape.SequenceEqual(((Tensor)plain[name]!).Shape))
            {
                return null;
            }

            named.Set(name, tensor);
        }

        if (pairs.Count > 0 && average is PyObject all && EndingIn(all, Untrained) is Tensor positions)
        {
            named.Set(Untrained, positions);
        }

        return pairs.Count > 0 ? named : null;
    }

    public static void AddUntrained(PyObject average, PyObject plain)
    {
        if (plain[Untrained] is Tensor positions)
        {
            average.Items.TryAdd(Untrained, positions);
        }
    }

    private static object? EndingIn(PyObject dict, string name)
    {
        var ending = name.Replace(".", "", StringComparison.Ordinal);
        return dict
            .Items.Take(MostTensors)
            .FirstOrDefault(item => item.Key.EndsWith(ending, StringComparison.Ordinal))
            .Value;
    }
}
