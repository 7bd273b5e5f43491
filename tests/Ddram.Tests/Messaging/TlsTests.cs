using System.Security.Cryptography;
using System.Security.Cryptography.X509Certificates;
using Ddram.Tests.Cli;
using Ddram.Tests.Services;

namespace Ddram.Tests.Messaging;

public sealed class TlsTests
{
    [Fact]
    public async Task Over_amqps_a_host_joins_a_tls_13_broker_only_if_its_certificate_is_trusted_and_bears_its_name()
    {
        Assert.SkipUnless(OperatingSystem.IsLinux(), "SSL_CERT_FILE is read only on Linux.");
        using var folder = new TempFolder();
        WriteCertificates(folder, "localhost");
        var port = Loopback.FreePort();
        using var broker = await Broker.StartAsync(
            $"listeners.ssl.1 = 127.0.0.1:{port}",
            "ssl_options.versions.1 = tlsv1.3",
            "ssl_options.verify = verify_none",
            $"ssl_options.cacertfile = {folder["root.pem"]}",
            $"ssl_options.certfile = {folder["broker.pem"]}",
            $"ssl_options.keyfile = {folder["broker.key"]}"
        );

        using var trusting = Worker("localhost", folder["root.pem"]);
        using var withoutRoot = Worker("localhost", roots: null);
        using var byOtherName = Worker("127.0.0.1", folder["root.pem"]);

        await withoutRoot.Process.UntilLoggedAsync("certificate was rejected");
        await byOtherName.Process.UntilLoggedAsync("certificate was rejected");
        await trusting.Process.UntilAsync("it is ready", () => Loopback.AnswersOkAsync($"{trusting.Url}/health/ready"));
        var protocols = await broker.ControlAsync("list_connections", "--silent", "ssl_protocol");
        Assert.Equal("tlsv1.3", protocols.Trim());

        HostProcess Worker(string host, string? roots) =>
            new(
                "Worker",
                new Dictionary<string, string?>
                {
                    ["ConnectionStrings__Broker"] = $"amqps://guest:guest@{host}:{port}",
                    ["ConnectionStrings__Store"] = folder["store"],
                    ["Ddram__Device"] = "cpu",
                    ["SSL_CERT_FILE"] = roots,
                }
            );
    }

    private static void WriteCertificates(TempFolder folder, string host)
    {
        using var rootKey = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var rootRequest = new CertificateRequest("CN=Test root", rootKey, HashAlgorithmName.SHA256);
        rootRequest.CertificateExtensions.Add(X509BasicConstraintsExtension.CreateForCertificateAuthority());
        using var root = rootRequest.CreateSelfSigned(
            DateTimeOffset.UtcNow.AddDays(-1),
            DateTimeOffset.UtcNow.AddDays(1)
        );

        using var key = ECDsa.Create(ECCurve.NamedCurves.nistP256);
        var request = new CertificateRequest($"CN={host}", key, HashAlgorithmName.SHA256);
        var names = new SubjectAlternativeNameBuilder();
        names.AddDnsName(host);
        request.CertificateExtensions.Add(names.Build());
        using var certificate = request.Create(root, root.NotBefore, root.NotAfter, [1]);

        folder.Write("root.pem", root.ExportCertificatePem());
        folder.Write("broker.pem", certificate.ExportCertificatePem());
        folder.Write("broker.key", key.ExportPkcs8PrivateKeyPem());
    }
}
