using System.Net.Http.Headers;
using System.Security.Cryptography.X509Certificates;
using System.Text;
using System.Text.Json;
using Ddram.Shared.Hosting;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;

namespace Ddram.Worker.Lifetime;

/// <summary>
/// Keeps an annotation on the worker's own pod, by which Kubernetes removes idle workers before busy ones. It is sent
/// only when it changes, since each write costs the API server.
/// </summary>
/// <param name="accountFolder">Holds the service account's token and the cluster's root certificate.</param>
internal sealed partial class PodDeletionCost(
    Uri pod,
    string accountFolder,
    WorkSlots slots,
    HostSettings settings,
    TimeProvider time,
    ILogger<PodDeletionCost> logger
) : BackgroundService
{
    public const string UsualAccountFolder = "/var/run/secrets/kubernetes.io/serviceaccount";

    private const string Annotation = "controller.kubernetes.io/pod-deletion-cost";
    private const int HeartbeatsBetweenLooks = 5;

    private bool _hasWarned;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        using var timer = new PeriodicTimer(HeartbeatsBetweenLooks * settings.Heartbeat, time);

        // A restarted container finds whatever its predecessor wrote, so the first look always writes.
        int? written = null;
        while (await timer.WaitForNextTickAsync(stoppingToken))
        {
            var cost = slots.Report().Held.Length > 0 ? 1 : 0;
            if (cost != written && await TryWriteAsync(cost, stoppingToken))
            {
                written = cost;
            }
        }
    }

    private async Task<bool> TryWriteAsync(int cost, CancellationToken stopping)
    {
        try
        {
            // Kubernetes renews the token while the pod runs, so it is read each time.
            var token = await File.ReadAllTextAsync(Path.Combine(accountFolder, "token"), stopping);
            using var client = new HttpClient(TrustingTheCluster());
            client.DefaultRequestHeaders.Authorization = new AuthenticationHeaderValue("Bearer", token.Trim());

            var annotations = new Dictionary<string, string> { [Annotation] = $"{cost}" };
            var patch = JsonSerializer.Serialize(new { metadata = new { annotations } });
            using var content = new StringContent(patch, Encoding.UTF8, "application/merge-patch+json");
            using var response = await client.PatchAsync(pod, content, stopping);
            response.EnsureSuccessStatusCode();
            return true;
        }
        catch (Exception error) when (!stopping.IsCancellationRequested)
        {
            // This only saves work, so no fault of it may stop the worker.
            LogFailure(_hasWarned ? LogLevel.Debug : LogLevel.Warning, error.Message);
            _hasWarned = true;
            return false;
        }
    }

    private SocketsHttpHandler TrustingTheCluster()
    {
        var policy = new X509ChainPolicy
        {
            TrustMode = X509ChainTrustMode.CustomRootTrust,
            RevocationMode = X509RevocationMode.NoCheck,
        };
        policy.CustomTrustStore.ImportFromPemFile(Path.Combine(accountFolder, "ca.crt"));
        return new SocketsHttpHandler { UseProxy = false, SslOptions = { CertificateChainPolicy = policy } };
    }

    [LoggerMessage("Kubernetes cannot be told whether this worker is busy, so it may remove a busy one first: {Cause}")]
    private partial void LogFailure(LogLevel level, string cause);
}
