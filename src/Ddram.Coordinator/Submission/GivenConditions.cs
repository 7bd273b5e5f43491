using Ddram.Formats.Arrays;
using Ddram.Jobs;
using Ddram.Jobs.Conditionings;
using Ddram.Jobs.JobFiles;
using Ddram.Sampling;

namespace Ddram.Coordinator.Submission;

/// <summary>What a submission has learnt from the file of the key <c>conditions</c>.</summary>
/// <param name="Arrays">Their file is closed, so they give only their types and shapes.</param>
internal sealed record GivenConditions(
    Source Source,
    ArrayConditioning Resolved,
    IReadOnlyDictionary<string, StoredArray> Arrays
)
{
    public IReadOnlyList<string> Names { get; } = [.. Arrays.Keys.Order(StringComparer.Ordinal)];

    /// <summary>Null for a job without the key.</summary>
    public static async Task<GivenConditions?> ReadAsync(SamplingRequest request, SourceFiles sources)
    {
        if (request.Conditions is not { } source)
        {
            return null;
        }

        var (file, (arrays, rows)) = await sources.ReadAsync(source, stream =>
        {
            using var content = new ArrayFile(stream, sources.Scratch);
            return (content.Arrays, ArrayConditioning.CountRows(content.Arrays));
        });
        sources.Need(Releases.Third);
        var conditioning = new ArrayConditioning(file, rows, RowsRepeat: request.Seeds.Count >= 2L * rows);
        return new GivenConditions(source, conditioning, arrays);
    }

    /// <exception cref="InputException">The model's further inputs and the job's arrays do not match.</exception>
    public static void Check(GivenConditions? given, InspectedModel model)
    {
        var inputs = model.Network.ExtraInputs.Where(input => !input.IsClass).ToList();
        if (given is null)
        {
            if (inputs is [var input, ..])
            {
                throw model.Request.Network.Error(
                    $"it has the further input '{input.Name}', {input}. Give an array of that name in 'conditions'."
                );
            }

            return;
        }

        try
        {
            ArrayConditioning.CheckFit(given.Arrays, inputs);
        }
        catch (InvalidDataException error)
        {
            throw given.Source.Error($"{error.Message} The model is '{model.Request.Network.Name}'.");
        }
    }
}
