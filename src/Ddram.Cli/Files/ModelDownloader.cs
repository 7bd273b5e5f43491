using Ddram.Models.Folders;
using Ddram.Sampling.Conventions;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Files;

/// <summary>
/// Fetches a model that may have several files: a folder on Hugging Face, an ONNX graph with external data, or an index
/// of shards. The cache then holds their package as one file, so that the model is whole or absent.
/// </summary>
internal sealed class ModelDownloader(Downloader downloader)
{
    /// <summary>Returns the path in the cache.</summary>
    /// <exception cref="InvalidDataException">It cannot be had, or is no model that Ddram samples.</exception>
    public Task<string> GetAsync(Download download, ModelPart modelPart, CancellationToken cancellation)
    {
        // A pipeline's decoder is packed without its network, and so is kept apart.
        var ending = modelPart.IsDenoiser ? ".zip" : $"-{modelPart.Key}.zip";
        var cached = download.IsFolder ? download with { Name = download.Name + ending } : download;
        return downloader.GetAsync(cached, AssembleAsync, cancellation);

        // Models' readers are not asynchronous, and they ask for each file as they find that they need it.
        Task AssembleAsync(Download pinned, string part) =>
            Task.Run(() => Assemble(pinned, modelPart, part, cancellation), cancellation);
    }

    private void Assemble(Download download, ModelPart modelPart, string part, CancellationToken cancellation)
    {
        var folder = new RemoteFolder(downloader, download, $"{part}.files", cancellation);
        if (download.IsFolder)
        {
            Write(ModelPackage.Of(folder, modelPart), part);
        }
        else
        {
            downloader.FetchAsync(download, part, cancellation).GetAwaiter().GetResult();
            AddNamedFiles(folder, download.Name, part);
        }

        folder.Delete();
    }

    /// <summary>If the file names others, replaces it by the package of them all.</summary>
    private static void AddNamedFiles(RemoteFolder folder, string name, string part)
    {
        folder.Add(name, part);
        if (ModelPackage.OfFile(folder, name) is { } package)
        {
            // The part stops being the server's file, so no later transfer may go on from it.
            PartOrigin.Forget(part);
            Write(package, part);
        }
    }

    private static void Write(ModelPackage package, string path)
    {
        using var file = new WholeFile($"The download '{path}'", path, part: $"{path}.zip");
        file.Write(package.WriteTo);
        WholeFile.Keep(file);
    }
}
