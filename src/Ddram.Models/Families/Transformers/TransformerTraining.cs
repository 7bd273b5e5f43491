using Ddram.Models.Checkpoints;
using Ddram.Models.Denoisers;
using Ddram.Sampling.Conventions;

namespace Ddram.Models.Families.Transformers;

/// <summary>What a transformer was trained to predict, from its checkpoint's settings and the job's keys.</summary>
/// <param name="isNamedInArgs">Whether the network is named where DiT's and SiT's own trainers name it.</param>
internal sealed class TransformerTraining(TrainingSettings settings, bool hasProjectors, bool isNamedInArgs)
{
    // A value such as "PathType(1)" is a member of SiT's or DiT's enums.
    private static readonly string[] Noise = ["noise", "epsilon", "eps", "pred_noise", "ModelMeanType(3)"];
    private static readonly string[] Flow = ["velocity", "flow", "flow_matching", "rectified_flow", "ModelType(3)"];
    private static readonly string[] Losses = ["mse", "l1", "l2", "huber"];
    private static readonly string[] LinearPath = ["Linear", "PathType(1)"];

    private static readonly string[] PredictionKeys =
    [
        "prediction",
        "prediction_type",
        "pred_type",
        "predict_type",
        "parameterization",
        "parametrization",
        "mean_type",
    ];

    /// <summary>Each family's own convention.</summary>
    private static readonly Dictionary<string, Convention> OfFamily = new()
    {
        ["dit"] = new() { Predicts = "noise", Betas = "linear" },
        ["sit"] = new() { Predicts = "flow", Time = new TimeRange(Noise: 0, Data: 1) },
        ["repa"] = new() { Predicts = "flow", Time = TimeRange.Usual },
    };

    /// <summary>The name of the network's size, such as DiT-XL/2, if the settings have one.</summary>
    public string? SizeName { get; } =
        settings
            .Named("model", "model_name", "model_type", "arch", "architecture", "name")
            .Select(setting => setting.Text)
            .FirstOrDefault(name => name is ['D' or 'S', 'i', 'T', ..]);

    /// <summary>The settings that say what it predicts. An <c>objective</c> may name the loss instead.</summary>
    private List<Setting> Predictions =>
        [
            .. settings.Named(PredictionKeys),
            .. settings
                .Named("objective")
                .Where(setting => !Losses.Contains(setting.Text, StringComparer.OrdinalIgnoreCase)),
        ];

    /// <summary>
    /// The family is "dit", "sit" or "repa", or null if only the job's <c>predicts</c> says how it was trained. What the
    /// job states goes before the family's convention, and before the checkpoint's settings.
    /// </summary>
    /// <exception cref="InvalidDataException">Nothing says how it was trained, or that is not implemented.</exception>
    public (string? Family, Training Training) Read(ImportOptions options, FactSheet facts)
    {
        var keys = options.Convention;
        if (keys.Betas is null)
        {
            Require(settings.Named("path_type"), LinearPath);
        }

        var saysAll = keys is { Family: null, Predicts: not null } && (keys.Betas is not null || keys.Time is not null);
        var isUnknown = keys is { Family: null, Predicts: not null } && Stated().Family is null;
        var family = saysAll || isUnknown ? Stated().Family : Settle(options, facts);

        // A guide of another family was not trained as its network was.
        if (options.IsGuide && family is not null && family != keys.Family)
        {
            keys = new Convention();
        }

        RequireNumber(["use_rope", "use_rmsnorm", "latent_norm"], 0);
        if (keys.Predicts is null)
        {
            RequireOwnPrediction(family);
        }

        if (keys.Time is null)
        {
            RequireOwnNoise(family, hasBetas: keys.Betas is not null, isFlow: keys.Predicts == "flow");
        }

        var merged = family is null ? keys : keys.Over(OfFamily[family]);
        if (merged is { Predicts: "flow", Time: null, Betas: null })
        {
            merged = merged with
            {
                Time = facts.Guess("time", TimeRange.Usual, "It does not say which way its time runs."),
            };
        }

        return (family, Training.Of(merged, facts).WithOneTime("a checkpoint of DiT or SiT"));
    }

