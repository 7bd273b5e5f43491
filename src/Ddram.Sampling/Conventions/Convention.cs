namespace Ddram.Sampling.Conventions;

/// <summary>
/// What a job says of how a network was trained and saved. A key that it leaves out is null. Each property is a key's
/// one declaration: its parser, flag, stored form, share of the hash and entry in a result all follow from it.
/// </summary>
/// <remarks>The order is that of the stored job, and so decides ids. Add a key at the end.</remarks>
internal sealed record Convention
{
    private const string AnyNetwork = "DiT, SiT, a diffusers model or a plain network, which needs 'predicts'";

    [Key("How a transformer was trained.", IsFor = "DiT and SiT", Choices = ["dit", "sit", "repa"])]
    public string? Family { get; init; }

    [Key("What the network's output is.", IsFor = AnyNetwork, Choices = ["noise", "v", "sample", "flow", "mean-flow"])]
    public string? Predicts { get; init; }

    [Key(
        "The noise that the network was trained on.",
        IsFor = AnyNetwork,
        Choices = ["linear", "scaled-linear", "cosine", "sigmoid"]
    )]
    public string? Betas { get; init; }

    [Key(
        "Which entry or subfolder to sample, where a checkpoint has several.",
        IsFor = "DiT, SiT and diffusers models",
        Placeholder = "NAME"
    )]
    public string? Weights { get; init; }

    [Key("A transformer's number of attention heads.", IsFor = "DiT and SiT")]
    public int? Heads { get; init; }

    [Key("The number of classes, without the null class.", IsFor = AnyNetwork)]
    public int? Classes { get; init; }

    [Key(
        "The time input at noise and at data, for a network that was trained on the straight path between them.",
        IsFor = AnyNetwork,
        Placeholder = "noise=A,data=B"
    )]
    public TimeRange? Time { get; init; }

    [Key("The label that means no class, for guidance.", IsFor = AnyNetwork, Least = -1)]
    public int? NullClass { get; init; }

    [Key(
        "The height and width of a sample, where the network leaves them free.",
        IsFor = "ONNX files and diffusers models",
        Placeholder = "N|HxW"
    )]
    public HeightAndWidth? Size { get; init; }

    [Key("The factor on the latents that a transformer was trained on.", IsFor = "DiT and SiT", Placeholder = "X")]
    public double? LatentScale { get; init; }

    /// <summary>These keys, and a file's own for those that are left out.</summary>
    public Convention Over(Convention ofFile)
    {
        // A network has betas or a time, and never both. So a choice of one here sets the file's other aside.
        var kept = ofFile with
        {
            Betas = Time is null && Predicts is not ("flow" or "mean-flow") ? ofFile.Betas : null,
            Time = Betas is null && Predicts != "v" ? ofFile.Time : null,
        };
        return Given().Aggregate(kept, (all, given) => given.Key.With(all, given.Value));
    }

    /// <summary>The same, with only the keys whose names pass the test.</summary>
    public Convention Where(Func<string, bool> keeps) =>
        Given()
            .Where(given => keeps(given.Key.Name))
            .Aggregate(new Convention(), (kept, given) => given.Key.With(kept, given.Value));

    /// <summary>The keys that have a value.</summary>
    public IEnumerable<(ConventionKey Key, object Value)> Given()
    {
        foreach (var key in ConventionKey.All)
        {
            if (key.Of(this) is { } value)
            {
                yield return (key, value);
            }
        }
    }
}
