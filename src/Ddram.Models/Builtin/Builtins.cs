using System.Globalization;
using System.Text;
using Ddram.Sampling.Targets;

namespace Ddram.Models.Builtin;

/// <summary>The files that a job may name without bringing them.</summary>
internal static class Builtins
{
    /// <summary>A denoiser, an extractor and reference statistics, which tools/fashion/make.py trains on Fashion-MNIST.</summary>
    public const string Fashion = Prefix + "fashion";

    private const string Prefix = "builtin:";

    /// <param name="name">What the user wrote.</param>
    /// <param name="role">The job's key: model, extractor or reference.</param>
    /// <exception cref="InvalidDataException">There is no such built-in.</exception>
    public static Stream Open(string name, string role) =>
        (name, role) switch
        {
            (Fashion, "model") => BundledModel.OpenDenoiser(),
            (Fashion, "extractor") => BundledModel.OpenExtractor(),
            (Fashion, "reference") => BundledModel.OpenReference(),
            (_, "model") => Target(name)
                ?? throw new InvalidDataException(
                    $"there is no such built-in. Use {Fashion}, or a target with its dimension, as in {Prefix}box-64. The targets are: {string.Join(", ", ExampleTargets.All.Keys)}."
                ),
            _ => throw new InvalidDataException($"there is no such built-in. Use {Fashion}, or a path."),
        };

    private static MemoryStream? Target(string name) =>
        ExampleTargets.All.Keys.FirstOrDefault(type => name.StartsWith($"{Prefix}{type}-", StringComparison.Ordinal))
            is { } type
        && int.TryParse(
            name.AsSpan(Prefix.Length + type.Length + 1),
            NumberStyles.None,
            CultureInfo.InvariantCulture,
            out var dimension
        )
            ? new MemoryStream(Encoding.UTF8.GetBytes($$"""{"type": "{{type}}", "dimension": {{dimension}}}"""))
            : null;
}
