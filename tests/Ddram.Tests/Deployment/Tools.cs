namespace Ddram.Tests.Deployment;

/// <summary>Finds the programs that check the deployment files, and skips the test where one is missing.</summary>
internal static class Tools
{
    public static string OnPath(string name)
    {
        var folders = (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator);
        Assert.SkipUnless(folders.Any(folder => File.Exists(Path.Combine(folder, name))), $"{name} is not on PATH.");
        return name;
    }

    /// <summary>Node, with the packages of package.json.</summary>
    public static string Node()
    {
        Assert.SkipUnless(
            Directory.Exists(Repository.File("node_modules")),
            "The npm packages are not installed. tools/install.sh installs them."
        );
        return OnPath("node");
    }
}
