using Ddram.Models.Checkpoints;
using Ddram.Models.Denoisers;

namespace Ddram.Models.Families.Transformers;

/// <summary>Settles the numbers that no tensor's shape shows: from the job, else the file's settings, else a guess.</summary>
internal sealed class TransformerSizes(TrainingSettings settings, ImportOptions options, FactSheet facts)
{
    /// <summary>DiT, SiT and REPA all train on Stable Diffusion's latents times this.</summary>
    public const double UsualLatentScale = 0.18215;

    private static readonly (string Name, int Width)[] Published = [("S", 384), ("B", 768), ("L", 1024), ("XL", 1152)];

    /// <summary>The heads that every published size has: 16 in XL, and otherwise one for every 64 channels.</summary>
    public static int? UsualHeads(int width) =>
        width switch
        {
            1152 => 16,
            _ => width % 64 == 0 ? width / 64 : null,
        };

    /// <param name="sizeName">Such as DiT-XL/2, if the file has one.</param>
    public int Heads(int width, string? sizeName)
    {
        var given = options.Convention.Heads;
        if (given is { } heads && !options.IsGuide)
        {
            return width % heads == 0
                ? facts.FromJob("heads", heads)
                : throw new InvalidDataException($"its width is {width}, which 'heads: {heads}' does not divide.");
        }

        switch (StatedHeads(width, sizeName))
        {
            case [var only]:
                return facts.FromFile("heads", only);
            case [var first, ..] several:
                return facts.Guess(
                    "heads",
                    first,
                    $"Its settings give {string.Join(" and ", several)} attention heads."
                );
        }

        // A guide is often an earlier snapshot of its network.
        var usual = (width % given == 0 ? given : null)
            ?? UsualHeads(width)
            ?? throw new InvalidDataException(
                $"its width is {width}, for which the number of attention heads is not known. Give the model's 'heads'."
            );
        return facts.Guess("heads", usual, "It does not say how many attention heads it has.");
    }

    /// <param name="rows">Those of the class table. Training with label dropout adds a last one, for the null class.</param>
    public int Classes(int rows)
    {
        bool Fits(double? classes) => classes == rows || classes == rows - 1;
        var nullClass = options.IsGuide ? null : options.Convention.NullClass;
        var given = options.Convention.Classes ?? options.Convention.NullClass;
        if (nullClass is not null && (nullClass != rows - 1 || given != nullClass))
        {
            throw new InvalidDataException(
                $"only the last of its {rows} classes can be the null class, so 'nullClass' and 'classes' are {rows - 1}."
            );
        }

        if (given is { } count && !options.IsGuide)
        {
            return Fits(count)
                ? facts.FromJob("classes", count)
                : throw new InvalidDataException(
                    $"its table of classes has {rows} rows, so 'classes' is {rows - 1} with a null class, or {rows} without."
                );
        }

        if (settings.Named("num_classes", "n_classes").Find(setting => Fits(setting.Number))?.Number is { } stated)
        {
            return facts.FromFile("classes", (int)stated);
        }

        if (settings.Named("class_dropout_prob", "cfg_prob", "label_dropout") is [{ Number: { } dropout }, ..])
        {
            return facts.FromFile("classes", dropout > 0 ? rows - 1 : rows);
        }

        if (given is { } ofNetwork && Fits(ofNetwork))
        {
            return facts.FromJob("classes", ofNetwork);
        }

        // A single row is used for every sample, whatever it is called.
        return rows == 1
            ? facts.FromFile("classes", 0)
            : facts.Guess(
                "classes",
                rows - 1,
                $"It does not say whether the last of its {rows} classes is the null class."
            );
    }

    /// <summary>The factor on the latents that it was trained on.</summary>
    public double LatentScale()
    {
        if (options.Convention.LatentScale is { } given)
        {
            return facts.FromJob("latentScale", given);
        }

        if (
            settings
                .Named("latent_scale", "latents_scale", "latent_multiplier")
                .Find(setting => setting.Number > 0)
                ?.Number is
            { } stated
        )
        {
            return facts.FromFile("latentScale", stated);
        }

        // A whole number under one of these names is the factor by which the autoencoder shrinks an image.
        var likely = settings
            .Named("latent_scale_factor", "scale_factor", "scaling_factor", "vae_scale", "vae_scaling_factor")
            .Find(setting => setting.Number is > 1e-6 and < 2 and not 1);
        return likely?.Number is { } scale && (float)scale != (float)UsualLatentScale
            ? facts.Guess("latentScale", scale, $"It has {likely}, which may be the factor on its latents.")
            : UsualLatentScale;
    }

    /// <summary>What was added to the latents after that factor.</summary>
    public double LatentBias() =>
        settings.Named("latent_bias", "latents_bias").Find(setting => setting.Number is not null)?.Number ?? 0;

    private List<int> StatedHeads(int width, string? sizeName)
    {
        var counts = settings
            .Named("num_heads", "n_heads", "n_head", "heads", "num_attention_heads", "attention_heads", "attn_heads")
            .Select(setting => (Setting: setting, Heads: setting.Number));
        var ofWidths = settings
            .Named("head_dim", "dim_head", "attention_head_dim", "num_head_channels")
            .Select(setting => (Setting: setting, Heads: width / setting.Number));
        var stated = new List<int>();
        foreach (var (setting, heads) in counts.Concat(ofWidths).Where(each => each.Setting.Number > 0))
        {
            if (heads is not { } count || count < 1 || !double.IsInteger(count) || width % count != 0)
            {
                throw new InvalidDataException(
                    $"it was trained with {setting}, which does not fit its width of {width}. Give the model's 'heads'."
                );
            }

            stated.Add((int)count);
        }

        // Forks give a published name to other sizes, so it counts only with its own width.
        if (sizeName?.Split('-', '_', '/') is [_, var size, ..] && Published.Contains((size, width)))
        {
            stated.Add(UsualHeads(width)!.Value);
        }

        return [.. stated.Distinct()];
    }
}
