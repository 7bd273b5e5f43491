using Ddram.Cli.Terminal;
using Ddram.Formats;
using Ddram.Formats.Archives;
using Ddram.Formats.Images;
using Ddram.Jobs.JobFiles;
using Ddram.Models.Builtin;
using Ddram.Models.Extractors;
using Ddram.Sampling.Conventions;
using Ddram.Shared.Hosting;

namespace Ddram.Cli.Files;

/// <summary>A file that a job or a flag names: a path, a folder, a URL, published weights or a built-in.</summary>
/// <param name="Path">Null unless it is on this machine.</param>
internal sealed record UserFile(Source Source, string? Path, Download? Download)
{
    /// <summary>The key of what <c>ddram import</c> is given, which may be a model or an extractor.</summary>
    public const string Imported = "file";

    private static readonly TimeSpan FirstRetryDelay = TimeSpan.FromSeconds(0.5);

    private string? _downloaded;

    /// <summary>
    /// Where downloads and work in progress are kept: <c>Ddram__CacheFolder</c>, or the user's own cache.
    /// </summary>
    public static string CacheFolder => HostSetup.ReadSettings().CacheFolder;

    public bool IsFolder => Directory.Exists(Path);

    private bool MayBeModel => Source.IsPartOfModel || Source.Key == Imported;

    private ModelPart Part => Source.Part ?? ModelPart.Network;

    /// <summary>The value of a flag, relative to the working folder.</summary>
    /// <param name="role">A job's key for such a file, or the flag's own name.</param>
    public static UserFile Of(string role, string text) =>
        Locate(new Source(role, text, Line: 0), Environment.CurrentDirectory);

    /// <summary>Finds it without reading or fetching anything.</summary>
    public static UserFile Locate(Source source, string folder)
    {
        if (source.IsBuiltin)
        {
            return new UserFile(source, Path: null, Download: null);
        }

        if (DownloadOf(source) is { } download)
        {
            return new UserFile(source, Path: null, download);
        }

        var path = UserPaths.Find(source.Text, folder)
            ?? throw source.Error($"there is no file at {UserPaths.InFull(source.Text, folder)}.{HintFor(source)}");
        if (source.Key == "extractor" && Directory.Exists(path))
        {
            throw source.Error("this is a folder. Name a file.");
        }

        return new UserFile(source, path, Download: null);
    }

    /// <summary>
    /// Its bytes. A folder of images, or a model that has several files, is packed as a zip that depends only on their
    /// names and content.
    /// </summary>
    public async Task<Stream> OpenAsync(CancellationToken cancellation)
    {
        try
        {
            if (Download is not null)
            {
                _downloaded ??= await FetchAsync(Download, cancellation);
                return OpenFile(_downloaded);
            }

            return Path is null ? Builtins.Open(Source.Text, Source.Key) : OpenLocal(Path);
        }
        catch (Exception error) when (error is InvalidDataException or UnauthorizedAccessException)
        {
            throw Source.Error(error.Message);
        }
    }

    private static Download? DownloadOf(Source source)
    {
        if (source.Key is "extractor" or Imported && PublishedWeights.Named(source.Text.ToLowerInvariant()) is { } file)
        {
            return Download.Of(file);
        }

        if (!source.IsUrl)
        {
            return null;
        }

        if (!Uri.TryCreate(source.Text, UriKind.Absolute, out var url))
        {
            throw source.Error("this is not a valid URL.");
        }

        return source.Blame(() => HuggingFace.FromEnvironment().Locate(url, source.Name))
            ?? new Download(url, source.Name);
    }

    private static string HintFor(Source source)
    {
        if ((Source.BuiltinPrefix + source.Text).Equals(Builtins.Fashion, StringComparison.OrdinalIgnoreCase))
        {
            return $" The bundled one is {Builtins.Fashion}.";
        }

        var relative = source.Line > 0 ? " Paths are relative to the job file." : "";
        return source.IsPartOfModel && HuggingFace.LooksLikeRepository(source.Text)
            ? $"{relative} For a repository on Hugging Face, write {HuggingFace.Website}{source.Text}"
            : relative;
    }

    private Task<string> FetchAsync(Download download, CancellationToken cancellation)
    {
        var downloader = new Downloader(CacheFolder, FirstRetryDelay);
        if (MayBeModel)
        {
            return new ModelDownloader(downloader).GetAsync(download, Part, cancellation);
        }

        if (download.IsFolder)
        {
            throw new InvalidDataException("this is a folder on Hugging Face. Give the address of one file in it.");
        }

        return downloader.GetAsync(download, cancellation);
    }

    private FileStream OpenLocal(string path)
    {
        if (IsFolder)
        {
            return MayBeModel ? LocalModel.PackFolder(path, Part) : PackImages(path);
        }

        var file = OpenFile(path);
        return MayBeModel ? LocalModel.PackIfSeveral(file, Part) : file;
    }

    private FileStream OpenFile(string path)
    {
        var file = File.OpenRead(path);
        try
        {
            if (!file.CanSeek)
            {
                throw new InvalidDataException("it is a pipe, which can be read only once. Save it to a file first.");
            }

            // Its reader refuses this as well, but only once the file has been hashed and copied to the store.
            if (Source.Key == "extractor")
            {
                file.RequireUnder2GB();
            }

            return file;
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    private FileStream PackImages(string folder)
    {
        var files = FileChoice.Among(MemberFile.InFolder(folder));
        return UserCache.WriteScratch(zip =>
        {
            ImageCount.Announce(files.Open(), Source.Name);

            // The zip lacks the files that are left out, so a coordinator could not tell of them.
            UserMessages.Warn(files.Notes.Select(Source.About));
            files.WriteZip(zip);
        });
    }
}
