using Ddram.Shared.Messaging;

namespace Ddram.Coordinator.Dispatch;

/// <summary>Passes each event to the part that keeps track of it, and wakes the dispatcher where it must act.</summary>
internal sealed class ClusterEvents(
    Scheduler scheduler,
    DispatchSignal signal,
    JobsToRead toRead,
    LeaderElection election,
    CoordinatorMetrics metrics
) : IEventHandler
{
    public void Handle(object message)
    {
        switch (message)
        {
            case WorkEnded ended:
                OnWorkEnded(ended);
                break;
            case WorkerAlive report:
                scheduler.Note(report);
                break;
            case CoordinatorAlive peer:
                election.Note(peer);
                break;
            case JobChanged changed:
                toRead.AddChanged(changed.JobId);
                break;
            default:
                throw new ArgumentException($"{message.GetType().Name} is not an event.", nameof(message));
        }
    }

    private void OnWorkEnded(WorkEnded ended)
    {
        scheduler.Note(ended);
        if (ended.End == WorkEnd.FoundDamage)
        {
            metrics.Resent.Add("damaged");
        }

        // A stored or claimed chunk only frees room. Any other end may have changed the job's outcomes or its state.
        if (ended is { End: WorkEnd.Stored or WorkEnd.ClaimedElsewhere, Item.IsScoring: false })
        {
            signal.Wake();
        }
        else
        {
            // The dispatcher is woken once the job has been read.
            toRead.AddChanged(ended.Item.JobId);
        }
    }
}
