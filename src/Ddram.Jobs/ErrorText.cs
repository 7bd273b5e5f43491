using System.Text.RegularExpressions;

namespace Ddram.Jobs;

internal static partial class ErrorText
{
    /// <summary>
    /// An error's message as one sentence without its full stop, followed by whatever its inner exceptions add. .NET
    /// keeps the cause of a network fault there, such as an expired certificate.
    /// </summary>
    public static string WithCauses(Exception error)
    {
        List<string> parts = [];
        for (var cause = error; cause is not null; cause = cause.InnerException)
        {
            // Further lines may repeat a request, and with it a signature.
            var firstLine = cause.Message.Split('\n')[0];
            var text = PointerToInner().Replace(firstLine, "").Trim().TrimEnd('.');
            if (!parts.Exists(earlier => earlier.Contains(text, StringComparison.Ordinal)))
            {
                parts.Add(text);
            }
        }

        return string.Join(": ", parts);
    }

    [GeneratedRegex(@"[,.]? see (the )?inner exception[\w ]*\.?", RegexOptions.IgnoreCase)]
    private static partial Regex PointerToInner();
}
