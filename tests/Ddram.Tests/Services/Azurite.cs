namespace Ddram.Tests.Services;

/// <summary>
/// A private Blob Storage emulator. For an outage, send its process STOP and CONT: killed, it loses its last writes.
/// </summary>
internal sealed class Azurite() : Service("azurite")
{
    /// <summary>The key that every Azurite has, and that Microsoft publishes.</summary>
    private const string Key =
        "Eby8vdM02xNOcqFlqUwJPLlmEtlCDXJ1OUzFT50uSRZ6IFsuFq2UVErCz4I6tq/K1SZFPTOtr/KBHBeksoGMGw==";

    public string ConnectionString =>
        $"DefaultEndpointsProtocol=http;AccountName=devstoreaccount1;AccountKey={Key};"
        + $"BlobEndpoint=http://127.0.0.1:{Port}/devstoreaccount1";

    public static async Task<Azurite> StartAsync()
    {
        var azurite = new Azurite();
        await azurite.LaunchAsync([], () => Loopback.AcceptsAsync(azurite.Port));
        return azurite;
    }
}
