using System.Text.Json;
using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;
using Ddram.Sampling.Conventions;

namespace Ddram.Models.Families.PlainOnnx;

/// <summary>
/// What a user's ONNX file says of itself. Each key of a job's <c>model</c> may be an entry of its metadata, such as
/// <c>ddram.predicts</c>.
/// </summary>
internal sealed class NetworkMetadata
{
    private const string Prefix = "ddram.";
    private const string DecoderKey = $"{Prefix}decoder";

    /// <exception cref="InvalidDataException">An entry is not known, or has a value that its key does not take.</exception>
    public NetworkMetadata(ModelProto model)
    {
        foreach (var entry in model.MetadataProps.Where(IsOfUser))
        {
            try
            {
                if (entry.Key == DecoderKey)
                {
                    Decoder = DecoderIn(entry.Value);
                    continue;
                }

                var key = ConventionKey.All.FirstOrDefault(each => Prefix + each.Name == entry.Key);
                Convention = key?.With(Convention, ConventionText.Parse(key, entry.Value)) ?? throw Unknown(entry);
            }
            catch (FormatException error)
            {
                throw new InvalidDataException($"its metadata '{entry.Key}' is '{entry.Value}', and {error.Message}");
            }
        }
    }

    public Convention Convention { get; } = new();

    /// <summary>Null unless the graph holds a decoder beside the network.</summary>
    public GraphEnds? Decoder { get; }

    public bool IsEmpty => Decoder is null && !Convention.Given().Any();

    /// <summary>Once a network has become a denoiser, these entries would be untrue of it.</summary>
    public static void RemoveFrom(ModelProto model) =>
        model.MetadataProps.Where(IsOfUser).ToList().ForEach(entry => model.MetadataProps.Remove(entry));

    private static bool IsOfUser(EntryProto entry) =>
        entry.Key.StartsWith(Prefix, StringComparison.Ordinal)
        && entry.Key is not (ModelFacts.Key or ModelFacts.ReadingKey);

    private static InvalidDataException Unknown(EntryProto entry)
    {
        var known = ConventionKey.All.Select(key => Prefix + key.Name).Append(DecoderKey);
        return new(
            $"its metadata '{entry.Key}' is not known to this release, which reads: {string.Join(", ", known)}."
        );
    }

    private static GraphEnds DecoderIn(string text)
    {
        const string Form = """it must name the decoder's ends, as in {"input": "latents", "output": "images"}.""";
        try
        {
            return
                JsonSerializer.Deserialize<GraphEnds>(text, JsonSerializerOptions.Web)
                    is { Input: not null, Output: not null } ends
                ? ends
                : throw new FormatException(Form);
        }
        catch (JsonException)
        {
            throw new FormatException(Form);
        }
    }
}
