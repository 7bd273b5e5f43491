using Ddram.Formats.Torch;

namespace Ddram.Models.Families.Transformers;

/// <summary>The command line that a training checkpoint keeps under <c>args</c>. A bare state dict has none.</summary>
internal sealed class TrainingArguments(PyObject checkpoint)
{
    /// <summary>"dit" or "sit", if the name of the model says which.</summary>
    public string? Family =>
        Find("model") switch
        {
            string name when name.StartsWith("DiT", StringComparison.Ordinal) => "dit",
            string name when name.StartsWith("SiT", StringComparison.Ordinal) => "sit",
            _ => null,
        };

    public double? Classes => PyObject.Number(Find("num_classes"));

    /// <summary>SiT can also train along other paths and for other targets, which the weights would not show.</summary>
    public void RefuseOtherFlows()
    {
        Require("path_type", "Linear", "linear");
        Require("prediction", "velocity", "v");
    }

    private void Require(string key, params string[] implemented)
    {
        if (Find(key) is { } value && !implemented.Contains(value))
        {
            throw new InvalidDataException(
                $"it was trained with '{key}' set to '{value}'. Ddram implements only '{implemented[0]}'."
            );
        }
    }

    // An argparse.Namespace keeps its values as its state. Some forks save a plain dict.
    private object? Find(string key)
    {
        var arguments = checkpoint["args"] as PyObject;
        return (arguments?.State as PyObject ?? arguments)?[key];
    }
}
