using System.Reflection;
using System.Reflection.Metadata;
using System.Reflection.PortableExecutable;
using System.Xml.Linq;

namespace Ddram.Tests.Release;

public sealed class ProjectTests
{
    public static TheoryData<string> Projects =>
        [.. new DirectoryInfo(Repository.File("src")).EnumerateDirectories().Select(folder => folder.Name)];

    [Theory]
    [MemberData(nameof(Projects))]
    public void A_project_has_the_references_that_the_architecture_gives_it(string project)
    {
        var row = Assert.Single(File.ReadLines(Repository.File("docs/architecture.md")), line =>
            line.StartsWith($"| `{project}` |", StringComparison.Ordinal)
        );
        var references = XDocument
            .Load(Repository.File($"src/{project}/{project}.csproj"))
            .Descendants("ProjectReference")
            .Select(reference => reference.Attribute("Include")!.Value.Split('.')[^2]);

        Assert.Equal(
            row.Split('|')[^2]
                .Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                .Order(),
            references.Order()
        );
    }

    [Theory]
    [InlineData("Ddram.Jobs")]
    [InlineData("Ddram.Report")]
    public void Jobs_and_reports_know_no_store_host_or_bus(string project)
    {
        string[] forbidden =
        [
            "Ddram.Shared",
            "Microsoft.AspNetCore",
            "Microsoft.Extensions",
            "MassTransit",
            "Azure",
            "System.Net",
            "System.IO.File",
            "System.IO.Directory",
        ];
        using var assembly = new PEReader(File.OpenRead(Assembly.Load(project).Location));
        var metadata = assembly.GetMetadataReader();

        var used = metadata
            .TypeReferences.Select(metadata.GetTypeReference)
            .Select(type => $"{metadata.GetString(type.Namespace)}.{metadata.GetString(type.Name)}")
            .ToList();

        Assert.Contains("Ddram.Sampling.SamplerOptions", used);
        Assert.All(forbidden, prefix =>
            Assert.DoesNotContain(used, type => type.StartsWith(prefix, StringComparison.Ordinal))
        );
    }

    [Theory]
    [MemberData(nameof(Projects))]
    public void Only_a_project_with_a_list_of_its_API_has_public_types(string project) =>
        Assert.Equal(
            File.Exists(Repository.File($"src/{project}/PublicAPI.Shipped.txt")),
            Assembly.Load(project == "Ddram.Cli" ? "ddram" : project).GetExportedTypes().Length > 0
        );
}
