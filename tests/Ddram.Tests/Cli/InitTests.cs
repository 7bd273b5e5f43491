namespace Ddram.Tests.Cli;

public sealed class InitTests : IDisposable
{
    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Theory]
    [InlineData(null, "job.yaml")]
    [InlineData("essai é/", "essai é/job.yaml")]
    public async Task It_writes_a_job_that_passes_every_check_beside_the_schema_that_it_names(
        string? argument,
        string file
    )
    {
        await DdramProcess.RunAsync(_folder.Root, 0, argument is null ? ["init"] : ["init", argument]);

        var schema = File.ReadLines(_folder[file]).First().Split("$schema=")[1];
        Assert.Equal(
            File.ReadAllBytes(Repository.File("schema/job.schema.json")),
            _folder.Read(file.Replace("job.yaml", schema, StringComparison.Ordinal))
        );
        Assert.Contains(
            "4 runs of 512 seeds",
            (await DdramProcess.RunAsync(_folder.Root, 0, "run", file, "--dry-run")).Output
        );
    }

    [Fact]
    public async Task It_replaces_no_file()
    {
        _folder.Write("job.yaml", "mine");
        _folder.Write("ddram-job.schema.json", "mine too");

        Assert.Contains("exists already", (await DdramProcess.RunAsync(_folder.Root, 2, "init")).Error);
        await DdramProcess.RunAsync(_folder.Root, 0, "init", "other.yaml");

        Assert.Equal(
            ("mine", "mine too"),
            (File.ReadAllText(_folder["job.yaml"]), File.ReadAllText(_folder["ddram-job.schema.json"]))
        );
    }
}
