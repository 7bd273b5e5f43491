using System.Numerics.Tensors;
using Ddram.Sampling.Inputs;
using Google.Protobuf;

namespace Ddram.Models.Onnx;

/// <summary>
/// Adds nodes to a model. They get path-like names from the current scope, so that a profile reads like the network.
/// </summary>
internal sealed class GraphBuilder(ModelProto model)
{
    /// <summary>In a declared shape, the batch axis.</summary>
    public const long Batch = -1;

    /// <summary>In a declared shape, an axis whose length is neither fixed nor the batch's.</summary>
    public const long AnyLength = -2;

    public const string Producer = "ddram";

    private readonly HashSet<string> _names =
    [
        .. model.Graph.Node.SelectMany(node => node.Output.Append(node.Name)),
        .. model.Graph.Initializer.Select(weight => weight.Name),
    ];
    private long _weightBytes;

    public ModelProto Model => model;

    /// <summary>The path that new nodes' names start with, such as <c>enc/block0/</c>.</summary>
    public string Scope { get; private set; } = "";

    /// <summary>Off, constants are declared without their values, for a graph that is only to be inspected.</summary>
    public bool KeepsWeights { get; set; } = true;

    /// <summary>
    /// The size of the file that the weights come from, if they do. It bounds them, because layers may share tensors,
    /// which would let a small file ask for any amount of memory.
    /// </summary>
    public long? SourceBytes { get; set; }

    /// <summary>Starts a model at opset 18, where every operator that we use has a CUDA kernel.</summary>
    public static GraphBuilder Create(string name) =>
        new(
            new ModelProto
            {
                IrVersion = 8,
                ProducerName = Producer,
                OpsetImport =
                {
                    new OperatorSetProto { Domain = "", Version = 18 },
                },
                Graph = new GraphProto { Name = name },
            }
        );

    public T In<T>(string scope, Func<T> build)
    {
        var outer = Scope;
        Scope += scope + "/";
        var result = build();
        Scope = outer;
        return result;
    }

    /// <param name="shape">A negative length is dynamic.</param>
    public Value Input(string name, ElementType type, params long[] shape)
    {
        model.Graph.Input.Add(Declare(name, type, shape));
        return new Value(this, name);
    }

    public void Output(string name, Value value, params long[] shape)
    {
        model.Graph.Node.Add(
            new NodeProto
            {
                OpType = "Identity",
                Name = Unique("Identity"),
                Input = { value.Name },
                Output = { name },
            }
        );
        model.Graph.Output.Add(Declare(name, ElementType.Float32, shape));
    }

    /// <summary>States the type and shape of a tensor inside the graph.</summary>
    public void Describe(Value value, ElementType type, params long[] shape)
    {
        if (!model.Graph.Input.Concat(model.Graph.ValueInfo).Any(known => known.Name == value.Name))
        {
            model.Graph.ValueInfo.Add(Declare(value.Name, type, shape));
        }
    }

    /// <param name="inputs">Null leaves an optional input out.</param>
    public Value Node(string op, Value?[] inputs, params (string Name, object Value)[] attributes)
    {
        var name = Unique(op);
        var given = Array.FindLastIndex(inputs, input => input is not null) + 1;
        model.Graph.Node.Add(
            new NodeProto
            {
                OpType = op,
                Name = name,
                Input = { inputs.Take(given).Select(input => input?.Name ?? "") },
                Output = { name },
                Attribute = { attributes.Select(attribute => Attribute(attribute.Name, attribute.Value)) },
            }
        );
        return new Value(this, name);
    }

    public Value Constant(ReadOnlySpan<float> values, params long[] shape) =>
        Constant(ElementType.Float32, values.ToArray(), shape);

    /// <summary>A constant in float32 or float16. It may keep the array itself, which must not change after.</summary>
    public Value Weights(ElementType type, float[] values, params long[] shape)
    {
        if (type == ElementType.Float32)
        {
            return Constant(type, values, shape);
        }

        var halves = new Half[values.Length];
        TensorPrimitives.ConvertToHalf(values, halves);
        return Constant(type, halves, shape);
    }

    public Value Integers(params long[] values) => Constant<long>(ElementType.Int64, [.. values], [values.Length]);

    public Value Index(long value) => Constant<long>(ElementType.Int64, [value], []);

    /// <param name="shape">A negative length is dynamic.</param>
    public static ValueInfoProto Declare(string name, ElementType type, long[] shape)
    {
        var axes = shape.Select(
            (length, axis) =>
                length switch
                {
                    >= 0 => new DimensionProto { DimValue = length },
                    Batch => new DimensionProto { DimParam = "batch" },
                    _ => new DimensionProto { DimParam = $"{name}_{axis}" },
                }
        );
        return new ValueInfoProto
        {
            Name = name,
            Type = new TypeProto
            {
                TensorType = new TensorTypeProto
                {
                    ElemType = (int)type,
                    Shape = new ShapeProto { Dim = { axes } },
                },
            },
        };
    }

    // The numbers are those of ONNX's AttributeType.
    public static AttributeProto Attribute(string name, object value) =>
        value switch
        {
            float number => new()
            {
                Name = name,
                Type = 1,
                F = number,
            },
            int number => new()
            {
                Name = name,
                Type = 2,
                I = number,
            },
            string text => new()
            {
                Name = name,
                Type = 3,
                S = ByteString.CopyFromUtf8(text),
            },
            long[] numbers => new()
            {
                Name = name,
                Type = 7,
                Ints = { numbers },
            },
            _ => throw new ArgumentException($"An attribute cannot be a {value.GetType()}.", nameof(value)),
        };

    private Value Constant<T>(ElementType type, T[] values, long[] shape)
        where T : unmanaged
    {
        var bytes = new ArrayBytes<T>(values).Memory;
        _weightBytes += bytes.Length;
        if (_weightBytes > (16 << 20) + (8 * SourceBytes))
        {
            throw new InvalidDataException(
                "its layers' weights come to more than the limit, which is 8 times its own size plus 16 MB. "
                    + "Export it to ONNX."
            );
        }

        var name = Unique("constant");
        model.Graph.Initializer.Add(
            new TensorProto
            {
                Name = name,
                DataType = (int)type,
                Dims = { shape },
                RawData = KeepsWeights ? UnsafeByteOperations.UnsafeWrap(bytes) : ByteString.Empty,
            }
        );
        return new Value(this, name);
    }

    private string Unique(string stem)
    {
        var name = Scope + stem;
        for (var copy = 1; !_names.Add(name); copy++)
        {
            name = $"{Scope}{stem}_{copy}";
        }

        return name;
    }
}
