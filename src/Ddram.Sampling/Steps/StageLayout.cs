namespace Ddram.Sampling.Steps;

/// <summary>
/// The coefficients that a graph has, each a pair of a target and a source. The graph spends a product and a sum on
/// each pair and nothing on any other, so a solver pays only for the terms that it uses.
/// </summary>
internal sealed class StageLayout
{
    // For each target and source, its place in Pairs.
    private readonly int[,] _places = new int[Term.Count, Term.Count];

    private StageLayout(IEnumerable<(Term Target, Term Source)> pairs)
    {
        Pairs = [.. pairs.Distinct().OrderBy(pair => pair.Target.Index).ThenBy(pair => pair.Source.Index)];
        States = [.. Pairs.Select(pair => pair.Target).Distinct()];
        foreach (var (place, (target, source)) in Pairs.Index())
        {
            _places[target.Index, source.Index] = place;
        }
    }

    /// <summary>
    /// y and one remembered tensor, each from y, m1, d and z. Every layout has these, so that the many solvers
    /// which need no more share one loaded graph.
    /// </summary>
    public static StageLayout Basic { get; } =
        new(
            from target in new[] { Term.Y, Term.M(1) }
            from source in new[] { Term.Y, Term.M(1), Term.D, Term.Z }
            select (target, source)
        );

    /// <summary>By target, and then by source.</summary>
    public IReadOnlyList<(Term Target, Term Source)> Pairs { get; }

    /// <summary>The tensors that last from stage to stage: y, and then the remembered ones.</summary>
    public IReadOnlyList<Term> States { get; }

    public static StageLayout Of(IEnumerable<Stage> stages)
    {
        HashSet<(Term, Term)> pairs = [.. Basic.Pairs];
        foreach (var stage in stages)
        {
            foreach (var (target, source, _) in stage.Coefficients)
            {
                pairs.Add((target, source));

                // A tensor keeps its value through a stage that has no sum for it.
                pairs.Add((target, target));
                if (source.IsState)
                {
                    pairs.Add((source, source));
                }
            }
        }

        return new StageLayout(pairs);
    }

    public bool Reads(Term source) => Pairs.Any(pair => pair.Source == source);

    public StageLayout Union(StageLayout other) => new(Pairs.Concat(other.Pairs));

    /// <summary>Writes a stage's weight for each of <see cref="Pairs"/>.</summary>
    public void Write(Stage stage, Span<double> weights)
    {
        weights.Clear();
        for (var i = 0; i < States.Count; i++)
        {
            weights[Place(States[i], States[i])] = 1;
        }

        foreach (var (target, _, _) in stage.Coefficients)
        {
            weights[Place(target, target)] = 0;
        }

        foreach (var (target, source, weight) in stage.Coefficients)
        {
            weights[Place(target, source)] = weight;
        }
    }

    private int Place(Term target, Term source) => _places[target.Index, source.Index];
}
