using System.Text.Json;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Jobs.Resolved;
using Ddram.Models;
using Ddram.Models.Denoisers;
using Ddram.Sampling;
using Ddram.Sampling.Conventions;

namespace Ddram.Coordinator.Submission;

/// <summary>A model, with what submission has learnt from its files.</summary>
/// <param name="Graphs">They have no weights.</param>
internal sealed record InspectedModel(ModelRequest Request, JobModel Resolved, Model Graphs)
{
    public Denoiser Network => Graphs.Network;

    public Denoiser? Guide => Graphs.Guide;

    /// <summary>Floating-point operations to decode one sample, or 0.</summary>
    public double DecoderFlop => Graphs.Decoder?.Flop ?? 0;
}

/// <summary>Reads models' files without their weights, and checks that their parts fit together.</summary>
/// <param name="conditionNames">The arrays of the job's <c>conditions</c>, if it has that key.</param>
internal sealed class ModelInspector(SourceFiles sources, string? precision, IReadOnlyList<string>? conditionNames)
{
    // The models of a sweep often share their files.
    private readonly Dictionary<(string Text, Type Kind, object Settings), (StoredFile File, object? Content)> _read =
    [];

    /// <exception cref="InputException">A file is refused, or does not fit the network.</exception>
    public async Task<InspectedModel> InspectAsync(ModelRequest request)
    {
        var options = ImportOptions.Named(precision) with
        {
            KeepsWeights = false,
            Convention = request.Convention,
            ConditionNames = conditionNames ?? [],
        };
        var files = new RequestedFiles(this, request);
        var model = await Model.LoadAsync(files, options);
        if (model.Guide is { } guide)
        {
            request.Parts[ModelPart.Guide]!.Blame(() => model.Network.CheckGuide(guide));
        }

        var resolved = new JobModel(files.Stored[ModelPart.Network], model.Shape, model.Network.NoiseRange)
        {
            Parts = ModelPart.Further.Aggregate(new ModelParts<StoredFile>(), (parts, part) =>
                parts.With(part, files.Stored.GetValueOrDefault(part))
            ),
            Convention = request.Convention,
            ConditionNames = conditionNames,
            ReadSince = model.Since > Releases.Second ? model.Since : null,
            Notes = NotesOn(model),
            HoldsLatents = model is { Network.Latents: not null, Decoder: null } ? true : null,
        };
        return new InspectedModel(request, resolved, model);
    }

    private static ModelNotes NotesOn(Model model)
    {
        var assumed = new OrderedDictionary<string, JsonElement>();
        foreach (var fact in model.Facts.Where(fact => fact.Origin == Origin.Guess))
        {
            assumed[fact.Key] = fact.Value;
        }

        var weights = model.Facts.FirstOrDefault(fact => fact.Key == "weights");
        return new ModelNotes(weights?.Value.ToString(), assumed);
    }

    private async Task<(StoredFile File, T Content)> ReadOnceAsync<T>(
        Source source,
        object settings,
        Func<Stream, T> read
    )
    {
        var key = (source.Text, typeof(T), settings);
        if (!_read.TryGetValue(key, out var known))
        {
            known = await sources.ReadAsync(source, read);
            _read.Add(key, known);
        }

        return (known.File, (T)known.Content!);
    }

    private sealed class RequestedFiles(ModelInspector inspector, ModelRequest request) : IModelFiles
    {
        /// <summary>Each part that has been read.</summary>
        public Dictionary<ModelPart, StoredFile> Stored { get; } = [];

        public bool Has(ModelPart part) => request.Parts[part] is not null;

        public async Task<T> ReadAsync<T>(ModelPart part, object settings, Func<Stream, T> read)
        {
            var (file, content) = await inspector.ReadOnceAsync(request.Parts[part] ?? request.Network, settings, read);
            Stored[part] = file;
            return content;
        }
    }
}
