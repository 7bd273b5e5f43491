using System.Net.Http.Headers;

namespace Ddram.Cli.Files;

/// <summary>The version of a server's file that a partial download belongs to. It is saved beside the part.</summary>
/// <param name="Tag">The server's ETag or date, if it gave one.</param>
/// <param name="Length">That of the whole file, if the server gave it.</param>
internal sealed record PartOrigin(RangeConditionHeaderValue? Tag, long? Length)
{
    public static PartOrigin Of(HttpResponseMessage response)
    {
        var content = response.Content.Headers;
        var tag = response.Headers.ETag is { IsWeak: false } etag ? etag.Tag : $"{content.LastModified:R}";
        return new PartOrigin(ParseTag(tag), content.ContentRange is { } range ? range.Length : content.ContentLength);
    }

    public static PartOrigin Read(string part)
    {
        var lines = File.Exists(FileOf(part)) ? File.ReadAllLines(FileOf(part)) : [];
        long? length = long.TryParse(lines.ElementAtOrDefault(1), out var number) ? number : null;
        return new PartOrigin(ParseTag(lines.ElementAtOrDefault(0)), length);
    }

    /// <summary>For a part that is finished, or that no transfer may go on from.</summary>
    public static void Forget(string part) => File.Delete(FileOf(part));

    public void Write(string part) => File.WriteAllLines(FileOf(part), [$"{Tag}", $"{Length}"]);

    /// <summary>Whether the two are known to be of different files.</summary>
    public bool Contradicts(PartOrigin other) =>
        (Tag is not null && other.Tag is not null && !Tag.Equals(other.Tag))
        || (Length is not null && other.Length is not null && Length != other.Length);

    private static RangeConditionHeaderValue? ParseTag(string? text) =>
        RangeConditionHeaderValue.TryParse(text, out var tag) ? tag : null;

    private static string FileOf(string part) => $"{part}.tag";
}
