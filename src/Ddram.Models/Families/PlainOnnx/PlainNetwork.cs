using Ddram.Models.Denoisers;
using Ddram.Models.Fusion;
using Ddram.Models.Onnx;
using Ddram.Sampling;
using Ddram.Sampling.Conventions;
using Ddram.Sampling.Inputs;

namespace Ddram.Models.Families.PlainOnnx;

/// <summary>A user's ONNX network that takes a time, with the job's or the file's word on what it predicts.</summary>
internal sealed class PlainNetwork : Family
{
    private const string Kind = "a plain ONNX network";

    public override string[] Keys => ["predicts", "betas", "time", "classes", "nullClass", "size"];

    public override bool Holds(ModelFile file, ImportOptions options)
    {
        if (file.Graph is not { } model || ModelFacts.Of(model) is not null)
        {
            return false;
        }

        if (new NetworkMetadata(model).Convention.Predicts is not null)
        {
            return true;
        }

        // Of a network and its guide, one may be a whole denoiser. The job's 'predicts' is then the other's.
        var givesDenoised = model.Graph.Output.Any(output => output.Name == FusedGraph.Denoised);
        var takesSigma = model.Graph.Input.Any(input => input.Name == FusedGraph.Sigma);
        var isDenoiser = givesDenoised && (options.IsGuide || (options.HasGuide && takesSigma));
        return options.Convention.Predicts is not null && !isDenoiser;
    }

    public override ModelProto Build(ModelFile file, ImportOptions options)
    {
        var model = file.Graph!;
        var stated = new NetworkMetadata(model);
        NetworkMetadata.RemoveFrom(model);
        stated.Decoder?.RemoveFrom(model.Graph);
        options.AllowOnly(Kind, Keys);
        new ImportOptions { Convention = stated.Convention }.AllowOnly(Kind, Keys);

        var sheet = new FactSheet();
        var keys = options.IsGuide
            ? KeysOfGuide(stated.Convention, options)
            : options.Convention.Over(stated.Convention);
        var training = Training.Of(keys, sheet);
        var inputs = new NetworkInputs(model.Graph, options.ConditionNames, training.IsMeanFlow);
        CheckTime(inputs, training);

        // A job may choose each seed's class itself, by an array for that input. The file's count then has no use.
        if (inputs is { Class: null, Conditions.Count: > 0 } && !options.IsGuide)
        {
            keys = keys with { Classes = options.Convention.Classes, NullClass = options.Convention.NullClass };
        }

        ClassKeys.Check(keys, takesClass: inputs.Class is not null || options.IsGuide);
        var sampleShape = FreeSize.ShapeOf(inputs.Sample, keys.Size);
        var output = model.Graph.Output.FirstOrDefault() ?? throw new InvalidDataException("it has no output.");
        var predictsVariance = HasTwiceTheChannels(output, sampleShape) && training.Table is not null;
        if (options.Precision == Precision.Float16)
        {
            HalfPrecision.Convert(model, options.KeepsWeights);
        }

        var network = new InnerNetwork(model, options.KeepsWeights);
        var graph = network.Graph;
        long[] shape = [GraphBuilder.Batch, .. sampleShape];
        var y = graph.Input(FusedGraph.Y, ElementType.Float32, shape);
        var sigma = graph.Input(FusedGraph.Sigma, ElementType.Float32, GraphBuilder.Batch);
        var preconditioning = training.Precondition(sigma.Reshape([-1, .. sampleShape.Select(_ => 1L)]));
        network.Feed(inputs.Sample, preconditioning.InputFrom(y));
        FeedTime(network, inputs.Timestep, preconditioning.Level);
        if (inputs.EndTime is { } endTime)
        {
            var endSigma = graph.Input(FusedGraph.EndSigma, ElementType.Float32, GraphBuilder.Batch);
            FeedTime(network, endTime, Preconditioning.Time(endSigma, training.Time!));
        }

        if (inputs.Class is { } classInput)
        {
            FeedNumber(network, classInput, NetworkClasses.Labels(keys, sigma));
        }

        foreach (var (name, input) in inputs.Conditions)
        {
            network.Feed(input, new Value(graph, ExtraInputs.DeclareCondition(model.Graph, input, name)));
        }

        network.Run();
        var halves = network.Read(output).Reshape([0, -1, .. sampleShape]);
        graph.Output(FusedGraph.Denoised, preconditioning.Denoise(y, halves.Pick(axis: 1, 0)), shape);
        if (predictsVariance)
        {
            graph.Output(FusedGraph.Variance, halves.Pick(axis: 1, 1), shape);
        }

        var isOfSecondRelease =
            stated.IsEmpty
            && keys is { Time: null, Classes: null, Size: null, Predicts: not "mean-flow", Betas: not "sigmoid" }
            && !network.IsAdapted;
        var facts = new ModelFacts
        {
            Table = training.Table,
            IsMeanFlow = training.IsMeanFlow ? true : null,
            PredictsVariance = predictsVariance,
            StatesClasses = inputs.Class is null || keys.Classes is not null,
            HasNullClass = keys.NullClass is not null,
            RunsOneRowAtATime = network.MostRows == 1,
            FixedBatch = network.MostRows > 1 ? network.MostRows : null,
            Reading = new Reading(sheet.All, isOfSecondRelease ? Releases.Second : Releases.Third)
            {
                Predicts = training.Predicts,
            },
        };
        facts.WriteTo(model);
        return model;
    }

    /// <summary>A guide that says how it was trained is believed. Any other was trained as its network was.</summary>
    private static Convention KeysOfGuide(Convention stated, ImportOptions options)
    {
        var ofNetwork = options.Convention with { Classes = options.GuidedClasses, NullClass = null };
        return stated.Over(stated.Predicts is null ? ofNetwork : ofNetwork with { Betas = null, Time = null });
    }

    private static void CheckTime(NetworkInputs inputs, Training training)
    {
        var integer = new[] { inputs.Timestep, inputs.EndTime }
            .OfType<ValueInfoProto>()
            .FirstOrDefault(NetworkInputs.IsInteger);
        if (integer is not null && training.Time is { } time && Math.Abs(time.Noise - time.Data) <= 1)
        {
            throw new InvalidDataException(
                $"its timestep '{integer.Name}' is an integer, and its time runs from {time.Data} to {time.Noise}. "
                    + "Export it with a float32 time, or give the time's true ends, as in 'time: {noise: 1000, data: 0}'."
            );
        }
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
        if (!InnerNetwork.IsFloat(output) || !(isOnce || isTwice))
        {
            throw new InvalidDataException(
                $"its first output, '{output.Name}', is {Signature.TypeOf(output)} of N x {string.Join(" x ", shape)}. "
                    + $"It must be Float32 or Float16 of N x {string.Join(" x ", sample)}, or have twice the channels."
            );
        }

        return !isOnce;
    }

    private static void FeedTime(InnerNetwork network, ValueInfoProto input, Value time) =>
        FeedNumber(network, input, NetworkInputs.IsInteger(input) ? (time + 0.5).Apply("Floor") : time);

    /// <summary>Gives an input one number for each sample, in the shape that it declares.</summary>
    private static void FeedNumber(InnerNetwork network, ValueInfoProto input, Value numbers)
    {
        long[] shape = Signature.ShapeOf(input).Length switch
        {
            0 => [],
            1 => [-1],
            _ => [-1, 1],
        };
        network.Feed(input, numbers.Reshape(shape));
    }
}
