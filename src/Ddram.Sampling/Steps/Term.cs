namespace Ddram.Sampling.Steps;

/// <summary>A tensor that a stage can read. The state y and the remembered tensors can also be written.</summary>
/// <param name="Index">The graph adds terms in this order, which fixes how a sample is rounded.</param>
internal readonly record struct Term(int Index)
{
    public const int MaxRemembered = 64;
    public const int Count = MaxRemembered + 6;

    /// <summary>The state, which the denoiser is called on.</summary>
    public static Term Y => new(0);

    /// <summary>The denoiser's answer.</summary>
    public static Term D => new(MaxRemembered + 1);

    /// <summary>The answer, clamped to −1..1.</summary>
    public static Term Clipped => new(MaxRemembered + 2);

    /// <summary>The stage's noise.</summary>
    public static Term Z => new(MaxRemembered + 3);

    /// <summary>The noise times e^(r·<see cref="Stage.Spread"/>), where r is the model's variance output.</summary>
    public static Term LearnedZ => new(MaxRemembered + 4);

    /// <summary>The answer, clamped to a range other than −1..1 that the model's scheduler states.</summary>
    public static Term ClippedToRange => new(MaxRemembered + 5);

    /// <summary>Whether it lasts from one stage to the next.</summary>
    public bool IsState => Index <= MaxRemembered;

    /// <summary>Remembered tensor <paramref name="number"/>, from 1. Each starts as 0.</summary>
    public static Term M(int number) => new(number);

    public static Weighted operator *(double weight, Term term) => new(weight, term);

    /// <summary>Its name in a table.</summary>
    public override string ToString() =>
        (Index - MaxRemembered) switch
        {
            1 => "d",
            2 => "clipped",
            3 => "z",
            4 => "learned",
            5 => "clipped to the range",
            _ => Index == 0 ? "y" : $"m{Index}",
        };
}

/// <summary>A term of a sum, written as <c>0.5 * Y</c>.</summary>
internal readonly record struct Weighted(double Weight, Term Term)
{
    public static implicit operator Weighted(Term term) => new(1, term);

    public static Weighted operator *(double factor, Weighted part) => new(factor * part.Weight, part.Term);
}
