using Ddram.Cli.Jobs;
using Ddram.Formats.Archives;
using Ddram.Jobs;
using Ddram.Jobs.Results;
using Ddram.Report;
using Ddram.Report.Charts;

namespace Ddram.Cli.Output;

/// <summary>The folder of <c>--out</c>, which holds one job's result.</summary>
internal sealed class ResultFolder : OutputFolder
{
    // result.json is moved first, so that it never stands beside a part of what it describes.
    private static readonly string[] Names =
    [
        JobResult.FileName,
        ReportFiles.Page,
        ReportFiles.Table,
        ScoreCharts.Folder,
        "runs",
    ];

    private ResultFolder(string path)
        : base("--out", path) { }

    public override string Signpost => $"The report is {Inside("report.html")}";

    protected override IEnumerable<string> Entries => Names.Where(name => System.IO.Path.Exists(Inside(name)));

    protected override string PreviousOutputName => "previous";

    protected override string Marker => Inside(".ddram", "job");

    public static ResultFolder Open(string path, ClientJob? job = null, string? store = null)
    {
        var folder = Inspect(path, job, store);
        folder.Prepare();
        return folder;
    }

    /// <summary>Makes the checks that need no writing.</summary>
    /// <param name="job">Its files must stay where they are, and as they are.</param>
    /// <param name="store">So must this folder.</param>
    public static ResultFolder Inspect(string path, ClientJob? job, string? store)
    {
        var folder = new ResultFolder(path);
        RequireNoFile("--out", path);
        RequireNoFile("--store", store);
        if (path.Length > 0)
        {
            string?[] inputs = job is null ? [] : [job.FilePath, .. job.Files.SelectMany(file => file.Paths)];
            folder.RequireApart([.. inputs.OfType<string>()], store);
            folder.RequireOurs();
        }

        return folder;
    }

    protected override string OwnerOf(string jobId) => jobId;

    protected override string[] Place(string[] parts) =>
        Names.Contains(parts[0]) ? parts : throw Misplaced(string.Join('/', parts));

    protected override string? ReadOwner()
    {
        // A user's own result.json may have an id too, but only Ddram's has a numericsVersion.
        var result = Inside(JobResult.FileName);
        var wasThere = System.IO.Path.Exists(result);
        var id = FolderChecks.ReadText(result, json =>
            json.TryGetProperty("numericsVersion", out _) ? json.GetProperty("id") : default
        );

        // Another ddram may put its file there, or move one away, while this reads. A user's file is there throughout.
        var isUsers = id is null && wasThere && System.IO.Path.Exists(result);
        return isUsers ? null : id ?? base.ReadOwner();
    }

    private static void RequireNoFile(string flag, string? path)
    {
        if (File.Exists(path))
        {
            throw new InputException($"{flag} '{path}' is a file, not a folder.");
        }
    }

    private static bool Holds(string folder, string path)
    {
        try
        {
            var way = System.IO.Path.GetRelativePath(FolderWalk.RealPath(folder), FolderWalk.RealPath(path));
            return !System.IO.Path.IsPathRooted(way) && way.Split(System.IO.Path.DirectorySeparatorChar)[0] != "..";
        }
        catch (InvalidDataException error)
        {
            throw new InputException($"'{path}' cannot be compared with '{folder}': {error.Message}");
        }
    }

    private void RequireApart(string[] inputs, string? store)
    {
        foreach (var input in string.IsNullOrEmpty(store) ? inputs : [.. inputs, store])
        {
            if (Array.Find(Names, name => Holds(Inside(name), input)) is { } name)
            {
                throw new InputException(
                    $"--out '{Path}' needs its '{name}' for the result, and the job uses '{input}', "
                        + "which lies there. Move that, or choose another folder."
                );
            }
        }

        if (Array.Find(inputs, input => Directory.Exists(input) && Holds(input, Path)) is { } images)
        {
            throw new InputException(
                $"--out '{Path}' lies in '{images}', so the result's pictures would join the job's reference. "
                    + "Choose a folder outside it."
            );
        }
    }
}
