using Ddram.Cli.Files.Hub;
using Ddram.Cli.Terminal;
using Ddram.Formats;
using Ddram.Formats.Archives;
using Ddram.Formats.Images;
using Ddram.Jobs.JobFiles;
using Ddram.Models.Builtin;
using Ddram.Models.Extractors;
using Ddram.Sampling.Conventions;
using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Files;

/// <summary>A file that a job or a flag names: a path, a folder, a pattern, a URL, published weights or a built-in.</summary>
/// <param name="Path">Null unless it is on this machine.</param>
internal sealed record UserFile(Source Source, string? Path, Download? Download)
{
    /// <summary>The key of what <c>ddram import</c> is given, which may be a model or an extractor.</summary>
    public const string Imported = "file";

    private static readonly TimeSpan FirstRetryDelay = TimeSpan.FromSeconds(0.5);

    private Place? _place;

    /// <summary>
    /// Where downloads and work in progress are kept: <c>Ddram__CacheFolder</c>, or the user's own cache.
    /// </summary>
    public static string CacheFolder => HostSetup.ReadSettings().CacheFolder;

    /// <summary>Whether it is a folder, or a pattern whose files make one set.</summary>
    public bool IsSeveralFiles => Matches is not null || Directory.Exists(Path);

    /// <summary>Where it lies on this machine, or where each file of its pattern does.</summary>
    public IEnumerable<string> Paths => Matches?.Select(match => match.Path) ?? (Path is null ? [] : [Path]);

    private IReadOnlyList<(string Name, string Path)>? Matches { get; init; }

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

        if (SetPattern.IsPattern(source) && UserPaths.Find(source.Text, folder) is null)
        {
            return new UserFile(source, Path: null, Download: null) { Matches = UserPaths.FilesOfSet(source, folder) };
        }

        var path = UserPaths.Find(source.Text, folder)
            ?? throw source.NotFound($"there is no file at {UserPaths.InFull(source.Text, folder)}.{HintFor(source)}");
        if (source.Key is "extractor" or "conditions" && Directory.Exists(path))
        {
            throw source.Error("this is a folder. Name a file.");
        }

        return new UserFile(source, path, Download: null);
    }

    /// <summary>
    /// Its bytes. A folder or a pattern of images, or a model that has several files, is packed as a zip that depends only on their
    /// names and content.
    /// </summary>
    public async Task<Stream> OpenAsync(CancellationToken cancellation) =>
        Source.IsBuiltin
            ? Source.Blame(() => Builtins.Open(Source.Text, Source.Key))
            : await UseAsync(Open, cancellation);

    /// <summary>
    /// The <see cref="FileStamp"/> of what <see cref="OpenAsync"/> would give. A built-in or a folder of images has none.
    /// </summary>
    public async Task<string?> StampAsync(CancellationToken cancellation) =>
        Source.IsBuiltin ? null : await UseAsync(Stamp, cancellation);

    /// <summary>The images of a folder or a pattern, to be read where they lie.</summary>
    /// <exception cref="InvalidDataException">There are none.</exception>
    public DataSet OpenInPlace() => DataSet.Open(ChooseImages(Path ?? Source.Text), FileCache.ScratchIn(CacheFolder));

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

        return source.Blame(() => new HuggingFace(HubSettings.FromEnvironment()).Locate(url, source.Name))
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

    private async Task<T> UseAsync<T>(Func<Place, T> use, CancellationToken cancellation)
    {
        try
        {
            _place ??= Download is null
                ? new Place(Path ?? Source.Text, MayBeModel)
                : await BringAsync(Download, cancellation);
            return use(_place);
        }
        catch (Exception error) when (error is InvalidDataException or UnauthorizedAccessException)
        {
            throw Source.Error(error.Message);
        }
    }

    private async Task<Place> BringAsync(Download download, CancellationToken cancellation)
    {
        try
        {
            return new Place(await FetchAsync(download, cancellation), MayNeedPacking: false);
        }
        catch (InvalidDataException error)
            when (error.InnerException is FetchFailedException { IsUnreachable: true } cause
                && download.Hub?.FindCached(download.Url) is { } cached
            )
        {
            // It is read where it lies, and is not kept as the download, since it may be old or lack some files.
            UserMessages.Note($"{Source.Name}: using {cached}, since the hub cannot be asked: {cause.Message}.");
            return new Place(cached, MayBeModel);
        }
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

    private FileStream Open(Place place)
    {
        if (Matches is not null || Directory.Exists(place.Path))
        {
            return MayBeModel ? LocalModel.PackFolder(place.Path, Part) : PackImages(place.Path);
        }

        var file = OpenFile(place.Path);
        return place.MayNeedPacking ? LocalModel.PackIfSeveral(file, Part) : file;
    }

    private string? Stamp(Place place)
    {
        if (Matches is not null || Directory.Exists(place.Path))
        {
            return MayBeModel ? LocalModel.StampFolder(place.Path, Part) : null;
        }

        using var file = OpenFile(place.Path);
        return place.MayNeedPacking ? LocalModel.StampFile(file, Part) : FileStamp.Of(file);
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

    private FileChoice ChooseImages(string folder) =>
        FileChoice.Among(
            Matches?.Select(match => MemberFile.At(match.Name, match.Path)) ?? MemberFile.InFolder(folder)
        );

    private FileStream PackImages(string folder)
    {
        var files = ChooseImages(folder);
        return UserCache.WriteScratch(zip =>
        {
            using var shards = new OpenShards(FileCache.ScratchIn(CacheFolder));
            ImageCount.Announce(files.Open(shards), Source.Name);

            // The zip lacks the files that are left out, so a coordinator could not tell of them.
            UserMessages.Warn(files.Notes.Select(Source.About));
            files.WriteZip(zip);
        });
    }

    /// <summary>Where it lies on this machine.</summary>
    /// <param name="MayNeedPacking">Whether it may be a model of several files. A download has been packed already.</param>
    private sealed record Place(string Path, bool MayNeedPacking);
}
