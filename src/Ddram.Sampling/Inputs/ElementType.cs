namespace Ddram.Sampling.Inputs;

/// <summary>The types that a tensor or an extra input may have. The numbers are ONNX's.</summary>
internal enum ElementType
{
    Float32 = 1,
    UInt8 = 2,
    Int32 = 6,
    Int64 = 7,
    Bool = 9,
    Float16 = 10,
    Float64 = 11,
}
