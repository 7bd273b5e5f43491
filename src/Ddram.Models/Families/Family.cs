using Ddram.Models.Families.Diffusers;
using Ddram.Models.Families.Edm;
using Ddram.Models.Families.Edm2;
using Ddram.Models.Families.PlainOnnx;
using Ddram.Models.Families.Transformers;
using Ddram.Models.Onnx;

namespace Ddram.Models.Families;

/// <summary>A kind of model: how to recognise its file, and how to make a denoiser's graph of it.</summary>
internal abstract class Family
{
    /// <summary>The first that holds a file takes it.</summary>
    private static readonly Family[] All =
    [
        new Edm2Checkpoint(),
        new EdmCheckpoint(),
        new TransformerCheckpoint(),
        new DiffusersModel(),
        new PlainNetwork(),
        new OnnxDenoiser(),
    ];

    /// <summary>The keys of a job's <c>model</c> that it follows, besides its guide and decoder.</summary>
    public virtual string[] Keys => [];

    public static Family? Find(ModelFile file, ImportOptions options) =>
        All.FirstOrDefault(family => family.Holds(file, options));

    public abstract bool Holds(ModelFile file, ImportOptions options);

    /// <summary>A graph that keeps <see cref="Denoiser"/>'s contract, from a file that this family holds.</summary>
    /// <exception cref="InvalidDataException">The file, or a setting, asks for what is not implemented.</exception>
    public abstract ModelProto Build(ModelFile file, ImportOptions options);
}
