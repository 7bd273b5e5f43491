using System.Text.Json;
using Ddram.Formats.Numpy;

namespace Ddram.Tests.ModelJobs;

/// <summary>Whole jobs, against the samples that the publishers' own code gives from the same noise.</summary>
public sealed class JobVectorTests(ModelJobUser user) : IClassFixture<ModelJobUser>
{
    public static TheoryData<string, string> Names =>
        [
            .. from folder in new[] { "diffusers", "families" }
            from one in CasesIn(folder).GetProperty("cases").EnumerateArray()
            select (folder, one.GetProperty("name").ToString()),
        ];

    [Theory]
    [MemberData(nameof(Names))]
    public async Task A_job_gives_the_publishers_samples(string folder, string name)
    {
        var cases = CasesIn(folder);
        var one = cases.GetProperty("cases").EnumerateArray().Single(one => one.GetProperty("name").ValueEquals(name));
        var expected = Npy.Read(new MemoryStream(user.Folder.Read($"{folder}/{one.GetProperty("expected")}")));

        var files = await user.RunAsync(one.GetProperty("job").GetRawText(), folder);

        var actual = files.Samples();
        Assert.Equal(expected.Shape, actual.Shape);
        var largest = expected.ToDoubles().Max(Math.Abs);
        var error = expected.ToDoubles().Zip(actual.ToDoubles(), (want, got) => Math.Abs(want - got)).Max();
        Assert.InRange(error / largest, 0, cases.GetProperty("tolerance").GetDouble());
    }

    private static JsonElement CasesIn(string folder) =>
        JsonElement.Parse(File.ReadAllBytes(Repository.Data($"{folder}/cases.json")));
}
