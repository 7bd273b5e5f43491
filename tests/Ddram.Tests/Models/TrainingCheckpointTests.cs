using Ddram.Formats.Torch;
using Ddram.Models;
using Ddram.Models.Denoisers;
using Ddram.Models.Folders;
using Ddram.Sampling;
using Ddram.Sampling.Conventions;
using Ddram.Tests.Formats;

namespace Ddram.Tests.Models;

/// <summary>The ways in which training scripts lay out a transformer's weights and settings.</summary>
public sealed class TrainingCheckpointTests
{
    private static readonly PyObject Dit = Pickler.Dict(("model", "DiT-S/2"), ("num_classes", 5L), ("num_heads", 1L));

    private readonly PyObject _file = (PyObject)WeightFiles.ReadOne(TestFamilies.Open("checkpoints/run1.pt"))!;

    private PyObject Plain => (PyObject)_file["model"]!;

    private PyObject Averaged => (PyObject)_file["model_ema"]!;

    [Theory]
    [InlineData("timm", "state_dict_ema")]
    [InlineData("Lightning", "state_dict.ema")]
    [InlineData("AveragedModel", "ema")]
    [InlineData("torch-ema", "ema.shadow_params")]
    [InlineData("LitEma", "state_dict.model_ema")]
    [InlineData("compiled, trained tensors only", "emaModel")]
    public void The_averaged_weights_are_sampled_however_they_were_saved(string trainer, string name)
    {
        var trained = Averaged
            .Items.Where(item => item.Key != "pos_embed")
            .Select(item => (item.Key, item.Value))
            .ToList();
        var checkpoint = trainer switch
        {
            "timm" => Pickler.Dict(("state_dict", Plain), ("state_dict_ema", Averaged)),
            "Lightning" => Pickler.Dict(
                ("state_dict", Pickler.Dict([.. Under("net.", Plain), .. Under("ema.module.", Averaged)]))
            ),
            "AveragedModel" => Pickler.Dict(
                ("model", Plain),
                ("ema", Pickler.Dict([("n_averaged", TestFamilies.Zeros()), .. Under("module.", Averaged)]))
            ),
            "torch-ema" => Pickler.Dict(
                ("model", Plain),
                ("ema", Pickler.Dict(("shadow_params", trained.ConvertAll(item => item.Value))))
            ),
            "LitEma" => Pickler.Dict(
                (
                    "state_dict",
                    Pickler.Dict([
                        .. Under("model.net.", Plain),
                        .. trained.Select(item => ($"model_ema.net{item.Key.Replace(".", "")}", item.Value)),
                    ])
                )
            ),
            _ => Pickler.Dict(
                ("model", Plain),
                (
                    "emaModel",
                    Pickler.Dict([
                        .. trained.Select(item => (item.Key.Replace("blocks.0.", "blocks.0._orig_mod."), item.Value)),
                    ])
                )
            ),
        };
        checkpoint.Set("args", Dit);

        var denoiser = TestFamilies.Build(checkpoint);

        Assert.Equal((name, Origin.File), FactOf(denoiser, "weights"));
        Assert.Equal(Answer(Build(Averaged)), Answer(denoiser));
        Assert.NotEqual(Answer(Build(Plain)), Answer(denoiser));
        Assert.Empty(denoiser.Warnings);
        Assert.Equal(Releases.Third, denoiser.Facts.Reading.Since);
    }

    [Fact]
    public void The_job_chooses_the_weights_or_is_told_their_names()
    {
        Assert.Equal(Answer(Build(Plain)), Answer(TestFamilies.Build(_file, With(new() { Weights = "model" }))));
        Assert.Contains("It has 'model', 'model_ema'", TestFamilies.Refusal(_file, With(new() { Weights = "best" })));
    }

    [Fact]
    public void A_choice_between_averages_or_an_average_that_cannot_be_read_is_said()
    {
        var two = Pickler.Dict(("ema_0.99", Plain), ("ema_0.999", Averaged), ("args", Dit));
        var unreadable = Pickler.Dict(
            ("model", Plain),
            ("ema", new List<object?> { TestFamilies.Zeros(3) }),
            ("args", Dit)
        );

        Assert.Contains("'ema_0.99', 'ema_0.999'", Assert.Single(TestFamilies.Build(two).Warnings));
        Assert.Contains("'ema' may hold averaged weights", Assert.Single(TestFamilies.Build(unreadable).Warnings));
    }

    [Theory]
    [InlineData("hyper_parameters/diffusion/noise_schedule", "squaredcos_cap_v2")]
    [InlineData("cfg/diffusion.prediction_type", "v_prediction")]
    [InlineData("config/diffusion_steps", 4000L)]
    [InlineData("cfg/_content/use_rope/_val", true)]
    [InlineData("opt/predict_xstart", true)]
    [InlineData("predictXstart", true)]
    public void Other_training_is_refused_by_name_wherever_it_stands(string path, object value)
    {
        var keys = path.Split('/');
        _file.Set(keys[0], keys.Skip(1).Reverse().Aggregate(value, (inner, key) => Pickler.Dict((key, inner))));

        Assert.Contains($"'{keys.Last(key => key[0] != '_')}' set to '{value}'", TestFamilies.Refusal(_file));
    }

