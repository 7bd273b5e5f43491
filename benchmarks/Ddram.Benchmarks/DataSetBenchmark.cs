namespace Ddram.Benchmarks;

/// <summary>Peak memory of <c>ddram fid ref --crop</c> at ten times the images, in tables and shards that pyarrow wrote.</summary>
internal static class DataSetBenchmark
{
    public static async Task RunAsync()
    {
        foreach (var form in new[] { "parquet", "one-row-group", "arrow", "tar" })
        {
            var small = await PeakAsync(form, images: 2_000);
            var large = await PeakAsync(form, images: 20_000);
            Report.AtMost($"{form}: the peak at ten times the images", large / small, 1.25);
        }
    }

    private static async Task<double> PeakAsync(string form, int images)
    {
        var folder = Directory.CreateTempSubdirectory("ddram-benchmark-");
        try
        {
            var set = folder.CreateSubdirectory("set").FullName;
            var written = await Programs.BaselineAsync("write_data_set.py", form, $"{images}", set);
            var megabytes = written.GetProperty("bytes").GetInt64() / 1e6;
            string[] files = ["--data", set, "--dest", Path.Combine(folder.FullName, "ref.npz")];
            string[] flags = ["--crop", "8", "--extractor", "identity", "--device", "cpu"];
            var (_, peak) = await Programs.DdramAsync(["fid", "ref", .. files, .. flags]);
            Report.Figure($"{form}: {images:N0} images in {megabytes:0} MB", peak / 1e6, "MB at the peak");
            return peak;
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }
}
