using Ddram.Sampling.Inputs;

namespace Ddram.Jobs.Conditionings;

/// <summary>The key <c>class</c>. With neither a fixed class nor balanced ones, each seed draws its own.</summary>
/// <param name="BalancedClasses">Under <c>class: balanced</c>, the number of the model's classes.</param>
internal sealed record ClassConditioning(int? Fixed, int? BalancedClasses) : Conditioning
{
    public override IEnumerable<(string Key, object? Value)> HashShare() =>
        [("class", Fixed), ("balancedClasses", BalancedClasses)];

    public override int? Period() => BalancedClasses;

    public override Task<IInputValues> OpenAsync(ConditioningFiles files) => Task.FromResult<IInputValues>(Labels());

    private ClassLabels Labels()
    {
        if (Fixed is { } label)
        {
            return ClassLabels.Fixed(label);
        }

        return BalancedClasses is null ? ClassLabels.Drawn : ClassLabels.Balanced;
    }
}
