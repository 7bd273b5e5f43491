using Ddram.Cli.Generate;
using Ddram.Jobs.JobFiles;
using Ddram.Models;

namespace Ddram.Tests.ModelJobs;

/// <summary>The job that the flags write. Nothing is downloaded.</summary>
public sealed class Edm2PresetTests
{
    [Theory]
    [InlineData("edm2-img64-s-fid", "edm2-img64-s-1073741-0.075.pkl", null)]
    [InlineData(
        "edm2-img512-s-guid-fid",
        "edm2-img512-s-2147483-0.025.pkl edm2-img512-xs-uncond-2147483-0.025.pkl sd-vae-ft-mse",
        1.4
    )]
    [InlineData(
        "edm2-img512-s-autog-fid --guidance 3",
        "edm2-img512-s-2147483-0.070.pkl edm2-img512-xs-0134217-0.125.pkl sd-vae-ft-mse",
        3.0
    )]
    [InlineData("edm2-img512-s-autog-fid --guidance 1", "edm2-img512-s-2147483-0.070.pkl sd-vae-ft-mse", null)]
    public void A_preset_names_its_files_and_scale_and_a_flag_overrides_it(string flags, string files, double? scale)
    {
        var job = new GenerateFlags(new GenerateCommand().Parse($"--outdir out --preset {flags}")).ToJob(
            new ImportOptions()
        );

        var request = Assert.IsType<SamplingRequest>(job.Request);
        var sampler = request.Samplers.Single().Options;
        Assert.Equal(files, string.Join(' ', job.Files.Select(file => file.Source.Name)));
        Assert.Equal(
            ("16-19", "heun", 32, scale),
            ($"{request.Seeds}", sampler.Solver, sampler.Steps, sampler.Guidance?.Scale)
        );
    }
}
