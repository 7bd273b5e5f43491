using Ddram.Tests.Formats;

namespace Ddram.Tests.Models;

internal static class NarrowDino
{
    /// <summary>The start of a narrow DINOv2, whose blocks all have the same tensors.</summary>
    public static byte[] Repeating(int blocks)
    {
        View row = View.Zeros(64),
            square = View.Zeros(64, 64);
        (string Name, View Tensor)[] block =
        [
            ("attn.qkv.weight", View.Zeros(192, 64)),
            ("attn.qkv.bias", View.Zeros(192)),
            .. "attn.proj mlp.fc1 mlp.fc2"
                .Split(' ')
                .SelectMany(layer => new[] { ($"{layer}.weight", square), ($"{layer}.bias", row) }),
            .. "norm1.weight norm1.bias norm2.weight norm2.bias ls1.gamma ls2.gamma"
                .Split(' ')
                .Select(name => (name, row)),
        ];
        return TestTensors.LegacyFile(
            Pickler.Dict([
                ("cls_token", View.Zeros(1, 1, 64)),
                ("pos_embed", View.Zeros(1, 1370, 64)),
                ("patch_embed.proj.weight", View.Zeros(64, 3, 14, 14)),
                ("patch_embed.proj.bias", row),
                ("norm.weight", row),
                .. Enumerable
                    .Range(0, blocks)
                    .SelectMany(_ => block, (index, part) => ($"blocks.{index}.{part.Name}", (object?)part.Tensor)),
            ])
        );
    }
}
