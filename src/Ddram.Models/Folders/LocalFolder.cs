namespace Ddram.Models.Folders;

/// <summary>A folder on disk. Symbolic links are followed, since Hugging Face's cache is made of them.</summary>
internal sealed class LocalFolder(string path) : ModelFolder
{
    public override IEnumerable<string> Names => new DirectoryInfo(path).EnumerateFiles().Select(file => file.Name);

    public override bool Has(string name)
    {
        // A link whose target is gone still exists, as a link.
        var file = new FileInfo(Path.Combine(path, name));
        return file.Exists && (file.ResolveLinkTarget(returnFinalTarget: true) ?? file).Exists;
    }

    public override Stream Open(string name) => File.OpenRead(Path.Combine(path, name));
}