    private static InvalidDataException Refusal(Setting setting, object implemented) =>
        new(
            $"it was trained with {setting}. Ddram implements only '{implemented}' for this network. "
                + "If the model's 'predicts', 'betas' or 'time' can say the same, give those. Otherwise export it to ONNX."
        );

    private static bool HasAny(List<Setting> found, params string[] values) =>
        found.Exists(setting => values.Contains(setting.Text));

    private static void Require(List<Setting> found, string[] implemented)
    {
        var other = found.Find(setting => !implemented.Contains(setting.Text, StringComparer.OrdinalIgnoreCase));
        if (other is not null)
        {
            throw Refusal(other, implemented[0]);
        }
    }

    private void RequireOwnPrediction(string? family)
    {
        RequireNumber(["predict_xstart", "predict_x0", "pred_xstart", "pred_x0"], 0);
        if (family != "dit")
        {
            Require(Predictions, [.. Flow, "v"]);
            return;
        }

        Require(Predictions, Noise);
        RequireNumber(["predict_v", "v_prediction", "v_pred", "v_parameterization"], 0);
        RequireNumber(["flow", "use_flow", "flow_matching", "use_flow_matching", "rectified_flow"], 0);
        RequireNumber(["predict_epsilon"], 1);
    }

    private void RequireOwnNoise(string? family, bool hasBetas, bool isFlow)
    {
        RequireNumber(["time_scale", "t_scale"], 1);
        if (hasBetas || (family == "dit" && !isFlow))
        {
            RequireNumber(["rescale_betas_zero_snr", "zero_terminal_snr", "enforce_zero_terminal_snr"], 0);
            RequireNumber(
                ["diffusion_steps", "num_timesteps", "num_train_timesteps", "num_diffusion_timesteps"],
                NoiseTables.UsualSteps
            );
        }

        if (hasBetas || isFlow)
        {
            return;
        }

        if (family == "dit")
        {
            Require(settings.Named("noise_schedule", "beta_schedule"), ["linear"]);
            RequireNumber(["beta_start", "linear_start"], 1e-4);
            RequireNumber(["beta_end", "linear_end"], 0.02);
        }

        RequireDitsBetas(family);
    }

    private string Settle(ImportOptions options, FactSheet facts)
    {
        var given = options.Convention.Family;
        var (stated, doubt) = Stated();

        // Forks that train a flow keep the name DiT. So the job counts for more than a name in a fork's own settings.
        var isOnlyNamed = stated == "dit" && !isNamedInArgs && Predictions.Count == 0;
        var isOpen = doubt is not null || (isOnlyNamed && !options.IsGuide);
        if (stated is null || (given is not null && isOpen))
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

        var agrees = given is null || given == stated || ((stated, given) is ("repa", "sit") && hasProjectors);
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
        if (HasAny(settings.Named("path_type"), LinearPath) || HasAny(settings.Named("prediction"), "velocity"))
        {
            return ("sit", isAligned ? $"It has the settings of SiT's trainer, and parts of REPA's. {Opposite}" : null);
        }

        if (HasAny(settings.Named("path_type"), "linear"))
        {
            return ("repa", isAligned ? null : $"Only its 'path_type' is that of REPA's trainer. {Opposite}");
        }

        var isNamedDit = SizeName is ['D', ..] && !HasAny(Predictions, Flow);
        if (isNamedDit || (SizeName is null && HasAny(Predictions, Noise)))
        {
            return ("dit", isAligned ? "It has the settings of DiT's trainer, and parts of REPA's." : null);
        }

        if (isAligned)
        {
            return (
                "repa",
                hasProjectors ? null : $"Only some of its settings are those of REPA's trainer. {Opposite}"
            );
        }

        return (SizeName is ['S', ..] ? "sit" : null, null);
    }

    /// <param name="value">The one number that is implemented. False is 0.</param>
    private void RequireNumber(string[] keys, double value)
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

    /// <summary>A wrapper that holds the network may keep its table of noise as a tensor.</summary>
    private void RequireDitsBetas(string? family)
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
            if (family is "sit" or "repa" || !isDits)
            {
                throw new InvalidDataException(
                    $"its tensor '{name}' is a table of noise that {family ?? "dit"} is not trained on. "
                        + "Give the model's 'betas', or export it to ONNX."
                );
            }
        }
    }
}
