using Ddram.Models.Onnx;

namespace Ddram.Models.Tuning;

/// <summary>One way to run a graph on a device. Every form computes the same function, up to rounding.</summary>
/// <param name="Title">What it does, for messages. It is also the name under which a choice is remembered.</param>
/// <param name="Rewrites">Each is shown every node, and may replace it and its neighbours.</param>
internal sealed record GraphForm(string Title, params IReadOnlyList<Action<GraphEditor, NodeProto>> Rewrites)
{
    /// <summary>The graph as it is, in standard operators.</summary>
    public static GraphForm Plain { get; } = new("plain");

    /// <summary>Whether the device is asked to keep images with their channels last.</summary>
    public bool IsChannelsLast { get; init; }

    /// <summary>Whether the device records a call's kernels once, and replays them for each later call.</summary>
    public bool Captures { get; init; }

    /// <summary>The same model if no node is replaced, and otherwise a copy that shares its weights.</summary>
    public ModelProto Rewrite(ModelProto model)
    {
        // The patterns are those of our own layers. In a user's graph the same nodes might mean something else.
        if (model.ProducerName != GraphBuilder.Producer)
        {
            return model;
        }

        return Rewrites.Aggregate(model, GraphEditor.Apply);
    }
}
