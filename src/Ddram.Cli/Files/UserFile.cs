using Ddram.Formats;
using Ddram.Formats.Images;
using Ddram.Models.Builtin;
using Ddram.Models.Extractors;
using Ddram.Shared.Hosting;
using Ddram.Shared.JobFiles;
using Ddram.Shared.Storage;

namespace Ddram.Cli.Files;

/// <summary>A file that a job or a flag names: a path, a folder of images, a URL, published weights or a built-in.</summary>
/// <param name="Path">Null unless it is on this machine.</param>
internal sealed record UserFile(Source Source, string? Path, Download? Download)
{
    private string? _downloaded;

    /// <summary>Where downloads and work in progress are kept: <c>Ddram__CacheFolder</c>, or the user's own cache.</summary>
    public static string CacheFolder => HostSetup.ReadSettings().CacheFolder;

    public bool IsFolder => Directory.Exists(Path);

    /// <summary>The value of a flag, relative to the working folder.</summary>
    /// <param name="role">A job's key for such a file, or the flag's own name.</param>
    public static UserFile Of(string role, string text) =>
        Locate(new Source(role, text, Line: 0), Environment.CurrentDirectory);

    /// <summary>Finds it without reading or fetching anything.</summary>
    public static UserFile Locate(Source source, string folder)
    {
        if (source.IsBuiltin)
        {
            return new UserFile(source, null, null);
        }

        if (
            source.Key is "extractor" or "file"
            && PublishedWeights.Named(source.Text.ToLowerInvariant()) is { } published
        )
        {
            return new UserFile(source, null, Download.Of(published));
        }

        if (source.IsUrl)
        {
            return new UserFile(
                source,
                null,
                new Download(
                    Uri.TryCreate(source.Text, UriKind.Absolute, out var url)
                        ? url
                        : throw source.Error("this is not a valid URL."),
                    source.Name
                )
            );
        }

        var home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile);
        var written = source.Text is ['~', '/' or '\\', ..] ? home + source.Text[1..] : source.Text;

        // A job written on Windows works elsewhere too.
        string[] paths =
        [
            System.IO.Path.GetFullPath(written, folder),
            System.IO.Path.GetFullPath(written.Replace('\\', '/'), folder),
        ];
        var file = new UserFile(source, Array.Find(paths, System.IO.Path.Exists), null);
        var hint =
            (Source.BuiltinPrefix + written).Equals(Builtins.Fashion, StringComparison.OrdinalIgnoreCase)
                ? $" The bundled one is {Builtins.Fashion}."
            : source.Line > 0 ? " Paths are relative to the job file."
            : "";
        return file.Path is null || written.Length == 0 ? throw source.Error($"there is no file at {paths[0]}.{hint}")
            : file.IsFolder && source.Key is "model" or "extractor" or "file"
                ? throw source.Error("this is a folder. Name a file.")
            : file;
    }

    /// <summary>Its bytes. A folder of images is packed as a zip that depends only on their names and content.</summary>
    public async Task<Stream> OpenAsync(CancellationToken cancellation)
    {
        try
        {
            return IsFolder ? Pack()
                : Download is not null
                    ? Open(
                        _downloaded ??= await new Downloader(CacheFolder, TimeSpan.FromSeconds(0.5)).GetAsync(
                            Download,
                            cancellation
                        )
                    )
                : Path is not null ? Open(Path)
                : Builtins.Open(Source.Text, Source.Key);
        }
        catch (Exception error) when (error is InvalidDataException or UnauthorizedAccessException)
        {
            throw Source.Error(error.Message);
        }
    }

    private FileStream Open(string path)
    {
        var file = File.OpenRead(path);
        try
        {
            if (!file.CanSeek)
            {
                throw new InvalidDataException("it is a pipe, which can be read only once. Save it to a file first.");
            }

            // The readers refuse a network that is too large as well, but only once it has been hashed and copied to the store.
            if (Source.Key is "model" or "extractor" or "file")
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

    private FileStream Pack()
    {
        using var images = ImageSet.OpenFolder(Path ?? "");
        var zip = FileCache.CreateScratch(UserCache.Prepare(CacheFolder));
        try
        {
            ImageCount.Announce(images, Source.Name);
            images.WriteZip(zip);
            zip.Position = 0;
            return zip;
        }
        catch (Exception error) when (Disk.Refusal(error) is not null)
        {
            zip.Dispose();
            throw Disk.Fault($"The cache '{CacheFolder}'", error);
        }
        catch
        {
            zip.Dispose();
            throw;
        }
    }
}
