using Ddram.Models;
using Ddram.Models.Runtime;
using Ddram.Models.Tuning;
using Ddram.Shared.Hosting;
using Ddram.Worker.Lifetime;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Logging;

namespace Ddram.Worker.Compute;

/// <summary>
/// Each of the worker's devices, with what is loaded on it. One that fails is dropped, and the rest go on.
/// </summary>
internal sealed partial class WorkerDevices : IDisposable
{
    // Memory is often short only because another program has the GPU for now.
    private static readonly TimeSpan RestWhenFull = TimeSpan.FromMinutes(10);

    private readonly List<DeviceWork> _all;
    private readonly Action<string> _note;

    public WorkerDevices(
        ChosenDevices devices,
        HostSettings settings,
        IServiceProvider services,
        ILogger<WorkerDevices> logger
    )
    {
        _note = devices.Note ?? (message => LogNote(logger, message));
        var memory = TuningMemory.In(settings.CacheFolder);
        foreach (var device in devices.All)
        {
            device.Tuner.Memory = memory;
            device.Tuner.Report = _note;
        }

        _all = [.. devices.All.Select(device => Equip(device, services))];
    }

    public DeviceWork Of(Turns.Turn turn) => _all[turn.Place];

    /// <summary>Deals with an error that is the device's and not the chunk's.</summary>
    /// <returns>Whether the chunk should simply be tried again.</returns>
    public bool TryRecover(Turns.Turn turn, Exception error)
    {
        if (!RuntimeErrors.IsOfDevice(error))
        {
            return false;
        }

        if (!RuntimeErrors.IsOutOfMemory(error))
        {
            return TryDrop(turn, Timeout.InfiniteTimeSpan, error);
        }

        var sessions = Of(turn).Sessions;
        var mayFitAlone = sessions.HoldsSeveralModels;
        sessions.Dispose();
        if (mayFitAlone)
        {
            return true;
        }

        if (TryDrop(turn, RestWhenFull, error))
        {
            return true;
        }

        // It fits on no device, so the model is too large, and the devices can go on with other jobs.
        turn.Source.EndRests();
        return false;
    }

    public void Dispose()
    {
        foreach (var work in _all)
        {
            work.Sampler.Dispose();
            work.Sessions.Dispose();
        }
    }

    /// <summary>False for the last device, which is never dropped.</summary>
    private bool TryDrop(Turns.Turn turn, TimeSpan period, Exception error)
    {
        if (!turn.TryWithdraw(period))
        {
            return false;
        }

        var howLong = period == Timeout.InfiniteTimeSpan ? "" : $" for {period.TotalMinutes} minutes";
        var cause = error.Message.ReplaceLineEndings(" ").Trim();
        _note($"Dropping {Of(turn).Device.Name}{howLong}, and the other devices go on. It failed with: {cause}");
        return true;
    }

    private static DeviceWork Equip(Device device, IServiceProvider services)
    {
        var sessions = ActivatorUtilities.CreateInstance<Sessions>(services, device);
        var parts = new ChunkParts(device);
        return new DeviceWork(
            device,
            sessions,
            ActivatorUtilities.CreateInstance<ChunkSampler>(services, sessions, parts),
            ActivatorUtilities.CreateInstance<ChunkExtractor>(services, sessions, parts)
        );
    }

    [LoggerMessage(LogLevel.Information, "{Note}")]
    private static partial void LogNote(ILogger logger, string note);
}

/// <summary>What makes a chunk's parts on one device. Only the holder of that device's turn may use it.</summary>
internal sealed record DeviceWork(Device Device, Sessions Sessions, ChunkSampler Sampler, ChunkExtractor Extractor);
