using Ddram.Formats.Torch;
using Ddram.Tests.Formats;

namespace Ddram.Tests.Models;

public sealed class Edm2Tests
{
    private readonly PyObject _checkpoint = TestFamilies.Checkpoint("edm2-rgb.pkl");

    [Fact]
    public void Activations_are_clamped_unless_the_bound_is_none()
    {
        float[] With(double? bound)
        {
            SetInBlocks("clip_act", bound);
            var x = SingleCalls.Rows("families/edm2-rgb.expected.npz", "x")[0];
            return SingleCalls.Call(TestFamilies.Build(_checkpoint), x, sigma: 1)["denoised"];
        }

        Assert.InRange(SingleCalls.Error(With(null), With(1e9)), 0, 1e-6);
        Assert.InRange(SingleCalls.Error(With(null), With(0.1)), 1e-3, 10);
    }

    [Fact]
    public void Another_resampling_filter_is_refused()
    {
        SetInBlocks("resample_filter", new List<object?> { 1L, 3L, 3L, 1L });

        Assert.Contains("'resample_filter' is [1, 3, 3, 1]", TestFamilies.Refusal(_checkpoint));
    }

    [Theory]
    [InlineData("flavor")]
    [InlineData("resample_mode")]
    [InlineData("clip_act")]
    [InlineData("res_balance")]
    public void A_setting_that_is_unknown_or_missing_is_refused(string key)
    {
        SetInBlocks(key, "other");
        Assert.Contains($"'{key}'", TestFamilies.Refusal(_checkpoint));

        TestFamilies.StatesOf(_checkpoint, "Block").ForEach(block => block.Items.Remove(key));
        Assert.Contains($"lacks the setting '{key}'", TestFamilies.Refusal(_checkpoint));
    }

    [Fact]
    public void A_forks_setting_gives_a_warning_and_its_layer_a_refusal()
    {
        SetInBlocks("temperature", 2.0);
        Assert.Contains("'temperature'", Assert.Single(TestFamilies.Build(_checkpoint).Warnings));

        ((PyObject)TestFamilies.StatesOf(_checkpoint, "UNet")[0]["_modules"]!).Set("emb_text", Pickler.Dict());
        Assert.Contains("'emb_text'", TestFamilies.Refusal(_checkpoint));
    }

    [Fact]
    public void A_file_with_no_encoder_is_in_pixels_and_an_unknown_encoder_is_refused()
    {
        _checkpoint.Items.Remove("encoder");
        Assert.Null(TestFamilies.Build(_checkpoint).Latents);

        _checkpoint.Set("encoder", new PyObject("training.encoders.WaveletEncoder", []));
        Assert.Contains("WaveletEncoder", TestFamilies.Refusal(_checkpoint));
    }

    private void SetInBlocks(string key, object? value) =>
        TestFamilies.StatesOf(_checkpoint, "Block").ForEach(block => block.Set(key, value));
}
