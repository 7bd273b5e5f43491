using System.CommandLine;
using System.Globalization;
using Ddram.Cli.Files;
using Ddram.Cli.Jobs;
using Ddram.Jobs;
using Ddram.Models;

namespace Ddram.Cli.Generate;

/// <summary>
/// The flags of EDM and EDM2, as a thin way to write a job. The job's own reader checks their values.
/// </summary>
internal sealed class GenerateFlags(ParseResult parsed)
{
    private static readonly (string Flag, string Hint, string Help)[] All =
    [
        ("--network", "F", "The model: a path, a URL or builtin:fashion."),
        ("--net", "F", "The same, with EDM2's defaults for --seeds and --steps."),
        ("--preset", "NAME", "One of EDM2's, such as edm2-img64-s-fid. It stands for --net, --gnet and --guidance."),
        ("--gnet", "F", "The guiding network."),
        ("--guidance", "X", "The guidance scale. The default is 1, which is no guidance."),
        ("--decoder", "F", "A latent model's AutoencoderKL or ONNX decoder. A preset brings its own."),
        ("--seeds", "LIST", "Ranges and single seeds, as in 1,2,5-10. The default is 0-63, or EDM2's 16-19."),
        ("--class", "N", "A conditional model's class, or balanced. By default each seed draws its own."),
        ("--steps", "N", "The number of steps. The default is 18, or EDM2's 32."),
        ("--sigma_min", "X", "The lowest noise level. The default depends on --disc."),
        ("--sigma_max", "X", "The highest noise level. The default depends on --disc."),
        ("--rho", "X", "The exponent of --disc edm. The default is 7."),
        ("--S_churn", "X", "The amount of churn. The default is 0."),
        ("--S_min", "X", "The lowest level with churn. The default is 0."),
        ("--S_max", "X", "The highest level with churn. The default is inf."),
        ("--S_noise", "X", "A factor on the churn's noise. The default is 1."),
        (
            "--solver",
            "heun|euler|midpoint",
            "midpoint is rmd, and any solver of a job file works too. The default is heun, as in EDM."
        ),
        ("--disc", "edm|vp|ve|iddpm", "The spacing of the levels: a job's schedule. The default is edm."),
        ("--schedule", "linear|vp|ve", "σ(t). With --scaling it names a job's process. The default is linear."),
        (
            "--scaling",
            "none|vp",
            "The signal's scale. vp goes with --schedule vp, and only with that. The default is none."
        ),
    ];

    private bool HasEdm2Defaults => HasAny("--net", "--preset");

    public static void AddTo(Command command)
    {
        foreach (var (flag, hint, help) in All)
        {
            command.Add(new Option<string>(flag) { Description = help, HelpName = hint });
        }
    }

    /// <param name="model">What the flags say of the model's file.</param>
    /// <exception cref="InputException">A flag has a mistake.</exception>
    public ClientJob ToJob(ImportOptions model)
    {
        // As in EDM2, a flag overrides the preset.
        var preset = Flag("--preset") is { } name ? Edm2Preset.Named(name) : null;
        var scale = Flag("--guidance") ?? preset?.Guidance;
        var isUnguided = double.TryParse(scale, CultureInfo.InvariantCulture, out var number) && number == 1;
        var network = UserFile.Of("model", Network(preset));
        var guide = isUnguided ? null : FileOf("guide", Flag("--gnet") ?? preset?.Guide);
        var decoder = FileOf("decoder", Flag("--decoder") ?? preset?.Decoder);
        var keys = new
        {
            Model = new
            {
                Network = network.Source.Text,
                Guide = guide?.Source.Text,
                Decoder = decoder?.Source.Text,
                model.Convention,
            },
            Seeds = Flag("--seeds") ?? (HasEdm2Defaults ? "16-19" : "0-63"),
            Class = Flag("--class"),
            Sampler = Sampler(isUnguided ? null : scale),
            Save = "png",
        };
        return ClientJob.OfFlags("generate", keys, [.. new[] { network, guide, decoder }.OfType<UserFile>()]);
    }

    private static UserFile? FileOf(string role, string? text) => text is null ? null : UserFile.Of(role, text);

    private string? Flag(string name) => parsed.GetValue<string>(name);

    private bool HasAny(params string[] flags) => flags.Any(flag => Flag(flag) is not null);

    private string Network(Edm2Preset? preset)
    {
        if (Flag("--network") is not null && Flag("--net") is not null)
        {
            throw new InputException("--network and --net both name the model. Keep one.");
        }

        return Flag("--network")
            ?? Flag("--net")
            ?? preset?.Network
            ?? throw new InputException("--network is required, unless --net or --preset names the model.");
    }

    private object Sampler(string? guidanceScale) =>
        new
        {
            Solver = Flag("--solver") switch
            {
                null => "heun",
                "midpoint" => "rmd",
                var other => other,
            },
            // A key that is written with no flag given would be reported as ignored.
            Process = HasAny("--schedule", "--scaling") ? Process() : null,
            Schedule = Flag("--disc") ?? "edm",
            Steps = Flag("--steps") ?? (HasEdm2Defaults ? "32" : null),
            SigmaMin = Flag("--sigma_min"),
            SigmaMax = Flag("--sigma_max"),
            Rho = Flag("--rho"),
            Churn = HasAny("--S_churn", "--S_min", "--S_max", "--S_noise") ? Churn() : null,
            Guidance = guidanceScale is null ? null : new { Scale = guidanceScale },
        };

    private object Churn() =>
        new
        {
            Amount = Flag("--S_churn"),
            Min = Flag("--S_min"),
            Max = Flag("--S_max"),
            Noise = Flag("--S_noise"),
        };

    private string Process() =>
        (Flag("--schedule") ?? "linear", Flag("--scaling") ?? "none") switch
        {
            ("linear", "none") => "edm",
            ("ve", "none") => "ve",
            ("vp", "vp") => "vp",
            var (schedule, scaling) => throw new InputException(
                $"--schedule {schedule} with --scaling {scaling} is not supported. "
                    + "Use linear or ve with none, or vp with vp."
            ),
        };
}
