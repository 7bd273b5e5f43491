using Microsoft.ML.OnnxRuntime;

namespace Ddram.Models.Fusion;

/// <summary>An array on the host, and the tensor through which ONNX Runtime sees it.</summary>
internal sealed record HostTensor<T>(T[] Values, OrtValue Tensor);

/// <summary>
/// ONNX Runtime's objects that belong to one runner. They are disposed of together, the newest first.
/// </summary>
internal sealed class NativeResources : IDisposable
{
    private readonly Stack<IDisposable> _owned = [];

    public T Own<T>(T resource)
        where T : IDisposable
    {
        _owned.Push(resource);
        return resource;
    }

    /// <summary>A tensor of zeros, in memory that never moves.</summary>
    public HostTensor<T> OnHost<T>(params long[] shape)
        where T : unmanaged
    {
        var values = GC.AllocateArray<T>(checked((int)Formats.Strides.Count(shape)), pinned: true);
        return new HostTensor<T>(values, View(values, shape));
    }

    /// <summary>A tensor over the start of an array.</summary>
    public OrtValue View<T>(T[] values, params long[] shape)
        where T : unmanaged => Own(OrtValue.CreateTensorValueFromMemory(values, shape));

    public void Dispose()
    {
        while (_owned.TryPop(out var resource))
        {
            resource.Dispose();
        }
    }
}
