using System.CommandLine;
using Ddram.Cli.Files;
using Ddram.Cli.Jobs;
using Ddram.Coordinator;
using Ddram.Jobs;

namespace Ddram.Cli.Commands;

/// <summary>The flags that say which coordinator a command talks to.</summary>
internal sealed class CoordinatorOptions
{
    private static readonly TimeSpan Brief = TimeSpan.FromSeconds(2);
    private static readonly TimeSpan ThroughARestart = TimeSpan.FromMinutes(30);

    private readonly Option<string> _to = new("--to")
    {
        Description =
            $"The coordinator. The default is DDRAM_URL, or {CoordinatorSetup.DefaultUrl}. "
            + "DDRAM_TOKEN holds its token.",
        HelpName = "URL",
    };
    private readonly StoreOption _store = new(
        "In place of --to: a blob container, or a store folder such as OUT/.ddram/store."
    );

    /// <param name="orStore">Whether the command can work on a store, with no worker.</param>
    public CoordinatorOptions(Command command, bool orStore)
    {
        command.Add(_to);
        if (orStore)
        {
            command.Add(_store);
        }
    }

    /// <summary>The URL that the user gave, if any.</summary>
    public string? Named(ParseResult parsed) => parsed.GetValue(_to) ?? Variable("DDRAM_URL");

    /// <param name="patient">Whether to wait through a restart of the coordinator.</param>
    /// <param name="scratchFolder">Where a download waits to be unpacked.</param>
    public async Task<Connection> ConnectAsync(
        ParseResult parsed,
        CancellationToken cancellation,
        bool patient = false,
        string? scratchFolder = null
    )
    {
        if (_store.Location(parsed) is { } store)
        {
            if (parsed.GetValue(_to) is not null)
            {
                throw new InputException("Give --to or --store, not both.");
            }

            if (!await store.CheckAsync(cancellation))
            {
                throw new InputException(
                    $"--store '{store.Folder}' is not a store. That of 'ddram run' is in OUT/.ddram/store."
                );
            }

            return await LocalHost.StartAsync(store, devices: null, batch: null, cancellation);
        }

        return Connect(Named(parsed) ?? CoordinatorSetup.DefaultUrl, patient, scratchFolder);
    }

    /// <summary>For a command that has a flag of its own for the URL.</summary>
    public static Connection Connect(string address, bool patient, string? scratchFolder = null)
    {
        var url = ParseUrl(address);
        var token = Variable("DDRAM_TOKEN");
        if (token is not null && token.Any(c => c is < ' ' or > '~'))
        {
            throw new InputException("DDRAM_TOKEN may hold only printable ASCII characters.");
        }

        var client = new CoordinatorClient(
            url,
            token,
            patient ? ThroughARestart : Brief,
            scratchFolder ?? UserFile.CacheFolder
        );
        return new Connection(client, () => Task.Run(client.Dispose, CancellationToken.None));
    }

    private static Uri ParseUrl(string text)
    {
        var withScheme = text.Contains("://", StringComparison.Ordinal) ? text : $"http://{text}";
        if (!Uri.TryCreate(withScheme, UriKind.Absolute, out var url) || url.Scheme is not ("http" or "https"))
        {
            throw new InputException($"--to must be a URL such as {CoordinatorSetup.DefaultUrl}.");
        }

        return url;
    }

    private static string? Variable(string name) =>
        Environment.GetEnvironmentVariable(name)?.Trim() is { Length: > 0 } value ? value : null;
}
