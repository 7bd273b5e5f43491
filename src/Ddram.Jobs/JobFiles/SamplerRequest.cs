using System.Collections.Immutable;
using Ddram.Sampling;
using Ddram.Sampling.Keys;

namespace Ddram.Jobs.JobFiles;

/// <summary>One sampler as a job file states it.</summary>
/// <param name="Line">Where its map starts.</param>
internal sealed record SamplerRequest(long Line)
{
    public SamplerOptions Options { get; private init; } = new();

    /// <summary>The file of a solver of one's own, if the sampler has one.</summary>
    public Source? Table { get; init; }

    /// <summary>The line of each key that the job gave.</summary>
    private ImmutableDictionary<string, long> Given { get; init; } = [];

    public SamplerRequest With(SamplerKey key, object? value, long line) =>
        this with
        {
            Options = key.With(Options, value),
            Given = Given.SetItem(key.Name, line),
        };

    /// <summary>Refuses what would be wrong with any model, so that a mistake is found before a file is read.</summary>
    /// <exception cref="InputException">The message starts with the line.</exception>
    public void CheckWithoutFiles()
    {
        try
        {
            Sampler.CheckRanges(Options);
            if (Table is null)
            {
                _ = new Sampler(Options);
            }
            else
            {
                RefuseKeysBesideTable();
            }
        }
        catch (SamplerException error) when (error.DependsOnModel)
        {
            // This is checked again once the model is known.
        }
        catch (SamplerException error)
        {
            throw Blame(error);
        }
    }

    /// <summary>For a sampler without a table.</summary>
    /// <exception cref="InputException">The message starts with the line.</exception>
    public Sampler Resolve(NoiseRange? modelRange)
    {
        try
        {
            return new Sampler(Options, modelRange);
        }
        catch (SamplerException error)
        {
            throw Blame(error);
        }
    }

    /// <summary>The keys that the job gave and the resolved sampler does not use.</summary>
    public IReadOnlyList<string> IgnoredBy(Sampler sampler) => KeyUse.Ignored(sampler.Options, [.. Given.Keys]);

    /// <summary>Gives a mistake the line of the key at fault, or else that of its map.</summary>
    public InputException Blame(SamplerException error)
    {
        var lineOfMap = Given.GetValueOrDefault(error.Key.Split('.')[0], Line);
        return YamlNode.Error(Given.GetValueOrDefault(error.Key, lineOfMap), error.Message, error.Key);
    }

    private void RefuseKeysBesideTable()
    {
        var others = SamplerKeys.All.Except([SamplerKeys.Table, SamplerKeys.Guidance]);
        if (others.FirstOrDefault(key => Given.ContainsKey(key.Name)) is { } key)
        {
            throw new SamplerException(
                key.Name,
                "a table is the whole solver, and only 'guidance' may stand beside it. "
                    + "To compare it with others, make 'sampler' a list of maps."
            );
        }
    }
}
