using System.Runtime.InteropServices;
using Ddram.Sampling.Noise;

namespace Ddram.Sampling.Steps;

/// <summary>
/// One denoiser call d = D(y; σ), and the weighted sums that then give the next y and remembered tensors.
/// Every sum reads the old values. A tensor that has no sum keeps its value.
/// </summary>
internal sealed class Stage(double sigma, NoiseMix noise = default)
{
    private readonly List<Coefficient> _coefficients = [];

    public double Sigma { get; private set; } = sigma;

    /// <summary>The level at which the step ends. Only a mean flow reads it, and only its solver states it.</summary>
    public double EndSigma { get; init; }

    /// <summary>What <see cref="Term.Z"/> is made of.</summary>
    public NoiseMix Noise { get; private set; } = noise;

    /// <summary>How far the model's variance output moves the noise: see <see cref="Term.LearnedZ"/>.</summary>
    public double Spread { get; init; }

    public ReadOnlySpan<Coefficient> Coefficients => CollectionsMarshal.AsSpan(_coefficients);

    /// <summary>The weight of the old <paramref name="source"/> in the new <paramref name="target"/>.</summary>
    public double this[Term target, Term source]
    {
        get
        {
            if (!_coefficients.Exists(coefficient => coefficient.Target == target))
            {
                return source == target ? 1 : 0;
            }

            var index = IndexOf(target, source);
            return index < 0 ? 0 : _coefficients[index].Weight;
        }
    }

    /// <summary>Empties the stage for another sample, so that planning for each sample allocates nothing.</summary>
    public Stage Reset(double sigma, NoiseMix noise = default)
    {
        Sigma = sigma;
        Noise = noise;
        _coefficients.Clear();
        return this;
    }

    /// <summary>
    /// States the new value of <paramref name="target"/>. Terms that repeat, here or in a later call, add up.
    /// </summary>
    public Stage Set(Term target, params ReadOnlySpan<Weighted> sum)
    {
        foreach (var (weight, source) in sum)
        {
            var index = IndexOf(target, source);
            if (index < 0)
            {
                _coefficients.Add(new Coefficient(target, source, weight));
            }
            else
            {
                _coefficients[index] = new Coefficient(target, source, _coefficients[index].Weight + weight);
            }
        }

        return this;
    }

    /// <summary>
    /// Remembers a new value in tensor <paramref name="first"/>, and moves the older ones down by one.
    /// </summary>
    /// <param name="count">How many values are kept in all.</param>
    public Stage Push(int first, int count, params ReadOnlySpan<Weighted> newest)
    {
        if (count > 0)
        {
            Set(Term.M(first), newest);
        }

        for (var number = first + 1; number < first + count; number++)
        {
            Set(Term.M(number), Term.M(number - 1));
        }

        return this;
    }

    private int IndexOf(Term target, Term source)
    {
        var coefficients = Coefficients;
        for (var index = 0; index < coefficients.Length; index++)
        {
            if (coefficients[index].Target == target && coefficients[index].Source == source)
            {
                return index;
            }
        }

        return -1;
    }
}

/// <summary>The weight of the old <paramref name="Source"/> in the new <paramref name="Target"/>.</summary>
internal readonly record struct Coefficient(Term Target, Term Source, double Weight);
