using Ddram.Formats.Torch;

namespace Ddram.Models.Families.Transformers;

/// <summary>
/// What release 0.2.0 made of a transformer's checkpoint. Where it differs from what is sampled, the chunks that it
/// stored are wrong and must not be reused. Everywhere else they must be, and ids must stay.
/// </summary>
internal sealed class EarlierReading(PyObject checkpoint)
{
    private static readonly string[] Entries = ["ema", "model"];

    public string Weights => Entries.FirstOrDefault(name => checkpoint[name] is PyObject) ?? "";

    /// <summary>It took all the items under <see cref="Weights"/> for the network's tensors.</summary>
    public int TensorCount => (checkpoint[Weights] as PyObject ?? checkpoint).Items.Count;

    public bool NamesModel => Argument("model") is string;

    public int Classes(int rows) => PyObject.Number(Argument("num_classes")) == rows ? rows : rows - 1;

    public string? Family(bool hasProjectors, string? given, bool isGuide) =>
        Argument("model") switch
        {
            _ when hasProjectors => "repa",
            string and ['D', 'i', 'T', ..] => "dit",
            string and ['S', 'i', 'T', ..] => given == "repa" && !isGuide ? "repa" : "sit",
            _ => given,
        };

    private object? Argument(string key)
    {
        var arguments = checkpoint["args"] as PyObject;
        return (arguments?.State as PyObject ?? arguments)?[key];
    }
}
