using System.Text.Json;
using Ddram.Cli.Files;
using Ddram.Cli.Study;
using Ddram.Jobs;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Output;

/// <summary>The folder of <c>ddram study</c>, in which each target has three files.</summary>
internal sealed class StudyFolder
{
    private readonly string _path;
    private readonly string _target;

    /// <summary>Refuses, before any work is done, a folder that the study could not be written to.</summary>
    public StudyFolder(string path, string target)
    {
        _path = path;
        _target = target;

        // A user's model may well be called mixture.json. Only a study has the key "measure".
        var data = Path.Combine(path, $"{target}.json");
        if (Path.Exists(data) && FolderChecks.ReadText(data, json => json.GetProperty("measure")) is null)
        {
            throw FolderChecks.Foreign("--out", path, Path.GetFileName(data));
        }

        FolderChecks.RequireWritable("--out", path);
    }

    /// <param name="measure">What the charts call the error.</param>
    public void Write(DimensionStudy study, string measure)
    {
        using var data = Begin(".json");
        using var calls = Begin("-calls.svg");
        using var errors = Begin("-error.svg");
        (string Suffix, WholeFile File, byte[] Content)[] files =
        [
            (".json", data, JsonSerializer.SerializeToUtf8Bytes(study, Json.Readable)),
            ("-calls.svg", calls, StudyCharts.Calls(study, measure)),
            ("-error.svg", errors, StudyCharts.Errors(study, measure)),
        ];
        foreach (var (_, file, content) in files)
        {
            file.Write(stream => stream.Write(content));
            file.Close();
        }

        var previous = new PreviousOutput(_path, Path.Combine(_path, "previous"));
        foreach (var (suffix, file, _) in files)
        {
            previous.TakeIfDifferent(_target, _target + suffix, file.Part);
            WholeFile.Keep(file);
        }
    }

    private WholeFile Begin(string suffix) => OutputFile.Begin("--out", Path.Combine(_path, _target + suffix), suffix);
}
