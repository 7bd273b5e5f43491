using System.Text.Json.Serialization;
using Ddram.Jobs.Resolved;

namespace Ddram.Jobs.Results;

/// <summary>
/// A run's model in result.json, under the keys of <c>model</c> in a job file. One that is not given is null.
/// </summary>
/// <param name="Label">What the report calls it. No two models of a job share one.</param>
internal sealed record ModelResult(
    string Label,
    StoredFile Network,
    StoredFile? Guide,
    StoredFile? Decoder,
    string? Family,
    string? Predicts,
    string? Betas
)
{
    /// <summary>Each file under its key, the network first. A pipeline's own decoder is part of its network.</summary>
    [JsonIgnore]
    public IEnumerable<(string Key, StoredFile File)> Files
    {
        get
        {
            yield return ("network", Network);
            if (Guide is not null)
            {
                yield return ("guide", Guide);
            }

            if (Decoder is not null && Decoder != Network)
            {
                yield return ("decoder", Decoder);
            }
        }
    }

    public static ModelResult Of(JobModel model) =>
        new(
            model.Label ?? model.File.Name,
            model.File,
            model.Guide,
            model.Decoder,
            model.Family,
            model.Predicts,
            model.Betas
        );
}
