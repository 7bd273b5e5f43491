using Ddram.Models.Denoisers;
using Ddram.Models.Onnx;
using Ddram.Sampling;

namespace Ddram.Models.Families.PlainOnnx;

/// <summary>
/// A user's ONNX network that takes a timestep, with a job's word on what it predicts. The nodes that make it a
/// denoiser go into its own graph, at its own opset, so they use only operators that mean the same from opset 7 on.
/// </summary>
internal sealed class PlainNetwork : Family
{
    // The file does not say how many classes it has, so the labels get room for more than any data set's.
    private const int MostClasses = 1 << 15;

    private const string Prefix = "network/";

    public override bool Holds(ModelFile file, ImportOptions options)
    {
        if (file.Graph is not { } model || options.Convention.Predicts is null || ModelFacts.Of(model) is not null)
        {
            return false;
        }

        // A plain network may be guided by a whole denoiser.
        var isDenoiser = model.Graph.Output.Any(output => output.Name == "denoised");
        return !(options.IsGuide && isDenoiser);
    }

    public override ModelProto Build(ModelFile file, ImportOptions options)
    {
        options.AllowOnly("a plain ONNX network", "predicts", "betas");
        var model = file.Graph!;
        var inputs = new NetworkInputs(model.Graph, options.ConditionNames);

        var sheet = new FactSheet();
        var table = TableOf(options, inputs, sheet);
        var output = model.Graph.Output.FirstOrDefault() ?? throw new InvalidDataException("it has no output.");
        var predictsVariance = HasTwiceTheChannels(output, inputs.SampleShape) && table is not null;

        // The network's own names must not meet a denoiser's. Its nodes go between those that are added.
        Renaming.AddPrefix(model.Graph, Prefix);
        if (options.Precision == Precision.Float16)
        {
            HalfPrecision.Convert(model, options.KeepsWeights);
        }

        var nodes = model.Graph.Node.ToList();
        var graph = new GraphBuilder(model) { KeepsWeights = options.KeepsWeights };
        model.Graph.Node.Clear();
        model.Graph.Input.Clear();
        model.Graph.Output.Clear();

        // Below version 4, every constant would have to be an input too.
        model.IrVersion = Math.Max(model.IrVersion, 4);

        long[] shape = [GraphBuilder.Batch, .. inputs.SampleShape];
        var y = graph.Input("x", ElementType.Float32, shape);
        var preconditioning = Precondition(graph, inputs, options.Convention.Predicts!, table);
        Feed(inputs.Sample, preconditioning.InputFrom(y));
        FeedTimestep(inputs.Timestep, preconditioning.Level);
        if (inputs.Class is { } classInput)
        {
            var labels = graph.Input("labels", ElementType.Float32, GraphBuilder.Batch, MostClasses);
            FeedNumber(classInput, labels.Apply("ArgMax", ("axis", 1)));
        }

        foreach (var (name, input) in inputs.Conditions)
        {
            ExtraInputs.AddCondition(model.Graph, input, name);
        }

        model.Graph.Node.Add(nodes);
        var halves = new Value(graph, output.Name).Reshape([0, -1, .. inputs.SampleShape]);
        graph.Output("denoised", preconditioning.Denoise(y, halves.Pick(axis: 1, 0)), shape);
        if (predictsVariance)
        {
            graph.Output("variance", halves.Pick(axis: 1, 1), shape);
        }

        var facts = new ModelFacts
        {
            Table = table,
            PredictsVariance = predictsVariance,
            StatesClasses = inputs.Class is null,
            RunsOneRowAtATime = inputs.RunsOneRowAtATime,
            Reading = new Reading(sheet.All, Releases.Second),
        };
        facts.WriteTo(model);
        return model;
    }

    /// <summary>σ at each timestep, or null for a flow, whose time is continuous.</summary>
    private static double[]? TableOf(ImportOptions options, NetworkInputs inputs, FactSheet facts)
    {
        if (facts.FromJob("predicts", options.Convention.Predicts) != "flow")
        {
            return NoiseTables.SigmasOf(options.Convention, facts);
        }

        if (options.Convention.Betas is not null)
        {
            throw new InvalidDataException("a flow has no betas. Remove 'betas'.");
        }

        if (NetworkInputs.IsInteger(inputs.Timestep))
        {
            throw new InvalidDataException(
                $"its timestep '{inputs.Timestep.Name}' is an integer, and a flow takes a float32 time from 0 to 1."
            );
        }

        return null;
    }

    /// <summary>Checks the output against the sample, as far as the file states its shape.</summary>
    private static bool HasTwiceTheChannels(ValueInfoProto output, long[] sample)
    {
        var shape = Signature.ShapeOf(output).Skip(1).ToArray();
        bool Fits(long[] expected) =>
            shape.Length == expected.Length
            && shape.Zip(expected).All(axis => (axis.First ?? axis.Second) == axis.Second);
        var isOnce = shape.Length == 0 || Fits(sample);
        var isTwice = Fits([2 * sample[0], .. sample[1..]]);
        if (Signature.TypeOf(output) != ElementType.Float32 || !(isOnce || isTwice))
        {
            throw new InvalidDataException(
                $"its first output, '{output.Name}', is {Signature.TypeOf(output)} of N x {string.Join(" x ", shape)}. "
                    + $"It must be Float32 of N x {string.Join(" x ", sample)}, or have twice the channels."
            );
        }

        return !isOnce;
    }

    private static Preconditioning Precondition(
        GraphBuilder graph,
        NetworkInputs inputs,
        string predicts,
        double[]? table
    )
    {
        var sigma = graph
            .Input("sigma", ElementType.Float32, GraphBuilder.Batch)
            .Reshape([-1, .. inputs.SampleShape.Select(_ => 1L)]);
        return table is null
            ? Preconditioning.Flow(sigma, dataIsAtOne: false)
            : Preconditioning.VariancePreserving(sigma, Preconditioning.Timestep(sigma, table), predicts);
    }

    // A cast to an integer drops the fraction, so adding a half rounds.
    private static void FeedTimestep(ValueInfoProto input, Value timestep) =>
        FeedNumber(input, NetworkInputs.IsInteger(input) ? timestep + 0.5 : timestep);

    /// <summary>Gives an input one number for each sample, in the type and shape that it declares.</summary>
    private static void FeedNumber(ValueInfoProto input, Value numbers)
    {
        long[] shape = Signature.ShapeOf(input).Length switch
        {
            0 => [],
            1 => [-1],
            _ => [-1, 1],
        };
        Feed(input, numbers.Cast((ElementType)input.Type.TensorType.ElemType).Reshape(shape));
    }

    private static void Feed(ValueInfoProto input, Value value) =>
        value.Graph.Model.Graph.Node.Add(
            new NodeProto
            {
                OpType = "Identity",
                Input = { value.Name },
                Output = { input.Name },
            }
        );
}
