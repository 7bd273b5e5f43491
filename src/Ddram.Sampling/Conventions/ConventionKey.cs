using System.Reflection;
using System.Text.Json;

namespace Ddram.Sampling.Conventions;

/// <summary>Declares a property of <see cref="Convention"/> as a key of a job's <c>model</c>.</summary>
/// <param name="description">A sentence for the flag's help.</param>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class KeyAttribute(string description) : Attribute
{
    public string Description => description;

    /// <summary>The models that take it, to end "it is only for".</summary>
    public required string IsFor { get; init; }

    /// <summary>Empty if any value of its type will do.</summary>
    public string[] Choices { get; init; } = [];

    /// <summary>The lowest value, for a key that holds whole numbers.</summary>
    public int Least { get; init; } = 1;

    /// <summary>What stands for its value in a flag's help, for a key without choices.</summary>
    public string Placeholder { get; init; } = "N";
}

/// <summary>One key of a <see cref="Convention"/>, for code that treats them all alike.</summary>
internal sealed class ConventionKey
{
    /// <summary>The highest value of a key that holds whole numbers.</summary>
    public const int LargestCount = 1 << 16;

    /// <summary>What <see cref="IsFactor"/> takes, in words.</summary>
    public const string Factors = "a number from 1e-6 to 1e6";

    private readonly PropertyInfo _property;

    private ConventionKey(PropertyInfo property)
    {
        _property = property;
        Name = JsonNamingPolicy.CamelCase.ConvertName(property.Name);
        Declaration = property.GetCustomAttribute<KeyAttribute>()!;
    }

    /// <summary>In the order of their declaration.</summary>
    public static IReadOnlyList<ConventionKey> All { get; } =
    [
        .. typeof(Convention)
            .GetProperties()
            .OrderBy(property => property.MetadataToken)
            .Select(property => new ConventionKey(property)),
    ];

    /// <summary>As a job spells it.</summary>
    public string Name { get; }

    public KeyAttribute Declaration { get; }

    public Type Type => _property.PropertyType;

    /// <summary>Whether a key that holds any number may have this one.</summary>
    public static bool IsFactor(double value) => value is >= 1e-6 and <= 1e6;

    public static ConventionKey Named(string name) => All.Single(key => key.Name == name);

    public object? Of(Convention convention) => _property.GetValue(convention);

    public Convention With(Convention convention, object? value)
    {
        var copy = convention with { };
        _property.SetValue(copy, value);
        return copy;
    }
}
