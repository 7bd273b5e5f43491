namespace Ddram.Sampling.Conventions;

/// <summary>One of the files or folders that make up a model.</summary>
/// <param name="Key">Its key in a job's <c>model</c>, in the stored job and in a result.</param>
internal sealed record ModelPart(string Key)
{
    /// <summary>Messages call it 'model', as a job does that names it without a map.</summary>
    public static ModelPart Network { get; } = new("network") { Role = "model" };

    /// <summary>The weaker network of guidance.</summary>
    public static ModelPart Guide { get; } = new("guide");

    /// <summary>Turns latents into images.</summary>
    public static ModelPart Decoder { get; } = new("decoder");

    /// <summary>The settings of a diffusers scheduler, which say how the network was trained.</summary>
    public static ModelPart Scheduler { get; } = new("scheduler");

    /// <summary>
    /// Those that a model may have besides its network. Their order is that of the stored job, and so decides ids. Add
    /// a part at the end.
    /// </summary>
    public static IReadOnlyList<ModelPart> Further { get; } = [Guide, Decoder, Scheduler];

    /// <summary>What messages call its file.</summary>
    public string Role { get; private init; } = Key;

    /// <summary>Whether it is a whole denoiser. Any other part is picked out of the folder that it is given.</summary>
    public bool IsDenoiser => this == Network || this == Guide;

    /// <summary>Null for a file that is no part of a model, such as a reference.</summary>
    public static ModelPart? WithRole(string role) =>
        Further.Prepend(Network).FirstOrDefault(part => part.Role == role);
}
