using Ddram.Benchmarks;

var benchmarks = new OrderedDictionary<string, Func<Task>>
{
    ["sampling"] = SamplingBenchmark.RunAsync,
    ["jumps"] = JumpsBenchmark.RunAsync,
    ["frechet"] = FrechetBenchmark.RunAsync,
    ["uncertainty"] = ScoresBenchmark.UncertaintyAsync,
    ["neighbours"] = ScoresBenchmark.NeighboursAsync,
    ["inception"] = InceptionBenchmark.RunAsync,
    ["fid"] = FidBenchmark.SpeedAsync,
    ["batch"] = FidBenchmark.MemoryAsync,
    ["data-sets"] = DataSetBenchmark.RunAsync,
    ["memory"] = MemoryBenchmark.RunAsync,
    ["seed-memory"] = SeedMemoryBenchmark.RunAsync,
    ["checkpoint"] = CheckpointBenchmark.RunAsync,
    ["dit"] = () => FamilyBenchmark.SpeedAsync("dit-b"),
    ["unet"] = () => FamilyBenchmark.SpeedAsync("unet"),
    ["large-model"] = FamilyBenchmark.LargeModelAsync,
    ["cluster"] = ClusterBenchmark.WorkerAsync,
    ["cluster-50000"] = ClusterBenchmark.FullSizeAsync,
    ["ceiling"] = ClusterBenchmark.CeilingAsync,
    ["scale"] = ScaleBenchmark.RunAsync,
    ["many-jobs"] = ManyJobsBenchmark.RunAsync,
    ["soak"] = Soak.RunAsync,
};
if (args is [StandInWorkers.Command, var count, var broker, var store])
{
    await StandInWorkers.RunAsync(count, broker, store);
    return 0;
}

if (args.Except(benchmarks.Keys).Any())
{
    Console.Error.WriteLine($"Name any of {string.Join(", ", benchmarks.Keys)}, or none to run them all.");
    return 2;
}

foreach (var name in args.Length > 0 ? args : [.. benchmarks.Keys])
{
    Console.WriteLine($"\n== {name}");
    await benchmarks[name]();
}

return 0;
