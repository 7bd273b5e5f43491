using System.Text;
using Ddram.Formats.Torch;
using Ddram.Models;
using Ddram.Models.Folders;
using Ddram.Sampling.Conventions;
using Ddram.Tests.Formats;

namespace Ddram.Tests.Models;

public sealed class TransformerTests
{
    private const string ClassTable = "y_embedder.embedding_table.weight";

    private static readonly ImportOptions AsDit = new() { Convention = new() { Family = "dit" } };

    private readonly PyObject _training = TestFamilies.Checkpoint("sit.pt");

    private PyObject Arguments => (PyObject)((PyObject)_training["args"]!).State!;

    private PyObject Weights => (PyObject)_training["ema"]!;

    [Fact]
    public void Dits_range_is_that_of_its_table_and_sit_states_none()
    {
        var range = TestFamilies.Load("families/dit.pt").NoiseRange;

        Assert.Equal(0.0100005, range.Min!.Value, 1e-7);
        Assert.Equal(157.407, range.Max!.Value, 1e-3);
        Assert.Equal(new(), TestFamilies.Build(_training).NoiseRange);
    }

    [Fact]
    public void A_training_checkpoint_without_averaged_weights_gives_its_plain_ones_whatever_wrapped_them()
    {
        var wrapped = Pickler.Dict([.. Weights.Items.Select(item => ($"module._orig_mod.{item.Key}", item.Value))]);
        _training.Set("model", wrapped);
        _training.Items.Remove("ema");

        var errors = SingleCalls.Errors(TestFamilies.Build(_training), "families/sit.expected.npz");

        Assert.All(errors, error => Assert.InRange(error, 0, 1e-4));
    }

    [Fact]
    public void The_arguments_say_the_family_and_whether_there_is_a_null_class()
    {
        Arguments.Set("model", "DiT-S/2");
        Arguments.Items.Remove("path_type");
        Arguments.Items.Remove("prediction");
        Arguments.Set("num_classes", 8L);

        var denoiser = TestFamilies.Build(_training);

        Assert.Equal("dit", denoiser.Facts.Family);
        Assert.Equal(8, denoiser.Classes);
        Assert.False(denoiser.HasNullClass);
    }

    [Fact]
    public void A_table_with_only_the_null_class_is_unconditional()
    {
        var x = SingleCalls.Rows("families/sit.expected.npz", "x")[0];
        var expected = SingleCalls.Call(TestFamilies.Build(_training), x, sigma: 1, label: 2)["denoised"];
        Weights.Set(ClassTable, ((Tensor)Weights[ClassTable]!).Slice(2, 1));

        var denoiser = TestFamilies.Build(_training);

        Assert.Equal(0, denoiser.Classes);
        Assert.InRange(SingleCalls.Error(expected, SingleCalls.Call(denoiser, x, sigma: 1)["denoised"]), 0, 1e-6);
    }

    [Fact]
    public void Repa_without_its_projectors_can_be_named()
    {
        var weights = TestFamilies.Checkpoint("repa.safetensors");
        var stripped = Pickler.Dict([
            .. weights.Items.Where(item => !item.Key.Contains("projectors")).Select(item => (item.Key, item.Value)),
        ]);

        var errors = SingleCalls.Errors(
            TestFamilies.Build(stripped, new() { Convention = new() { Family = "repa" } }),
            "families/repa.expected.npz"
        );

        Assert.All(errors, error => Assert.InRange(error, 0, 1e-4));
    }

    [Theory]
    [InlineData("path_type", "GVP")]
    [InlineData("prediction", "noise")]
    public void Another_path_or_target_is_refused(string key, string value)
    {
        Arguments.Set(key, value);

        Assert.Contains($"'{key}' set to '{value}'", TestFamilies.Refusal(_training));
    }

    [Theory]
    [InlineData("blocks.0.attn.q_norm.weight", new long[] { 64 }, "does not have: 'blocks.0.attn.q_norm.weight'")]
    [InlineData("blocks.7.mlp.fc1.weight", new long[] { 64, 64 }, "does not have: 'blocks.7.mlp.fc1.weight'")]
    [InlineData("blocks.0.attn.proj.bias", new long[] { 3 }, "'blocks.0.attn.proj.bias' is 3, where 64 is needed")]
    [InlineData("x_embedder.proj.weight", new long[] { 96, 4, 2, 2 }, "its width is 96")]
    [InlineData("pos_embed", new long[] { 1, 5, 64 }, "5 tokens")]
    public void A_tensor_that_is_unknown_or_misshapen_is_refused_by_name(string name, long[] shape, string cause)
    {
        Weights.Set(name, TestFamilies.Zeros(shape));

        Assert.Contains(cause, TestFamilies.Refusal(_training));
    }

    [Fact]
    public void A_tensor_that_is_missing_or_not_finite_is_refused_by_name()
    {
        const string Name = "blocks.0.attn.proj.bias";

        Weights.Set(Name, TestFamilies.TensorOf([.. new float[63], float.NaN], 64));
        Assert.Contains($"'{Name}' holds a NaN", TestFamilies.Refusal(_training));

        Weights.Items.Remove(Name);
        Assert.Contains($"lacks the tensor '{Name}'", TestFamilies.Refusal(_training));
    }

    [Fact]
    public void Shards_are_read_from_their_folder_or_their_index()
    {
        var folder = new MemoryFolder();
        var places = new List<string>();
        foreach (var (index, shard) in TestFamilies.Checkpoint("dit.pt").Items.Chunk(20).Index())
        {
            var tensors = Pickler.Dict([.. shard.Select(item => (item.Key, item.Value))]);
            folder.Files[$"dit-{index}.safetensors"] = TestFamilies.AsSafetensors(tensors);
            places.AddRange(shard.Select(item => $"\"{item.Key}\": \"dit-{index}.safetensors\""));
        }

        const string Index = "dit.safetensors.index.json";
        folder.Files[Index] = Encoding.UTF8.GetBytes($"{{\"weight_map\": {{{string.Join(',', places)}}}}}");

        Assert.Equal(ModelPackage.Of(folder, ModelPart.Network).Files, ModelPackage.OfFile(folder, Index)!.Files);
        Assert.All(SingleCalls.Errors(folder.Load(AsDit), "families/dit.expected.npz"), error =>
            Assert.InRange(error, 0, 1e-4)
        );
    }
}
