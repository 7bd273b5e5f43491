using Ddram.Formats.Numpy;
using Ddram.Models;
using Microsoft.ML.OnnxRuntime;
using Microsoft.ML.OnnxRuntime.Tensors;

namespace Ddram.Tests.Models;

/// <summary>Calls a denoiser's graph directly, with no sampler.</summary>
internal static class SingleCalls
{
    /// <summary>For each of several batch sizes, the worst error as a share of its sample's largest value.</summary>
    /// <param name="vectors">An .npz in the test data, with x, sigma, denoised and perhaps labels.</param>
    public static double[] Errors(Denoiser denoiser, string vectors)
    {
        using var session = Device.Cpu(1).Open(denoiser.Model);
        return Errors(denoiser, vectors, session);
    }

    public static double[] Errors(Denoiser denoiser, string vectors, InferenceSession session)
    {
        var inputs = session.InputNames.ToDictionary(name => name, name => Rows(vectors, name));
        if (inputs.TryGetValue("labels", out var labels) && labels[0].Length != denoiser.Classes)
        {
            inputs["labels"] = [.. labels.Select(number => OneHot((int)number[0], denoiser.Classes))];
        }

        var expected = Rows(vectors, "denoised");
        double WorstOf(int[] rows)
        {
            var batch = inputs.ToDictionary(
                input => input.Key,
                input => rows.SelectMany(row => input.Value[row]).ToArray()
            );
            var actual = Call(session, batch, rows.Length)["denoised"].Chunk(denoiser.SampleSize);
            return rows.Zip(actual, (row, sample) => Error(expected[row], sample)).Aggregate(Math.Max);
        }

        int[] batches = denoiser.RunsOneRowAtATime ? [1] : [1, 2, 3, expected.Length];
        return Array.ConvertAll(batches, batch =>
            Enumerable.Range(0, expected.Length).Chunk(batch).Select(WorstOf).Aggregate(Math.Max)
        );
    }

    /// <summary>The outputs by name, for one sample.</summary>
    public static Dictionary<string, float[]> Call(Denoiser denoiser, float[] x, double sigma, int label = 0)
    {
        using var session = Device.Cpu(1).Open(denoiser.Model);
        var inputs = new Dictionary<string, float[]> { ["x"] = x, ["sigma"] = [(float)sigma] };
        if (denoiser.Classes > 0)
        {
            inputs["labels"] = OneHot(label, denoiser.Classes);
        }

        return Call(session, inputs, rows: 1);
    }

    /// <summary>The worst difference, as a share of the largest expected value. It is NaN if any value is.</summary>
    public static double Error(float[] expected, float[] actual)
    {
        Assert.Equal(expected.Length, actual.Length);
        return expected.Zip(actual, (a, b) => (double)Math.Abs(a - b)).Aggregate(Math.Max) / expected.Max(Math.Abs);
    }

    /// <summary>An array of an .npz in the test data, cut along its first axis.</summary>
    public static float[][] Rows(string vectors, string name)
    {
        using var file = File.OpenRead(Repository.Data(vectors));
        using var arrays = new Npz(file);
        var array = arrays.Find(name)!;
        var values = array.ToDoubles();
        return [.. values.Select(value => (float)value).Chunk(values.Length / (int)array.Shape[0])];
    }

    private static float[] OneHot(int label, int classes) =>
        [.. Enumerable.Range(0, classes).Select(index => index == label ? 1f : 0f)];

    private static Dictionary<string, float[]> Call(
        InferenceSession session,
        Dictionary<string, float[]> inputs,
        int rows
    )
    {
        NamedOnnxValue Named(string name)
        {
            int[] shape = [rows, .. session.InputMetadata[name].Dimensions[1..]];
            return NamedOnnxValue.CreateFromTensor(name, new DenseTensor<float>(inputs[name], shape));
        }

        using var outputs = session.Run([.. inputs.Keys.Select(Named)]);
        return outputs.ToDictionary(output => output.Name, output => output.AsEnumerable<float>().ToArray());
    }
}
