namespace Ddram.Models.Onnx;

/// <summary>ONNX's numbers for element types.</summary>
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
