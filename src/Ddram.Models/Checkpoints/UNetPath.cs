namespace Ddram.Models.Checkpoints;

/// <summary>The main path through a U-Net, with the skip connections that wait for the decoder.</summary>
internal sealed class UNetPath(Layers layers, Embedding embedding, Map input)
{
    private const int MaxModules = 1_000;

    private readonly Stack<Map> _skips = [];

    public Map Current { get; private set; } = input;

    /// <param name="visit">Given each module of the half in running order, with its name after the resolution: "block0" for "64x64_block0".</param>
    public void Walk(Module network, string half, Action<string, Module> visit)
    {
        foreach (var (index, (name, module)) in network[half].Children.Index())
        {
            layers.Graph.In($"{half}/{name}", () =>
            {
                visit(
                    name.Split('_', 2)[^1],
                    index < MaxModules
                        ? module
                        : throw module.Unsupported($"there are more than {MaxModules:N0} layers")
                );
                return Current;
            });
        }
    }

    public Map Convolve(Module module, Map x) => new Convolution(layers, module).Apply(x);

    public void Encode(Module module) =>
        _skips.Push(
            Current =
                module.Kind == "Conv2d"
                    ? Convolve(module, Current)
                    : UNetBlock.Build(layers, module, Current, embedding)
        );

    /// <summary>Replaces what the last encoder module gave.</summary>
    public void Amend(Map amended)
    {
        _skips.TryPop(out _);
        _skips.Push(Current = amended);
    }

    public void Decode(Module block)
    {
        var x =
            block.Count("in_channels") == Current.Channels
                ? Current
                : layers.Concat(block, Current, _skips.TryPop(out var skip) ? skip : null);
        Current = UNetBlock.Build(layers, block, x, embedding);
    }
}
