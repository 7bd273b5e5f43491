namespace Ddram.Sampling.Inputs;

/// <summary>Maps a seed to the values of some of a denoiser's extra inputs.</summary>
internal interface IInputValues
{
    /// <summary>Null for an input that it has no values for.</summary>
    InputRows? RowsFor(ExtraInput input);
}

/// <summary>Writes every element of a seed's row. Several threads may call it at once.</summary>
internal delegate void RowWriter(ulong seed, Span<double> row);

/// <summary>What one extra input gets.</summary>
/// <param name="Shape">That of one row.</param>
/// <param name="Unconditional">The row on the weak side of guidance. With null, both sides get the same.</param>
internal sealed record InputRows(ExtraInput Input, IReadOnlyList<int> Shape, RowWriter Own, RowWriter? Unconditional);