    [Theory]
    [InlineData("{\"model\": {\"num_heads\": 4}}")]
    [InlineData("model:\n  head_dim: 16\n")]
    [InlineData("Namespace(lr=0.1, dit_num_heads=4)")]
    public void Settings_that_were_saved_as_text_are_followed(string text)
    {
        _file.Set("config", text);

        Assert.Equal(("4", Origin.File), FactOf(TestFamilies.Build(_file), "heads"));
    }

    [Fact]
    public void Another_networks_settings_are_passed_over_and_the_job_overrides_the_files()
    {
        _file.Set("config", Pickler.Dict(("vae", Pickler.Dict(("num_heads", 8L)))));
        Assert.Equal(("1", Origin.Guess), FactOf(TestFamilies.Build(_file), "heads"));

        _file.Set("args", Dit);
        Assert.Equal(("2", Origin.Job), FactOf(TestFamilies.Build(_file, With(new() { Heads = 2 })), "heads"));
        Assert.Contains("does not divide", TestFamilies.Refusal(_file, With(new() { Heads = 3 })));
    }

    [Theory]
    [InlineData("schedule", "cosine", true)]
    [InlineData("timesteps", 250L, true)]
    [InlineData("lr_schedule", "cosine", false)]
    [InlineData("objective", "mse", false)]
    public void An_unknown_setting_that_may_change_the_noise_is_named(string key, object value, bool warns)
    {
        _file.Set("args", Dit);
        _file.Set("config", Pickler.Dict((key, value)));

        var warnings = TestFamilies.Build(_file).Warnings;

        Assert.Equal(
            warns ? [true] : [],
            warnings.Select(warning => warning.Contains($"'{key}' set to '{value}'", StringComparison.Ordinal))
        );
    }

    [Theory]
    [InlineData("args", "SiT-T/2", "encoder_depth")]
    [InlineData("config", "DiT-B/2", "depth")]
    public void The_jobs_family_goes_before_a_mere_hint(string section, string name, string hint)
    {
        var checkpoint = Pickler.Dict(("ema", Averaged), (section, Pickler.Dict(("model", name), (hint, 8L))));

        Assert.Equal("sit", TestFamilies.Build(checkpoint, With(new() { Family = "sit" })).Facts.Family);
    }

    [Fact]
    public void The_latents_scale_is_the_jobs_or_the_files_or_a_stated_guess()
    {
        _file.Set("config", Pickler.Dict(("scale_factor", 0.5)));
        Assert.Equal(("0.5", Origin.Guess), FactOf(TestFamilies.Build(_file), "latentScale"));
        Assert.Equal(
            ("0.25", Origin.Job),
            FactOf(TestFamilies.Build(_file, With(new() { LatentScale = 0.25 })), "latentScale")
        );

        _file.Set("config", Pickler.Dict(("latents_scale", 2.5), ("latents_bias", 0.5)));
        var latents = TestFamilies.Build(_file).Latents!;
        Assert.Equal((2.5f, 0.5f), (latents.Scale![0], latents.Bias![0]));
    }

    [Fact]
    public void A_wrappers_table_of_noise_must_be_dits()
    {
        var betas = NoiseTables.Named["linear"]();
        _file.Set("betas", TestFamilies.TensorOf([.. betas.Select(beta => (float)beta)], betas.Length));
        Assert.Equal("dit", TestFamilies.Build(_file).Facts.Family);

        _file.Set("betas", TestFamilies.TensorOf([.. betas.Select(beta => (float)beta / 2)], betas.Length));
        Assert.Contains("'betas'", TestFamilies.Refusal(_file));
    }

    [Fact]
    public void The_metadata_of_safetensors_counts_too()
    {
        const string Header =
            "{'__metadata__': {'path_type': 'GVP'}, "
            + "'x_embedder.proj.weight': {'dtype': 'F32', 'shape': [1], 'data_offsets': [0, 4]}}";
        var file = SafetensorsTests.FileOf(Header, new byte[4]);

        Assert.Contains("'GVP'", Assert.Throws<InvalidDataException>(() => file.AsDenoiser()).Message);
    }

    [Fact]
    public void Inspecting_reads_no_weights()
    {
        var file = TestFamilies.AsSafetensors(Averaged);
        using var stream = new CountedReads(file);

        var denoiser = Denoiser.Load(stream, With(new() { Family = "dit" }) with { KeepsWeights = false });

        Assert.Equal(Build(Averaged).Flop, denoiser.Flop);
        Assert.InRange(stream.BytesRead, 1, file.Length / 10);
    }

    private static IEnumerable<(string, object?)> Under(string prefix, PyObject tensors) =>
        tensors.Items.Select(item => (prefix + item.Key, item.Value));

    private static ImportOptions With(Convention convention) => new() { Convention = convention };

    private static Denoiser Build(PyObject tensors) =>
        TestFamilies.Build(Pickler.Dict(("ema", tensors), ("args", Dit)));

    private static double[] Answer(Denoiser denoiser)
    {
        float[] x = [.. Enumerable.Range(0, denoiser.SampleSize).Select(i => MathF.Sin(i))];
        return [.. SingleCalls.Call(denoiser, x, sigma: 1, label: 2)["denoised"]];
    }

    private static (string Value, Origin Origin) FactOf(Denoiser denoiser, string key) =>
        denoiser
            .Facts.Reading.Facts.Where(fact => fact.Key == key)
            .Select(fact => ($"{fact.Value}", fact.Origin))
            .Single();
}
