using System.Text.Json;
using System.Text.Json.Serialization;
using Ddram.Models.Onnx;
using Ddram.Sampling;

namespace Ddram.Models.Denoisers;

/// <summary>
/// What is known of a model besides its graph. It is kept in the graph's metadata, so that a model that
/// <c>ddram import</c> has saved behaves as its source does.
/// </summary>
internal sealed record ModelFacts
{
    public const string Key = "ddram.facts";
    public const string ReadingKey = "ddram.reading";
    private const int Version = 1;

    private static readonly JsonSerializerOptions Json = new(JsonSerializerDefaults.Web)
    {
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
        RespectNullableAnnotations = true,
        RespectRequiredConstructorParameters = true,
    };

    public int FormatVersion { get; init; } = Version;

    /// <summary>Floating-point operations in one call, for one sample.</summary>
    public double? Flop { get; init; }

    /// <summary>σ at each timestep, for a model that was trained on timesteps.</summary>
    public double[]? Table { get; init; }

    public SchedulerDefaults? Scheduler { get; init; }

    /// <summary>For a transformer, its <c>family</c>.</summary>
    public string? Family { get; init; }

    /// <inheritdoc cref="Denoiser.HasNullClass"/>
    public bool HasNullClass { get; init; }

    /// <inheritdoc cref="Denoiser.StatesClasses"/>
    public bool StatesClasses { get; init; } = true;

    /// <inheritdoc cref="Denoiser.PredictsVariance"/>
    public bool PredictsVariance { get; init; }

    /// <inheritdoc cref="Denoiser.RunsOneRowAtATime"/>
    public bool RunsOneRowAtATime { get; init; }

    /// <summary>The batch above 1 that the network was exported for. The graph fills a smaller one up.</summary>
    public int? FixedBatch { get; init; }

    /// <summary>True or null, since release 0.2.0 refuses these facts with a key that it lacks.</summary>
    public bool? IsMeanFlow { get; init; }

    /// <summary>Whether the model says that its samples are pictures already, so that no decoder can fit.</summary>
    public bool IsInPixels { get; init; }

    public LatentSpace? Latents { get; init; }

    public string[] Warnings { get; init; } = [];

    /// <summary>It has an entry of its own, since release 0.2.0 refuses these facts with a key that it lacks.</summary>
    [JsonIgnore]
    public Reading Reading { get; init; } = new([], Releases.Second);

    /// <summary>The facts in a graph that Ddram built, or null for any other.</summary>
    public static ModelFacts? Of(ModelProto model)
    {
        if (model.Metadata(Key) is not { } text)
        {
            return null;
        }

        try
        {
            var facts = JsonSerializer.Deserialize<ModelFacts>(text, Json);
            if (facts is not null && model.Metadata(ReadingKey) is { } reading)
            {
                facts = facts with
                {
                    Reading = JsonSerializer.Deserialize<Reading>(reading, Json) ?? throw Unreadable(),
                };
            }

            return facts is { IsSound: true } ? facts : throw Unreadable();
        }
        catch (JsonException)
        {
            throw Unreadable();
        }
    }

    public static InvalidDataException Unreadable() =>
        new($"its metadata '{Key}' is damaged, or a later Ddram wrote it. Import the model again.");

    public void WriteTo(ModelProto model)
    {
        model.MetadataProps.Add(new EntryProto { Key = Key, Value = JsonSerializer.Serialize(this, Json) });
        model.MetadataProps.Add(new EntryProto { Key = ReadingKey, Value = JsonSerializer.Serialize(Reading, Json) });
    }

    private bool IsSound =>
        FormatVersion == Version
        && Flop is null or (>= 0 and < double.PositiveInfinity)
        && (Table is null || NoiseTables.IsUsable(Table))
        && FixedBatch is null or > 1
        && Scheduler is null or { StepsOffset: >= 0 }
        && Warnings.All(warning => warning is not null)
        && Reading.Facts.All(fact => fact is not null);
}

/// <summary>How a model's file was read.</summary>
/// <param name="Since">The first release that read it so. An earlier one refused it, or sampled it wrongly.</param>
internal sealed record Reading(Fact[] Facts, Version Since)
{
    /// <summary>What its network was taken to predict. Null for a model that is a denoiser by itself.</summary>
    public string? Predicts { get; init; }
}
