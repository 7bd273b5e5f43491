using System.Globalization;
using System.Text;
using Ddram.Sampling.Targets;

namespace Ddram.Models.Builtin;

/// <summary>The files that a job may name without bringing them.</summary>
internal static class Builtins
{
    /// <summary>A denoiser, an extractor and reference statistics, made by tools/fashion/make.py.</summary>
    public const string Fashion = Prefix + "fashion";

    private const string Prefix = "builtin:";

    /// <param name="name">What the user wrote.</param>
    /// <param name="role">The job's key: model, guide, decoder, extractor or reference.</param>
    /// <exception cref="InvalidDataException">There is no such built-in.</exception>
    public static Stream Open(string name, string role) =>
        (name, role) switch
        {
            (Fashion, "model" or "guide") => BundledModel.OpenDenoiser(),
            (Fashion, "extractor") => BundledModel.OpenExtractor(),
            (Fashion, "reference") => BundledModel.OpenReference(),
            (_, "model" or "guide") => OpenTarget(name),
            (_, "decoder") => throw new InvalidDataException("no decoder is built in. Name a folder or a URL."),
            _ => throw new InvalidDataException($"there is no such built-in. Use {Fashion}, or a path."),
        };

    /// <summary>The JSON for a name such as <c>builtin:double-well-64</c>.</summary>
    private static MemoryStream OpenTarget(string name)
    {
        var dash = name.LastIndexOf('-');
        var type = dash > Prefix.Length ? name[Prefix.Length..dash] : "";
        if (
            !name.StartsWith(Prefix, StringComparison.Ordinal)
            || !ExampleTargets.All.ContainsKey(type)
            || !int.TryParse(name.AsSpan(dash + 1), NumberStyles.None, CultureInfo.InvariantCulture, out var dimension)
        )
        {
            throw new InvalidDataException(
                $"there is no such built-in. Use {Fashion}, or a target with its dimension, as in {Prefix}box-64. "
                    + $"The targets are: {string.Join(", ", ExampleTargets.All.Keys)}."
            );
        }

        return new MemoryStream(Encoding.UTF8.GetBytes($$"""{"type": "{{type}}", "dimension": {{dimension}}}"""));
    }
}
