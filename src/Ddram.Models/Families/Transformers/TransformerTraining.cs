using Ddram.Models.Checkpoints;
using Ddram.Models.Denoisers;

namespace Ddram.Models.Families.Transformers;

/// <summary>What a transformer was trained to predict, from its checkpoint's settings and the job's <c>family</c>.</summary>
internal sealed class TransformerTraining(TrainingSettings settings, bool hasProjectors)
{
    // A value such as "PathType(1)" is a member of SiT's or DiT's enums.
    private static readonly string[] Noise = ["noise", "epsilon", "eps", "pred_noise", "ModelMeanType(3)"];
    private static readonly string[] Flow = ["velocity", "flow", "flow_matching", "rectified_flow", "ModelType(3)"];
    private static readonly string[] LinearPath = ["Linear", "PathType(1)"];

    private static readonly string[] PredictionKeys =
    [
        "prediction",
        "prediction_type",
        "pred_type",
        "predict_type",
        "parameterization",
        "parametrization",
        "objective",
        "mean_type",
    ];

    /// <summary>Settings that change what the network means, with the one number that is implemented. False is 0.</summary>
    private static readonly (string[] Keys, double Value)[] OfEveryFamily =
    [
        (["predict_xstart", "predict_x0", "use_rope", "use_rmsnorm", "latent_norm"], 0),
        (["time_scale", "t_scale"], 1),
    ];

    /// <inheritdoc cref="OfEveryFamily"/>
    private static readonly (string[] Keys, double Value)[] OfDit =
    [
        (["predict_v", "v_prediction", "v_pred", "rescale_betas_zero_snr", "zero_terminal_snr"], 0),
        (["flow", "use_flow", "flow_matching", "use_flow_matching", "rectified_flow"], 0),
        (["predict_epsilon"], 1),
        (
            ["diffusion_steps", "timesteps", "num_timesteps", "num_train_timesteps", "num_diffusion_timesteps"],
            NoiseTables.UsualSteps
        ),
        (["beta_start", "linear_start"], 1e-4),
        (["beta_end", "linear_end"], 0.02),
    ];

    /// <summary>The name of the network's size, such as DiT-XL/2, if the settings have one.</summary>
    public string? SizeName { get; } =
        settings
            .Named("model", "model_name", "model_type", "arch", "architecture", "name")
            .Select(setting => setting.Text)
            .FirstOrDefault(name => name is ['D' or 'S', 'i', 'T', ..]);

    /// <summary>"dit", "sit" or "repa".</summary>
    /// <exception cref="InvalidDataException">Nothing says which, or it was trained as none of them is.</exception>
    public string Family(ImportOptions options, FactSheet facts)
    {
        Require(["path_type"], LinearPath);
        var family = Settle(options, facts);
        RequireNumbers(OfEveryFamily);
        if (family == "dit")
        {
            Require(PredictionKeys, Noise);
            Require(["noise_schedule", "beta_schedule"], ["linear"]);
            RequireNumbers(OfDit);
        }
        else
        {
            Require(PredictionKeys, [.. Flow, "v"]);
        }

        RequireDitsBetas(family);
        return family;
    }

    private static InvalidDataException Refusal(Setting setting, object implemented) =>
        new(
            $"it was trained with {setting}. Ddram implements only '{implemented}' for this network. Export it to ONNX."
        );

    private bool HasAny(string[] keys, params string[] values) =>
        settings.Named(keys).Exists(setting => values.Contains(setting.Text));

    private string Settle(ImportOptions options, FactSheet facts)
    {
        var given = options.Convention.Family;
        var (stated, doubt) = Stated();
        if (stated is null || (doubt is not null && given is not null))
        {
            return facts.FromJob(
                "family",
                given
                    ?? throw new InvalidDataException(
                        "it holds the weights of DiT or SiT, which look alike, and does not say which. "
                            + "Give its 'family', dit or sit, as in 'model: {network: FILE, family: dit}'."
                    )
            );
        }

        if (doubt is not null)
        {
            return facts.Guess("family", stated, doubt);
        }

        // REPA calls its network a SiT, and its files may have lost their projectors.
        if ((stated, given) is ("sit", "repa") && !options.IsGuide)
        {
            return facts.FromJob("family", "repa");
        }

        var agrees = given is null || given == stated || (stated, given) is ("repa", "sit");
        if (!agrees && !options.IsGuide)
        {
            throw new InvalidDataException($"its own family is {stated}, and 'family' is {given}. Remove 'family'.");
        }

        return facts.FromFile("family", stated);
    }

    /// <summary>
    /// The family that the file points to, and the reason if that is in doubt. What a trainer was told counts for more
    /// than the network's name, since forks keep that. SiT's and REPA's trainers spell the same path differently.
    /// </summary>
    private (string? Family, string? Doubt) Stated()
    {
        const string Opposite = "Time runs one way in sit, and the other way in repa.";
        var isAligned = hasProjectors || settings.Named("enc_type", "proj_coeff", "encoder_depth").Count > 0;
        if (HasAny(["path_type"], LinearPath) || HasAny(["prediction"], "velocity"))
        {
            return ("sit", isAligned ? $"It has the settings of SiT's trainer, and parts of REPA's. {Opposite}" : null);
        }

        if (HasAny(["path_type"], "linear"))
        {
            return ("repa", isAligned ? null : $"Only its 'path_type' is that of REPA's trainer. {Opposite}");
        }

        var isNamedDit = SizeName is ['D', ..] && !HasAny(PredictionKeys, Flow);
        if (isNamedDit || (SizeName is null && HasAny(PredictionKeys, Noise)))
        {
            return ("dit", isAligned ? "It has the settings of DiT's trainer, and parts of REPA's." : null);
        }

        if (isAligned)
        {
            return ("repa", null);
        }

        return (SizeName is ['S', ..] ? "sit" : null, null);
    }

    private void Require(string[] keys, string[] implemented)
    {
        var other = settings
            .Named(keys)
            .Find(setting => !implemented.Contains(setting.Text, StringComparer.OrdinalIgnoreCase));
        if (other is not null)
        {
            throw Refusal(other, implemented[0]);
        }
    }

    private void RequireNumbers((string[] Keys, double Value)[] rules)
    {
        foreach (var (keys, value) in rules)
        {
            // The number may have been through float32.
            if (
                settings.Named(keys).Find(setting => Math.Abs((setting.Number ?? value) - value) > 1e-6 * value) is
                { } other
            )
            {
                throw Refusal(other, value == 0 ? "False" : value);
            }
        }
    }

    /// <summary>A wrapper that holds the network may keep its table of noise as a tensor.</summary>
    private void RequireDitsBetas(string family)
    {
        var betas = NoiseTables.Named["linear"]();
        (string Name, double[] Values)[] tables =
        [
            ("betas", betas),
            ("alphas_cumprod", NoiseTables.SignalShares(betas)),
        ];
        foreach (var (name, expected) in tables)
        {
            if (settings.Buffer(name) is not { } tensor)
            {
                continue;
            }

            // The tolerance is that of bfloat16.
            var isDits =
                tensor.Shape[0] == expected.Length
                && tensor.ToFloats().Zip(expected).All(pair => Math.Abs(pair.First - pair.Second) < 0.01 * pair.Second);
            if (family != "dit" || !isDits)
            {
                throw new InvalidDataException(
                    $"its tensor '{name}' is a table of noise that {family} is not trained on. Export it to ONNX."
                );
            }
        }
    }
}
