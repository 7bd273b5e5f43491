using System.Text.Json.Serialization.Metadata;
using Ddram.Sampling.Conventions;

namespace Ddram.Jobs.Resolved;

/// <summary>
/// In JSON, a model's parts and the keys of its convention stand beside its other keys, as they do in a job file.
/// </summary>
internal static class ModelJson
{
    /// <summary>Replaces each property that holds parts or a convention by a property for each of its keys.</summary>
    public static void Flatten(JsonTypeInfo owner)
    {
        if (owner.Kind != JsonTypeInfoKind.Object)
        {
            return;
        }

        var properties = owner.Properties.SelectMany(property => KeysOf(owner, property)).ToList();
        owner.Properties.Clear();
        properties.ForEach(owner.Properties.Add);
    }

    private static IEnumerable<JsonPropertyInfo> KeysOf(JsonTypeInfo owner, JsonPropertyInfo property)
    {
        if (property.PropertyType == typeof(Convention))
        {
            return ConventionKey.All.Select(key => Inner<Convention>(key.Name, key.Type, key.Of, key.With));
        }

        if (property.PropertyType == typeof(ModelParts<StoredFile>))
        {
            return ModelPart.Further.Select(part =>
                Inner<ModelParts<StoredFile>>(
                    part.Key,
                    typeof(StoredFile),
                    parts => parts[part],
                    (parts, file) => parts.With(part, (StoredFile?)file)
                )
            );
        }

        return [property];

        JsonPropertyInfo Inner<T>(string name, Type type, Func<T, object?> read, Func<T, object?, T> replace)
        {
            var inner = owner.CreateJsonPropertyInfo(type, name);
            inner.Get = model => read((T)property.Get!(model)!);
            inner.Set = (model, value) => property.Set!(model, replace((T)property.Get!(model)!, value));
            return inner;
        }
    }
}
