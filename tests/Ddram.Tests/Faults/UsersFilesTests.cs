using System.Text;
using Ddram.Cli.Files;
using Ddram.Cli.Jobs;
using Ddram.Cli.Output;
using Ddram.Jobs;
using Ddram.Report;
using Ddram.Shared.Storage;
using Ddram.Tests.Cli;

namespace Ddram.Tests.Faults;

public sealed class UsersFilesTests : IDisposable
{
    private const string First = "1111111111111111",
        Second = "2222222222222222";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task Saving_a_result_again_keeps_each_edited_file_and_no_copy_of_the_others()
    {
        await SaveAsync(First);
        _folder.Write("out/report.html", First.Replace('1', 'x'));
        await SaveAsync(First);
        _folder.Write("out/report.html", "edited again");
        await SaveAsync(First);

        Assert.Equal([$"{First}-2/report.html", $"{First}/report.html"], _folder.Files("out/previous"));
        Assert.Equal(
            [First.Replace('1', 'x'), "edited again", First],
            [
                Text($"out/previous/{First}/report.html"),
                Text($"out/previous/{First}-2/report.html"),
                Text("out/report.html"),
            ]
        );
    }

    [Fact]
    public async Task A_link_under_the_name_of_a_file_is_moved_and_never_written_through()
    {
        await SaveAsync(First);
        _folder.Write("mine.html", "mine");
        File.Delete(_folder["out/report.html"]);
        File.CreateSymbolicLink(_folder["out/report.html"], _folder["mine.html"]);

        await SaveAsync(First);

        Assert.Equal(
            ["mine", "mine", First],
            [Text("mine.html"), Text($"out/previous/{First}/report.html"), Text("out/report.html")]
        );
    }

    [Fact]
    public async Task A_move_that_was_cut_short_is_finished_to_the_same_place()
    {
        await SaveAsync(First);
        _folder.Write($"out/previous/{First}/result.json", Text("out/result.json"));
        File.Delete(_folder["out/result.json"]);

        await SaveAsync(Second);

        Assert.Equal(
            [$"{First}/report.html", $"{First}/result.json", $"{First}/runs/a/samples.npy"],
            _folder.Files("out/previous")
        );
    }

    [Fact]
    public async Task Two_jobs_that_save_at_once_each_stay_whole()
    {
        await Task.WhenAll(
            Task.Run(() => SaveAsync(First), TestContext.Current.CancellationToken),
            Task.Run(() => SaveAsync(Second), TestContext.Current.CancellationToken)
        );

        var (later, earlier) = Text("out/report.html") == First ? (First, Second) : (Second, First);
        Assert.All(["report.html", "result.json", "runs/a/samples.npy"], file =>
        {
            Assert.Contains(later, Text($"out/{file}"));
            Assert.Contains(earlier, Text($"out/previous/{earlier}/{file}"));
        });
    }

    [Theory]
    [InlineData("result.json", $$"""{"id": "{{First}}"}""")]
    [InlineData("previous", "mine")]
    public void A_file_that_only_looks_like_part_of_a_result_is_refused(string file, string content)
    {
        _folder.Write($"out/{file}", content);

        Assert.Contains(
            $"'{file}' that Ddram did not write",
            Assert.Throws<InputException>(() => ResultFolder.Open(_folder["out"])).Message
        );
    }

    [Theory]
    [InlineData("out/runs/job.yaml", "../../images", "store", "out", "job.yaml', which lies there")]
    [InlineData("job.yaml", "out/runs/a", "store", "out", "a', which lies there")]
    [InlineData("job.yaml", "link/a", "store", "out", "a', which lies there")]
    [InlineData("job.yaml", "images", "out/runs/store", "out", "store', which lies there")]
    [InlineData("job.yaml", "images", "store", "images/out", "would join the job's reference")]
    [InlineData("out/job.yaml", "images", "out", "out", null)]
    public async Task A_result_may_lie_beside_the_files_of_its_job_but_not_over_or_among_them(
        string job,
        string reference,
        string store,
        string output,
        string? refusal
    )
    {
        await SaveAsync(First);
        _folder.WritePictures("images", 2);
        _folder.WritePictures("out/images", 2);
        Directory.CreateSymbolicLink(_folder["link"], _folder["out/runs"]);
        _folder.Write(
            job,
            $"{{model: builtin:fashion, seeds: 0-3, metrics: {{extractor: builtin:fashion, reference: {reference}}}}}"
        );
        var read = ClientJob.Read(_folder[job]);

        var error = Record.Exception(() => ResultFolder.Open(_folder[output], read, _folder[store]));

        Assert.True(
            refusal is null
                ? error is null
                : error is InputException && error.Message.Contains(refusal, StringComparison.Ordinal),
            $"{error}"
        );
    }

    [Fact]
    public void A_study_does_not_replace_a_model_of_its_name()
    {
        _folder.Write("mixture.json", Models.TestModels.Mixture);

        Assert.Contains(
            "'mixture.json' that Ddram did not write",
            Assert.Throws<InputException>(() => new StudyFolder(_folder.Root, "mixture")).Message
        );
    }

    [Theory]
    [InlineData("input.npz", "is one of the inputs")]
    [InlineData("picture.png", "only a .npz file is replaced")]
    [InlineData("kept.npz", "is read-only")]
    [InlineData("picture.png/ref.npz", "picture.png' is a file")]
    public void A_named_file_replaces_only_an_earlier_output(string path, string cause)
    {
        Array.ForEach(["input.npz", "picture.png", "kept.npz"], file => _folder.Write(file, "mine"));
        File.SetAttributes(_folder["kept.npz"], FileAttributes.ReadOnly);
        File.CreateSymbolicLink(_folder["link.npz"], "input.npz");

        var error = Record.Exception(() => OutputFile.Begin("--dest", _folder[path], ".npz", _folder["link.npz"]));

        File.SetAttributes(_folder["kept.npz"], FileAttributes.Normal);
        Assert.Contains(cause, Assert.IsType<InputException>(error).Message);
    }

    [Fact]
    public void A_named_file_that_is_a_link_stays_one()
    {
        _folder.Write("far/ref.npz", "earlier");
        File.CreateSymbolicLink(_folder["ref.npz"], _folder["far/ref.npz"]);
        using var file = OutputFile.Begin("--dest", _folder["ref.npz"], ".npz");

        file.Write(stream => stream.Write("new"u8));
        WholeFile.Keep(file);

        Assert.Equal(["new", "new"], [Text("ref.npz"), Text("far/ref.npz")]);
    }

    private string Text(string path) => File.ReadAllText(_folder[path]);

    private Task SaveAsync(string id)
    {
        (string Path, string Text)[] files =
        [
            ("runs/a/samples.npy", id),
            ("report.html", id),
            ("result.json", $$"""{"id": "{{id}}", "numericsVersion": 1}"""),
        ];
        return ResultFolder
            .Open(_folder["out"])
            .WriteAsync(
                id,
                files.Select(file => ResultFile.Of(file.Path, Encoding.UTF8.GetBytes(file.Text))).ToAsyncEnumerable(),
                TestContext.Current.CancellationToken
            );
    }
}
