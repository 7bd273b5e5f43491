using System.Net.Sockets;
using System.Security.Authentication;
using Ddram.Jobs;

namespace Ddram.Cli.Files;

internal static class NetworkFault
{
    /// <summary>Whether it comes from a server or the way there. A fault of this machine's disk does not count.</summary>
    public static bool Is(Exception? error) =>
        error
            is HttpRequestException
                or HttpIOException
                or OperationCanceledException
                or IOException { InnerException: SocketException };

    /// <summary>Whether another try may get past it.</summary>
    public static bool IsTransient(Exception? error) => Is(error) && !IsOfTls(error);

    /// <summary>What went wrong, without a full stop.</summary>
    public static string Describe(Exception error)
    {
        if (error is OperationCanceledException)
        {
            return "the server did not answer in time";
        }

        var cause = ErrorText.WithCauses(error);
        return IsOfTls(error) && cause.Contains("certificate", StringComparison.OrdinalIgnoreCase)
            ? $"{cause}. If a proxy or your institution signs its certificate, have this machine trust that "
                + "authority (on Linux, with SSL_CERT_FILE)"
            : cause;
    }

    private static bool IsOfTls(Exception? error) => error?.InnerException is AuthenticationException;
}
