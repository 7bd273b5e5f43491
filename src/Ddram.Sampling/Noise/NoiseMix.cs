namespace Ddram.Sampling.Noise;

/// <summary>One tensor of standard normals, times a weight.</summary>
internal readonly record struct Draw(int Step, NoiseSlot Slot, double Weight);

/// <summary>A stage's z: the sum of up to two draws.</summary>
internal readonly record struct NoiseMix(Draw First, Draw Second = default)
{
    /// <summary>The variance of each element. The two draws are independent.</summary>
    public double Variance => (First.Weight * First.Weight) + (Second.Weight * Second.Weight);

    /// <summary>The usual first y: the starting noise, with this standard deviation.</summary>
    public static NoiseMix Start(double deviation) => new(new Draw(0, NoiseSlot.Start, deviation));

    /// <summary>The usual z of a step: its Z₂, with this standard deviation.</summary>
    public static NoiseMix OfStep(int step, double deviation) => new(new Draw(step, NoiseSlot.Z2, deviation));

    public void Fill(ulong seed, Span<float> values)
    {
        values.Clear();
        foreach (var draw in (ReadOnlySpan<Draw>)[First, Second])
        {
            if (draw.Weight != 0)
            {
                SeedNoise.AddNormals(seed, draw.Step, draw.Slot, (float)draw.Weight, values);
            }
        }
    }
}
