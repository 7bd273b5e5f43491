using Ddram.Cli.Files.Hub;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;

namespace Ddram.Cli.Generate;

/// <summary>The published files and the guidance scale that one of EDM2's preset names stands for.</summary>
internal sealed record Edm2Preset(string Network, string? Guide, string? Guidance, string? Decoder)
{
    private const string Folder = "https://nvlabs-fi-cdn.nvidia.com/edm2/posthoc-reconstructions/";
    private const string LatentDecoder = HuggingFace.Website + "stabilityai/sd-vae-ft-mse";

    // A file is named for its model, the thousands of images that it was trained on, and the length of its average.
    // Most models have two presets, with the settings that gave the best FID and the best FD_DINOv2.
    private static readonly Dictionary<string, Edm2Preset> All = new()
    {
        ["edm2-img64-s-fid"] = Of("img64-s-1073741-0.075"),
        ["edm2-img64-m-fid"] = Of("img64-m-2147483-0.060"),
        ["edm2-img64-l-fid"] = Of("img64-l-1073741-0.040"),
        ["edm2-img64-xl-fid"] = Of("img64-xl-0671088-0.040"),
        ["edm2-img512-xs-fid"] = Of("img512-xs-2147483-0.135"),
        ["edm2-img512-s-fid"] = Of("img512-s-2147483-0.130"),
        ["edm2-img512-m-fid"] = Of("img512-m-2147483-0.100"),
        ["edm2-img512-l-fid"] = Of("img512-l-1879048-0.085"),
        ["edm2-img512-xl-fid"] = Of("img512-xl-1342177-0.085"),
        ["edm2-img512-xxl-fid"] = Of("img512-xxl-0939524-0.070"),
        ["edm2-img512-xs-dino"] = Of("img512-xs-2147483-0.200"),
        ["edm2-img512-s-dino"] = Of("img512-s-2147483-0.190"),
        ["edm2-img512-m-dino"] = Of("img512-m-2147483-0.155"),
        ["edm2-img512-l-dino"] = Of("img512-l-1879048-0.155"),
        ["edm2-img512-xl-dino"] = Of("img512-xl-1342177-0.155"),
        ["edm2-img512-xxl-dino"] = Of("img512-xxl-0939524-0.150"),

        // Classifier-free guidance, by the smallest unconditional model with an average of the same length.
        ["edm2-img512-xs-guid-fid"] = ClassifierFree("img512-xs-2147483", "0.045", scale: "1.4"),
        ["edm2-img512-s-guid-fid"] = ClassifierFree("img512-s-2147483", "0.025", scale: "1.4"),
        ["edm2-img512-m-guid-fid"] = ClassifierFree("img512-m-2147483", "0.030", scale: "1.2"),
        ["edm2-img512-l-guid-fid"] = ClassifierFree("img512-l-1879048", "0.015", scale: "1.2"),
        ["edm2-img512-xl-guid-fid"] = ClassifierFree("img512-xl-1342177", "0.020", scale: "1.2"),
        ["edm2-img512-xxl-guid-fid"] = ClassifierFree("img512-xxl-0939524", "0.015", scale: "1.2"),
        ["edm2-img512-xs-guid-dino"] = ClassifierFree("img512-xs-2147483", "0.150", scale: "1.7"),
        ["edm2-img512-s-guid-dino"] = ClassifierFree("img512-s-2147483", "0.085", scale: "1.9"),
        ["edm2-img512-m-guid-dino"] = ClassifierFree("img512-m-2147483", "0.015", scale: "2"),
        ["edm2-img512-l-guid-dino"] = ClassifierFree("img512-l-1879048", "0.035", scale: "1.7"),
        ["edm2-img512-xl-guid-dino"] = ClassifierFree("img512-xl-1342177", "0.030", scale: "1.7"),
        ["edm2-img512-xxl-guid-dino"] = ClassifierFree("img512-xxl-0939524", "0.015", scale: "1.7"),

        // Autoguidance, by a smaller model that was trained for less long.
        ["edm2-img64-s-autog-fid"] = Of("img64-s-1073741-0.045", "img64-xs-0134217-0.110", "1.7"),
        ["edm2-img64-s-autog-dino"] = Of("img64-s-1073741-0.105", "img64-xs-0134217-0.175", "2.2"),
        ["edm2-img512-s-autog-fid"] = Of("img512-s-2147483-0.070", "img512-xs-0134217-0.125", "2.1"),
        ["edm2-img512-s-autog-dino"] = Of("img512-s-2147483-0.120", "img512-xs-0134217-0.165", "2.45"),
        ["edm2-img512-xxl-autog-fid"] = Of("img512-xxl-0939524-0.075", "img512-m-0268435-0.155", "2.05"),
        ["edm2-img512-xxl-autog-dino"] = Of("img512-xxl-0939524-0.130", "img512-m-0268435-0.205", "2.3"),
        ["edm2-img512-s-uncond-autog-fid"] = Of(
            "img512-s-uncond-2147483-0.070",
            "img512-xs-uncond-0134217-0.110",
            "2.85"
        ),
        ["edm2-img512-s-uncond-autog-dino"] = Of(
            "img512-s-uncond-2147483-0.090",
            "img512-xs-uncond-0134217-0.125",
            "2.9"
        ),
    };

    /// <exception cref="InputException">There is no such preset.</exception>
    public static Edm2Preset Named(string name)
    {
        var known = Spelling.Match(name, All.Keys)
            ?? throw new InputException(
                $"--preset '{name}' is not known. The nearest is '{Spelling.Nearest(name, All.Keys)}', "
                    + $"and the presets are: {string.Join(", ", All.Keys)}."
            );
        return All[known];
    }

    private static Edm2Preset ClassifierFree(string model, string average, string scale) =>
        Of($"{model}-{average}", $"img512-xs-uncond-2147483-{average}", scale);

    private static Edm2Preset Of(string network, string? guide = null, string? scale = null)
    {
        var isLatent = network.StartsWith("img512", StringComparison.Ordinal);
        return new Edm2Preset(
            UrlOf(network),
            guide is null ? null : UrlOf(guide),
            scale,
            isLatent ? LatentDecoder : null
        );
    }

    private static string UrlOf(string name) => $"{Folder}edm2-{name}.pkl";
}
