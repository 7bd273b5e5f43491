using Ddram.Sampling.Inputs;

namespace Ddram.Models.Onnx;

/// <summary>A tensor in a graph that is being built. Arithmetic on it adds nodes to that graph.</summary>
internal sealed record Value(GraphBuilder Graph, string Name)
{
    public static Value operator +(Value left, Value right) => left.Graph.Node("Add", [left, right]);

    public static Value operator -(Value left, Value right) => left.Graph.Node("Sub", [left, right]);

    public static Value operator *(Value left, Value right) => left.Graph.Node("Mul", [left, right]);

    public static Value operator /(Value left, Value right) => left.Graph.Node("Div", [left, right]);

    public static Value operator +(Value left, double right) => left + left.Graph.Constant([(float)right]);

    public static Value operator -(double left, Value right) => right.Graph.Constant([(float)left]) - right;

    public static Value operator *(Value left, double right) => left * left.Graph.Constant([(float)right]);

    /// <summary>Applies an operator that takes this tensor alone.</summary>
    public Value Apply(string op, params (string Name, object Value)[] attributes) =>
        Graph.Node(op, [this], attributes);

    /// <summary>A length of 0 keeps that axis as it is, and −1 takes what is left.</summary>
    public Value Reshape(params long[] shape) => Graph.Node("Reshape", [this, Graph.Integers(shape)]);

    public Value Cast(ElementType type) => Apply("Cast", ("to", (int)type));

    public Value Slice(long axis, long start, long end) =>
        Graph.Node("Slice", [this, Graph.Integers(start), Graph.Integers(end), Graph.Integers(axis)]);

    public Value Sum(long axis, bool keep) =>
        Graph.Node("ReduceSum", [this, Graph.Integers(axis)], ("keepdims", keep ? 1 : 0));

    /// <summary>One index of an axis. The result lacks that axis.</summary>
    public Value Pick(int axis, long index) => Graph.Node("Gather", [this, Graph.Index(index)], ("axis", axis));

    /// <param name="order">For each axis of the result, the axis that it comes from.</param>
    public Value Transpose(params long[] order) => Apply("Transpose", ("perm", order));

    public Value MatMul(Value right) => Graph.Node("MatMul", [this, right]);
}
