using Ddram.Models.Checkpoints;
using Ddram.Models.Folders;

namespace Ddram.Models.Families.Diffusers;

/// <summary>One network in a diffusers folder: its <c>config.json</c>, and the weights beside that.</summary>
internal sealed class DiffusersPart
{
    private const string ClassKey = "_class_name";
    private const string DecoderClass = "AutoencoderKL";

    private readonly WeightFiles _weights;

    /// <param name="prefix">The network's folder with its slash, or nothing for the top.</param>
    private DiffusersPart(ModelFolder folder, string prefix, JsonConfig config)
    {
        Config = config;
        config.RequireUnset("quantization_config");
        var stem = $"{prefix}diffusion_pytorch_model";
        _weights = WeightFiles.Find(folder, stem)
            ?? throw new InvalidDataException($"it has no weights: there is no '{stem}.safetensors' or '{stem}.bin'.");
    }

    public JsonConfig Config { get; }

    /// <inheritdoc cref="WeightFiles.Since"/>
    public Version Since => _weights.Since;

    public IEnumerable<string> Files => [Config.Name, .. _weights.Names];

    public static bool IsConfig(JsonConfig config) => config.Has(ClassKey) || config.Has("block_out_channels");

    /// <param name="subfolder">Empty for the top.</param>
    public static DiffusersPart FindUNet(ModelFolder folder, string subfolder)
    {
        var prefix = subfolder == "" ? "" : $"{subfolder}/";
        var config = JsonConfig.Read(folder, $"{prefix}config.json");
        switch (config.Text(ClassKey, ""))
        {
            case "UNet2DConditionModel":
                throw config.Refusal(ClassKey, $"That is text-conditioned. {OtherCheckpoints.TextIsNotSupported}");
            case DecoderClass:
                throw config.Refusal(ClassKey, "That is not a diffusion model. Give it as the model's 'decoder'.");
            default:
                config.Choice(ClassKey, "UNet2DModel");
                return new DiffusersPart(folder, prefix, config);
        }
    }

    /// <summary>The decoder of a pipeline, or a folder that is one itself.</summary>
    public static DiffusersPart FindDecoder(ModelFolder folder)
    {
        var index = folder.Has(DiffusersFolder.IndexName) ? JsonConfig.Read(folder, DiffusersFolder.IndexName) : null;
        var prefix = DiffusersFolder.DecoderFolderOf(index) ?? "";
        if (!folder.Has($"{prefix}config.json"))
        {
            throw new InvalidDataException(
                $"it has no '{prefix}config.json'. A decoder is the diffusers folder of an {DecoderClass}."
            );
        }

        var config = JsonConfig.Read(folder, $"{prefix}config.json");
        config.Choice(ClassKey, DecoderClass);
        return new DiffusersPart(folder, prefix, config);
    }

    /// <summary>
    /// The files of a pipeline's decoder. One of another class brings only its settings, so that it is refused by name
    /// if it is used, while a job that names its own decoder still runs.
    /// </summary>
    public static IEnumerable<string> FilesOfDecoder(ModelFolder folder, string prefix)
    {
        var config = JsonConfig.Read(folder, $"{prefix}config.json");
        var isImplemented = config.Text(ClassKey, DecoderClass) == DecoderClass;
        return isImplemented ? new DiffusersPart(folder, prefix, config).Files : [config.Name];
    }

    /// <summary>The tensors, and the size of their files.</summary>
    public (StateDict Tensors, long Bytes) ReadWeights(bool readsValues)
    {
        var (tensors, bytes) = _weights.Read();
        return (new StateDict(tensors, readsValues), bytes);
    }
}
