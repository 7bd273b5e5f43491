using System.Net.Sockets;

namespace Ddram.Cli.Files;

internal static class NetworkFault
{
    /// <summary>Whether another try may get past it. A fault of this machine's disk is not such a one.</summary>
    public static bool IsTransient(Exception? error) =>
        error
            is HttpRequestException
                or HttpIOException
                or OperationCanceledException
                or IOException { InnerException: SocketException };
}
