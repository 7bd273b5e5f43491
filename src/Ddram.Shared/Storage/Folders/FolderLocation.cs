namespace Ddram.Shared.Storage.Folders;

/// <summary>A store in a folder, which is what a text without a scheme names.</summary>
internal sealed class FolderLocation(string path) : StoreLocation
{
    private readonly FolderStore _store = new(path);

    public override IStore Store => _store;

    public override string Name => $"The store '{path}'";

    public override string Folder => path;

    public override string ClaimsFolder => _store.Scratch;

    public override IStore Prepare()
    {
        try
        {
            return _store.Prepare();
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw Disk.Unusable(Name, error, path);
        }
    }

    public override Task<bool> CheckAsync(CancellationToken cancellation) =>
        Task.FromResult(Directory.Exists(Path.Combine(path, Keys.Root)));
}
