using Ddram.Models.Folders;

namespace Ddram.Models.Families.Diffusers;

/// <summary>
/// The layout of a folder that diffusers saved. A pipeline has a folder for each part, and an older, flat model has
/// all its files at the top. Only the small JSON files are opened here.
/// </summary>
internal sealed class DiffusersFolder
{
    public const string IndexName = "model_index.json";

    private static readonly string[] DecoderParts = ["vae", "vqvae"];
    private static readonly string[] SchedulerNames =
    [
        $"scheduler/{Diffusers.Scheduler.FileName}",
        Diffusers.Scheduler.FileName,
    ];

    // The trainers in diffusers' examples save these in each checkpoint-N. The averaged weights go first.
    private static readonly string[] CheckpointFolders = ["unet_ema", "ema_unet", "unet"];

    private readonly ModelFolder _folder;
    private readonly JsonConfig? _index;

    private DiffusersFolder(ModelFolder folder)
    {
        _folder = folder;
        _index = folder.Has(IndexName) ? JsonConfig.Read(folder, IndexName) : null;
        RefuseOtherPipelines();
        UNets =
        [
            .. UNetFolders(folder, isPipeline: _index is not null)
                .Select(name => (name, DiffusersPart.FindUNet(folder, name))),
        ];
        var scheduler = SchedulerNames.Append(RunFolder.SchedulerName).FirstOrDefault(folder.Has);
        Scheduler = scheduler is null ? null : JsonConfig.Read(folder, scheduler);
    }

    /// <summary>Each by its subfolder, which is empty for the top. The first is the one to sample.</summary>
    public IReadOnlyList<(string Name, DiffusersPart Files)> UNets { get; }

    /// <summary>Null for a network that was saved without its pipeline.</summary>
    public JsonConfig? Scheduler { get; }

    public bool HasDecoder => DecoderFolderOf(_index) is not null;

    /// <summary>All that sampling needs. A decoder's weights are left out if its class will be refused.</summary>
    public IEnumerable<string> Files
    {
        get
        {
            var settings = new[] { _index?.Name, Scheduler?.Name }.OfType<string>();
            var decoder = DecoderFolderOf(_index) is { } name ? DiffusersPart.FilesOfDecoder(_folder, name) : [];
            return [.. settings, .. UNets.SelectMany(unet => unet.Files.Files), .. decoder];
        }
    }

    /// <summary>Null if diffusers did not write the folder.</summary>
    /// <exception cref="InvalidDataException">It holds a model that is not implemented, or lacks a file.</exception>
    public static DiffusersFolder? Find(ModelFolder folder)
    {
        // Other libraries write a config.json too, but with no class in it.
        var isDiffusers =
            folder.Has(IndexName)
            || folder.Has("unet/config.json")
            || (folder.Has("config.json") && DiffusersPart.IsConfig(JsonConfig.Read(folder, "config.json")))
            || CheckpointFolders.Any(name => folder.Has($"{name}/config.json"));
        return isDiffusers ? new DiffusersFolder(folder) : null;
    }

    /// <summary>The folder of the decoder that a pipeline's index lists, with its slash.</summary>
    public static string? DecoderFolderOf(JsonConfig? index) =>
        DecoderParts.Where(part => index?.IsListOfText(part) == true).Select(part => $"{part}/").FirstOrDefault();

    /// <summary>The name of the scheduler's file, in a pipeline's folder or in the scheduler's own.</summary>
    public static string RequireScheduler(ModelFolder folder) =>
        SchedulerNames.FirstOrDefault(folder.Has)
        ?? throw new InvalidDataException(
            $"it has no '{Diffusers.Scheduler.FileName}'. Name that file, or its folder."
        );

    private static List<string> UNetFolders(ModelFolder folder, bool isPipeline)
    {
        if (folder.Has("config.json") && !folder.Has("unet/config.json"))
        {
            return [""];
        }

        // A pipeline's index says which is its network, so that goes first.
        var present = CheckpointFolders.Where(name => folder.Has($"{name}/config.json"));
        return isPipeline ? [.. present.Prepend("unet").Distinct()] : [.. present];
    }

    private void RefuseOtherPipelines()
    {
        if (_index is null)
        {
            return;
        }

        var pipeline = _index.Text("_class_name", "pipeline");
        var parts = _index.Keys.Where(_index.IsListOfText).ToList();
        if (parts.Any(part => part.StartsWith("text_encoder", StringComparison.Ordinal) || part == "tokenizer"))
        {
            throw new InvalidDataException(
                $"it is a {pipeline}, which is text-conditioned. {OtherCheckpoints.TextIsNotSupported}"
            );
        }

        if (pipeline == "DiTPipeline")
        {
            throw new InvalidDataException(
                "it is a DiTPipeline, diffusers' conversion of DiT, which is not supported. "
                    + "Use DiT's own checkpoint, such as DiT-XL-2-256x256.pt, with 'family: dit'."
            );
        }

        if (parts.Except(["unet", "scheduler", .. DecoderParts]).FirstOrDefault() is { } other)
        {
            throw new InvalidDataException(
                $"it is a {pipeline} with the part '{other}'. Ddram implements only a unet, a scheduler and a vae."
            );
        }
    }
}
