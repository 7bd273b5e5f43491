using System.Text.Json;
using Ddram.Cli.Doctor;
using Ddram.Tests.Cli;
using Ddram.Tests.Models;

namespace Ddram.Tests.Devices;

public sealed class DeviceCommandTests : IDisposable
{
    private const string Job = """
        model: builtin:gaussian-4
        seeds: 0-255
        chunkSize: 16
        save: npy
        sampler: {solver: rmd-multistep, eta: 1, nfe: 6}
        metrics: {extractor: identity, reference: exact}
        """;

    private readonly TempFolder _folder = new();

    public DeviceCommandTests() => _folder.Write("job.yaml", Job);

    public void Dispose() => _folder.Dispose();

    [Fact]
    public async Task The_CPU_and_WebGPU_share_a_job_and_give_the_score_of_the_CPU_alone()
    {
        using var shared = new DdramProcess(
            _folder.Root,
            ["run", "job.yaml", "--out", "shared", "--device", "webgpu,cpu"],
            SoftwareGpu.Variables()
        );
        using var auto = new DdramProcess(_folder.Root, ["run", "job.yaml", "--out", "auto"], SoftwareGpu.Variables());

        await shared.ExitsWithAsync(0);
        await auto.ExitsWithAsync(0);

        Assert.Contains("Computing on webgpu (software), cpu", shared.Error);
        Assert.Contains("webgpu (software)", File.ReadAllText(_folder["shared/result.json"]));
        Assert.DoesNotContain("webgpu", File.ReadAllText(_folder["auto/result.json"]));
        Assert.Equal(DistanceIn("auto"), DistanceIn("shared"), tolerance: 1e-5);
    }

    [Fact]
    public async Task Tf32_is_named_in_the_result_and_on_the_CPU_is_float32()
    {
        _folder.Write("tf32.yaml", $"{Job}\nprecision: tf32");

        await DdramProcess.RunAsync(_folder.Root, 0, "run", "job.yaml", "--out", "plain");
        await DdramProcess.RunAsync(_folder.Root, 0, "run", "tf32.yaml", "--out", "tf32");

        Assert.Matches("\"precision\": \"tf32\"", File.ReadAllText(_folder["tf32/result.json"]));
        Assert.Equal(DistanceIn("plain"), DistanceIn("tf32"));
    }

    [Fact]
    public async Task Bench_prints_a_table_of_each_precision()
    {
        _folder.Write("model.pkl", TestCheckpoints.Bytes("ddpmpp-edm"));

        var (table, _) = await DdramProcess.RunAsync(
            _folder.Root,
            0,
            "bench",
            "model.pkl",
            "--device",
            "cpu",
            "--batch",
            "2"
        );

        Assert.Matches(
            @"\| device +\| precision +\| calls/s +\| best batch \| +memory \| error against the CPU \|",
            table
        );
        Assert.Matches(@"\| cpu .*\| float32 +\| +[\d,.]+ \| +2 \| +[\d.]+ .B \|", table);
        Assert.Matches(@"\| cpu .*\| float16 .*\| +\d\.\de-[345] \|", table);
    }

    [Fact]
    public void Doctor_refuses_a_device_that_runs_and_gives_other_numbers()
    {
        Assert.Contains("of the CPU", MachineChecks.Check(new TestDevice("sound")));

        var error = Assert.Throws<InvalidDataException>(() =>
            MachineChecks.Check(new TestDevice("bad") { Bias = 0.01f })
        );

        Assert.Contains("bad gives other samples than the CPU", error.Message);
    }

    [Fact]
    public void Inception_takes_large_images_in_batches_as_large_as_small_ones()
    {
        using var session = new Ddram.Models.FeatureSession(
            TestWeights.Bytes("inception").AsExtractor(),
            new TestDevice("gpu")
        );

        Assert.Equal(session.WorkingSize(3 * 32 * 32), session.WorkingSize(3 * 512 * 512));
        Assert.True(session.WorkingSize(3 * 4000 * 3000) > session.WorkingSize(3 * 512 * 512));
    }

    private double DistanceIn(string folder) =>
        JsonElement
            .Parse(_folder.Read($"{folder}/result.json"))
            .GetProperty("runs")[0]
            .GetProperty("metrics")[0]
            .GetProperty("frechet")
            .GetDouble();
}
