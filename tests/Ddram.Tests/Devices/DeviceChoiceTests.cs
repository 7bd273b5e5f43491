using Ddram.Jobs;
using Ddram.Models;
using Ddram.Models.Devices;
using Ddram.Worker.Compute;

namespace Ddram.Tests.Devices;

public sealed class DeviceChoiceTests
{
    private readonly List<string> _notes = [];

    [Theory]
    [InlineData("auto", "cuda:0 cuda:1 cuda:2")]
    [InlineData("CUDA", "cuda:0 cuda:1 cuda:2")]
    [InlineData("cuda:0,2", "cuda:0 cuda:2")]
    [InlineData("cuda:2, cuda:1", "cuda:2 cuda:1")]
    [InlineData("cpu,webgpu,cuda:1", "cpu:0 webgpu:0 cuda:1")]
    public void A_list_names_its_devices(string text, string expected) => Assert.Equal(expected, Find(text));

    [Theory]
    [InlineData("gpu", "Use one of: auto, cpu, cuda, webgpu")]
    [InlineData("0,1", "a list such as cuda:0,2")]
    [InlineData("cuda:", "Write numbers as in cuda:0,2")]
    [InlineData("cuda:-1", "Write numbers as in cuda:0,2")]
    [InlineData("cpu:1", "with no number")]
    [InlineData("cuda:0,0", "twice")]
    [InlineData("cuda,cuda:1", "twice")]
    public void A_bad_list_is_refused(string text, string cause) =>
        Assert.Contains(cause, Assert.Throws<InputException>(() => Find(text)).Message);

    [Fact]
    public void A_broken_GPU_is_passed_over_with_a_note_unless_it_was_named()
    {
        Assert.Equal("cuda:0 cuda:2", Find("auto", broken: 1));
        Assert.Equal(["Not using cuda:1: it fell off the bus."], _notes);
        Assert.Throws<InputException>(() => Find("cuda:0,1", broken: 1));
    }

    [Fact]
    public void Auto_falls_back_to_the_CPU_and_never_to_WebGPU()
    {
        Assert.Equal("cpu:0", Find("auto", 0, 1, 2));
        Assert.Equal(["Using the CPU, not CUDA: it fell off the bus."], _notes);
    }

    private string Find(string text, params int[] broken)
    {
        Device FindGpu(int number) =>
            broken.Contains(number)
                ? throw new NotSupportedException("it fell off the bus.")
                : new TestDevice($"cuda:{number}");

        DeviceKind[] kinds =
        [
            new("cpu", "The CPU", _ => new TestDevice("cpu:0")),
            new("webgpu", "WebGPU", _ => new TestDevice("webgpu:0")),
            new("cuda", "CUDA", FindGpu, () => 3),
        ];
        return string.Join(' ', new DeviceChoice(kinds, _notes.Add).Find(text).Select(device => device.Name));
    }
}
