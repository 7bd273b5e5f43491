using Ddram.Jobs;
using Ddram.Shared.Hosting;
using Ddram.Shared.Storage.Blobs;
using Ddram.Shared.Storage.Folders;

namespace Ddram.Shared.Storage;

/// <summary>A kind of store that is reached over a network. Every command and host chooses its store here.</summary>
/// <param name="Forms">How its stores are named, for a user who named one otherwise.</param>
/// <param name="Claims">Whether a text is meant for this kind, as its scheme shows.</param>
/// <param name="Locate">Throws a <see cref="FormatException"/> if the rest of the text is wrong.</param>
internal sealed record StoreKind(
    string Forms,
    Func<string, bool> Claims,
    Func<string, HostSettings, StoreLocation> Locate
)
{
    private static readonly StoreKind[] All = [BlobLocation.Kind];

    /// <summary>Nothing is read or written yet. Since the text may be secret, no message repeats it.</summary>
    /// <param name="setting">The flag or variable that gave the text.</param>
    /// <exception cref="InputException">The text names no store.</exception>
    public static StoreLocation Choose(string setting, string text, HostSettings settings)
    {
        var address = text.Trim();
        if (Array.Find(All, kind => kind.Claims(address)) is { } kind)
        {
            try
            {
                return kind.Locate(address, settings);
            }
            catch (FormatException)
            {
                throw new InputException($"{setting} is not valid as {kind.Forms}.");
            }
        }

        if (address.Length == 0)
        {
            throw Refusal(setting, "is empty");
        }

        if (Addresses.SchemeOf(address) is { } scheme)
        {
            throw Refusal(setting, $"begins with {scheme}://, which is no kind of store");
        }

        if (Addresses.LooksLikeOne(address))
        {
            throw Refusal(setting, "looks like a URL, but does not begin with a scheme such as https://");
        }

        return new FolderLocation(text);
    }

    private static InputException Refusal(string setting, string problem) =>
        new(
            $"{setting} {problem}. Give a folder, as in ./store, or {string.Join(", or ", All.Select(kind => kind.Forms))}."
        );
}
