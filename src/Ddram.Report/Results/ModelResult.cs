using System.Text.Json.Serialization;
using Ddram.Shared.Jobs;

namespace Ddram.Report.Results;

/// <summary>A run's model in result.json. Its keys are those of <c>model</c> in a job file.</summary>
internal sealed record ModelResult(StoredFile Network)
{
    /// <summary>Each file under its key, the network first.</summary>
    [JsonIgnore]
    public IEnumerable<(string Key, StoredFile File)> Files => [("network", Network)];

    public static ModelResult Of(JobModel model) => new(model.File);
}
