using System.Globalization;
using System.Runtime.InteropServices;
using Ddram.Jobs;
using Ddram.Models;
using Ddram.Models.Devices;

namespace Ddram.Worker.Compute;

/// <summary>Turns the text of <c>--device</c>, such as <c>cuda:0,2</c>, into devices.</summary>
/// <param name="kinds">The kinds that can be named.</param>
/// <param name="note">Told of a GPU that was not asked for by its number, and is passed over.</param>
internal sealed class DeviceChoice(IReadOnlyList<DeviceKind> kinds, Action<string> note)
{
    public const string Auto = "auto";

    /// <returns>At least one device.</returns>
    /// <exception cref="InputException">A device is not known, or cannot be used.</exception>
    public static IReadOnlyList<Device> Resolve(string text, Action<string> note)
    {
        try
        {
            return new DeviceChoice(DeviceKind.All, note).Find(text);
        }
        catch (TypeInitializationException error)
            when (error.GetBaseException() is DllNotFoundException or BadImageFormatException)
        {
            throw new IOException(
                $"ONNX Runtime's native library cannot be loaded on {RuntimeInformation.RuntimeIdentifier}. "
                    + "It exists for Linux (glibc) and Windows on x64 and Arm64, and for macOS on Arm64. "
                    + "On Windows it needs the Visual C++ runtime."
            );
        }
    }

    public IReadOnlyList<Device> Find(string text)
    {
        if (text.Trim().Equals(Auto, StringComparison.OrdinalIgnoreCase))
        {
            return FindBest();
        }

        return [.. Parse(text).SelectMany(FindNamed)];
    }

    /// <summary>WebGPU is never chosen unasked: an integrated or software adapter is slower than the CPU.</summary>
    private List<Device> FindBest()
    {
        try
        {
            return FindAll(KindNamed(DeviceKind.Cuda.Name));
        }
        catch (NotSupportedException error)
        {
            note($"Using the CPU, not CUDA: {error.Message}");
            return FindAll(KindNamed(DeviceKind.Cpu.Name));
        }
    }

    private List<Device> FindNamed(Request request)
    {
        try
        {
            return request.Number is { } number ? [request.Kind.Find(number)] : FindAll(request.Kind);
        }
        catch (NotSupportedException error)
        {
            throw new InputException($"{request.Kind.Title} cannot be used: {error.Message}");
        }
    }

    /// <exception cref="NotSupportedException">None of the kind can be used.</exception>
    private List<Device> FindAll(DeviceKind kind)
    {
        List<Device> found = [];
        List<(int Number, NotSupportedException Error)> failed = [];

        // With none in sight the first is still tried, since its error gives the cause.
        var count = Math.Max(1, kind.Count?.Invoke() ?? 1);
        for (var number = 0; number < count; number++)
        {
            try
            {
                found.Add(kind.Find(number));
            }
            catch (NotSupportedException error)
            {
                failed.Add((number, error));
            }
        }

        if (found.Count == 0)
        {
            throw failed[0].Error;
        }

        failed.ForEach(failure => note($"Not using {kind.Name}:{failure.Number}: {failure.Error.Message}"));
        return found;
    }

    private List<Request> Parse(string text)
    {
        List<Request> requests = [];
        foreach (var part in text.Split(',', StringSplitOptions.TrimEntries))
        {
            var request = ParsePart(part, requests.LastOrDefault());
            if (requests.Exists(request.Overlaps))
            {
                throw new InputException($"The list of devices '{text}' names one twice.");
            }

            requests.Add(request);
        }

        return requests;
    }

    private Request ParsePart(string part, Request? previous)
    {
        // In "cuda:0,2" the 2 has the kind of the device before it.
        if (previous?.Number is not null && NumberIn(part) is { } further)
        {
            return previous with { Number = further };
        }

        var words = part.Split(':', count: 2, StringSplitOptions.TrimEntries);
        var kind = KindNamed(words[0]);
        if (words.Length == 1)
        {
            return new Request(kind, Number: null);
        }

        if (kind.Count is null)
        {
            throw new InputException($"The device '{part}' is not known. Write {kind.Name}, with no number.");
        }

        var number = NumberIn(words[1])
            ?? throw new InputException($"The device '{part}' is not known. Write numbers as in {kind.Name}:0,2.");
        return new Request(kind, number);
    }

    private static int? NumberIn(string text) =>
        int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out var number) ? number : null;

    private DeviceKind KindNamed(string name) =>
        kinds.FirstOrDefault(kind => kind.Name.Equals(name, StringComparison.OrdinalIgnoreCase))
        ?? throw new InputException(
            $"The device '{name}' is not known. Use one of: {string.Join(", ", DeviceKind.Choices)}, "
                + "or a list such as cuda:0,2."
        );

    /// <param name="Number">Null for all of the kind.</param>
    private sealed record Request(DeviceKind Kind, int? Number)
    {
        public bool Overlaps(Request other) =>
            other.Kind == Kind && (other.Number is null || Number is null || other.Number == Number);
    }
}
