using Ddram.Models.Checkpoints;
using Ddram.Models.Layers;

namespace Ddram.Models.Families.Edm;

/// <summary>The main path through one of EDM's U-Nets, with the skip connections that wait for the decoder.</summary>
internal sealed class UNetPath(LayerBuilder layers, Embedding embedding, Map input)
{
    private readonly Stack<Map> _skips = [];

    public Map Current { get; private set; } = input;

    /// <param name="half">"enc" or "dec".</param>
    /// <param name="visit">Given each module in running order, with its role: "block0" for "64x64_block0".</param>
    public void Walk(Module network, string half, Action<string, Module> visit)
    {
        foreach (var (name, module) in network[half].Children)
        {
            layers.Graph.In($"{half}/{name}", () =>
            {
                visit(name.Split('_', 2)[^1], module);
                return Current;
            });
        }
    }

    public Map Convolve(Module module, Map x) => new Conv2d(layers, module).Apply(x);

    public Map NormaliseAndActivate(Module norm) =>
        layers.Normalise(Current, norm.AsGroupNorm(Current.Channels), after: Elementwise.Silu);

    public void Encode(Module module)
    {
        Current =
            module.Kind == "Conv2d"
                ? Convolve(module, Current)
                : new UNetBlock(layers, module, embedding).Apply(Current);
        _skips.Push(Current);
    }

    /// <summary>Replaces what the last encoder module gave.</summary>
    public void Amend(Map amended)
    {
        Current = amended;
        _skips.TryPop(out _);
        _skips.Push(amended);
    }

    /// <summary>A block that takes more channels than the path has takes the newest skip connection too.</summary>
    public void Decode(Module block)
    {
        if (block.Count("in_channels") != Current.Channels)
        {
            if (!_skips.TryPop(out var skip))
            {
                throw block.Unsupported("no skip connection is left");
            }

            Current = layers.Concat(Current, skip);
        }

        Current = new UNetBlock(layers, block, embedding).Apply(Current);
    }
}
