using Ddram.Sampling.Conventions;

namespace Ddram.Models.Denoisers;

/// <summary>The rules of <c>classes</c> and <c>nullClass</c>, for a network whose file does not tell them apart.</summary>
internal static class ClassKeys
{
    /// <exception cref="InvalidDataException">The keys do not fit the network, or each other.</exception>
    public static void Check(Convention keys, bool takesClass)
    {
        if (!takesClass && (keys.Classes ?? keys.NullClass) is not null)
        {
            var key = keys.Classes is null ? "nullClass" : "classes";
            throw new InvalidDataException($"it takes no class as an integer. Remove '{key}'.");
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
}
