using System.Collections.Concurrent;
using System.Runtime.InteropServices;
using System.Text;
using System.Text.Json;
using Ddram.Formats;
using Ddram.Models.Runtime;

namespace Ddram.Models.Live;

/// <summary>
/// The program that started this process, and holds live networks. It reads lines of JSON. A line of the event
/// <c>call</c> is followed by the bytes of a function's inputs, and is answered by the output's rank and lengths as
/// int64 and its values as float32. A rank of 0 says that the batch did not fit in memory.
/// </summary>
internal sealed class Caller
{
    /// <summary>The error of a call that will never be answered.</summary>
    public const string IsGone = "The program that started ddram has ended.";

    private readonly Stream _requests;
    private readonly BlockingCollection<Answer> _answers = [];
    private readonly TaskCompletionSource _gone = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private readonly Lock _oneCall = new();
    private readonly Lock _oneWriter = new();

    private Caller(Stream requests) => _requests = requests;

    /// <summary>Null unless this process has a caller, which a coordinator or a worker of a cluster never has.</summary>
    public static Caller? Current { get; private set; }

    /// <summary>Completes when the caller closes its pipe, as it does however it ends.</summary>
    public Task Gone => _gone.Task;

    public static Caller Connect(Stream requests, Stream answers)
    {
        var caller = new Caller(requests);
        new Thread(() => caller.ReadAnswers(answers)) { IsBackground = true, Name = "caller" }.Start();
        Current = caller;
        return caller;
    }

    public void WriteLine(string json)
    {
        lock (_oneWriter)
        {
            _requests.Write(Encoding.UTF8.GetBytes(json + "\n"));
        }
    }

    /// <summary>Hands a batch to one of the caller's functions, and waits for its output.</summary>
    /// <exception cref="IOException">The caller has ended.</exception>
    /// <exception cref="InsufficientMemoryException">A smaller batch may fit.</exception>
    public Answer Call(long function, IReadOnlyList<NativeTensor> inputs)
    {
        lock (_oneCall)
        {
            Send(function, inputs);
            if (!_answers.TryTake(out var answer, Timeout.Infinite))
            {
                throw new IOException(IsGone);
            }

            return answer.Shape.Length > 0
                ? answer
                : throw new InsufficientMemoryException("The live network ran out of memory.");
        }
    }

    private static T[] Read<T>(Stream stream, long count)
        where T : unmanaged
    {
        var values = GC.AllocateUninitializedArray<T>(checked((int)count));
        stream.ReadExactly(MemoryMarshal.AsBytes(values.AsSpan()));
        return values;
    }

    private void Send(long function, IReadOnlyList<NativeTensor> inputs)
    {
        var call = new
        {
            @event = "call",
            function,
            shapes = inputs.Select(input => input.Shape),
        };
        lock (_oneWriter)
        {
            WriteLine(JsonSerializer.Serialize(call));
            foreach (var input in inputs)
            {
                _requests.Write(input.Bytes);
            }
        }
    }

    /// <summary>It reads between calls too, so that the caller's end is seen at once.</summary>
    private void ReadAnswers(Stream answers)
    {
        try
        {
            while (true)
            {
                var rank = Read<long>(answers, count: 1)[0];
                var shape = Read<long>(answers, rank);
                _answers.Add(new Answer(shape, rank == 0 ? [] : Read<float>(answers, Strides.Count(shape))));
            }
        }
        catch (IOException)
        {
            _gone.SetResult();
            _answers.CompleteAdding();
        }
    }

    internal sealed record Answer(long[] Shape, float[] Values);
}
