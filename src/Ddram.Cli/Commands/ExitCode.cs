namespace Ddram.Cli.Commands;

internal static class ExitCode
{
    public const int Success = 0,
        Failed = 1,
        BadInput = 2,
        Interrupted = 130;
}
