using System.Text;
using Ddram.Cli.Jobs;
using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Sampling;
using Ddram.Tests.Cli;

namespace Ddram.Tests.JobFiles;

public sealed class JobFileTests
{
    private const string Least = "model: m.onnx\nseeds: 0-9\n";

    [Fact]
    public void A_model_and_seeds_are_enough()
    {
        var job = Parse(Least);

        Assert.Equal(("first.try", null, null, null), (job.Name, job.Class, job.Save, job.ChunkSize));
        Assert.Equal(new SamplerOptions(), Assert.Single(job.Samplers).Options);
        Assert.Empty(job.Metrics);
    }

    [Fact]
    public void Runs_follow_the_list_and_the_last_key_of_a_sweep_varies_fastest()
    {
        var job = Parse(
            Least
                + """
                sampler:
                  - {nfe: [8, 16], solver: [rmd, euler]}
                  - {solver: heun, churn: {amount: [1, 2]}}
                """
        );

        Assert.Equal(
            [
                ("rmd", 8, null),
                ("euler", 8, null),
                ("rmd", 16, null),
                ("euler", 16, null),
                ("heun", null, 1),
                ("heun", null, 2),
            ],
            job.Samplers.Select(run => (run.Options.Solver, run.Options.Nfe, run.Options.Churn?.Amount))
        );
    }

    [Fact]
    public void A_merged_anchor_gives_the_keys_that_a_map_does_not_set() =>
        Assert.Equal(
            new SamplerOptions { Eta = 1, Nfe = 4 },
            Parse(Least + "sampler:\n- &base {eta: 1, nfe: 8}\n- {nfe: 4, <<: *base}").Samplers[1].Options
        );

    [Theory]
    [InlineData(
        "{\n\t\"model\": \"m.onnx\",\n\t\"seeds\": [\"0-8\", 9],\n\t\"sampler\": {\"solver\": \"heun\", \"sigmaMin\": 1e-2}\n}"
    )]
    [InlineData("Model:\u00A0m.onnx\nSEEDS: 0 \u2013 9\nsampler: {solver: Heun, sigma_min: '0.01', eta: null}")]
    public void JSON_and_other_spellings_give_the_same_job(string text)
    {
        var job = Parse(text);

        Assert.Equal(
            ("m.onnx", "0-9", new SamplerOptions { Solver = "heun", SigmaMin = 0.01 }),
            (job.Models.Single().Network.Text, job.Seeds.ToString(), job.Samplers[0].Options)
        );
    }

    [Theory]
    [InlineData("chunkSiz: 4", 3, "'chunkSiz' is not a key of a job. The nearest is 'chunkSize'")]
    [InlineData("seeds: 4", 3, "'seeds' is given twice, here and on line 2")]
    [InlineData("chunkSize: 0", 3, "chunkSize: '0' is not a whole number")]
    [InlineData("class: 1.5", 3, "class: '1.5' is not a whole number")]
    [InlineData("class: [1, 2]", 3, "class: give one value")]
    [InlineData("save: jpg", 3, "save: 'jpg' is not known")]
    [InlineData("name: \"a\\nb\"", 3, "name: keep it to one line")]
    [InlineData("sampler: rmd", 3, "a sampler must be a map")]
    [InlineData("sampler:\n  solver: [rmd,\n    eular]", 5, "solver: 'eular' is not known. The nearest is 'euler'")]
    [InlineData("sampler:\n  nfe: []", 4, "nfe: the list is empty")]
    [InlineData("sampler:\n  eta: 0,5", 4, "eta: '0,5' has a comma")]
    [InlineData("sampler: {eta: 0,5}", 3, "'5' follows a comma")]
    [InlineData("sampler: {eta:1}", 3, "'eta:1' needs a space")]
    [InlineData("sampler:\n  eta: high", 4, "eta: 'high' is not a number")]
    [InlineData("sampler:\n  nfe: 8\n  eta: -1", 5, "eta: -1 is out of range")]
    [InlineData("sampler:\n  steps: 4\n  nfe: 8", 5, "nfe: 'steps' is given too")]
    [InlineData("sampler:\n  stopEarly: maybe", 4, "stopEarly: 'maybe' is neither")]
    [InlineData("sampler:\n  churn:\n    amont: 1", 5, "The nearest is 'amount'")]
    [InlineData("sampler:\n  churn:\n    amount: 1\n    noise: 99", 6, "churn.noise: 99 is out of range")]
    [InlineData("sampler:\n\teta: 1", 4, "not tabs")]
    [InlineData("sampler:\n  nfe: 8\n\teta: 1", 5, "not tabs")]
    [InlineData("\r\r\rsampler:\r  nfe: 8\r\teta: 1", 8, "not tabs")]
    [InlineData("sampler:\n  nfe:\n   : 8", 5, "a colon with no key")]
    [InlineData("```", 3, "Remove the ``` lines")]
    [InlineData("// more seeds later\nsave: npy", 3, "A comment starts with #")]
    [InlineData("solver: rmd", 3, "Indent it under 'sampler:'")]
    [InlineData("sampler:\n  solver: rmd, euler", 4, "Write a list in [brackets]")]
    [InlineData("sampler:\n  solver: lms", 4, "'lms' is not known. Here the choices are: rmd")]
    [InlineData("metrics:\n- scores: [FID]", 4, "FID is 'frechet'")]
    [InlineData("sampler: *base", 3, "*base has no anchor")]
    [InlineData("metrics:\n- extractor: identity", 4, "needs 'reference'")]
    [InlineData("metrics:\n- scores: [frechett]", 4, "scores: 'frechett' is not known")]
    [InlineData("---\nseeds: 1", 4, "a second document")]
    public void A_mistake_is_refused_with_its_line_and_key(string rest, int line, string cause)
    {
        var message = Refusal(Least + rest);

        Assert.StartsWith($"line {line}: ", message);
        Assert.Contains(cause, message);
    }

    [Theory]
    [InlineData("# nothing", "it is empty")]
    [InlineData("seeds: 1", "needs 'model'")]
    [InlineData("model: m.onnx\nseeds:", "needs 'seeds'")]
    [InlineData("model: m.onnx\nseeds: 9-0", "line 2: seeds: the range '9-0' runs backwards")]
    public void A_job_without_a_model_or_usable_seeds_is_refused(string text, string cause) =>
        Assert.Contains(cause, Refusal(text));

    [Fact]
    public void A_file_past_a_limit_is_refused_with_the_limit()
    {
        static string Many(string item, int count) => $"[{string.Join(", ", Enumerable.Repeat(item, count))}]";
        var aliases = string.Concat(
            Enumerable.Range(1, 9).Select(level => $"a{level}: &a{level} {Many($"*a{level - 1}", 10)}\n")
        );

        Assert.Equal(Limits.Runs, Parse(Least + $"sampler: {{nfe: {Many("2", Limits.Runs)}}}").Samplers.Count);
        Assert.Contains(
            "more than 1,000 runs",
            Refusal(Least + $"sampler: {{nfe: {Many("2", 999)}, eta: {Many("1", 999)}, rho: {Many("7", 999)}}}")
        );
        Assert.Contains(
            "at most 16",
            Refusal(Least + $"metrics: {Many("{extractor: a, reference: b}", Limits.Metrics + 1)}")
        );
        Assert.Contains("at most 200", Refusal(Least + $"name: {new string('n', Limits.NameLength + 1)}"));
        Assert.Contains("at most 4 MB", Refusal(Least + new string('#', Limits.JobFileBytes)));
        Assert.Contains("nested more than 16", Refusal($"seeds: {new string('[', 100)}{new string(']', 100)}"));
        Assert.Contains("more than 1,000,000 values", Refusal("a0: &a0 x\n" + aliases));
    }

    [Theory]
    [InlineData("utf-8")]
    [InlineData("utf-16")]
    [InlineData("utf-16BE")]
    [InlineData("utf-32")]
    public void A_file_from_Windows_is_read_and_its_paths_start_from_its_own_folder(string encodingName)
    {
        using var folder = new TempFolder();
        var encoding = Encoding.GetEncoding(encodingName);
        folder.Write("jobs/models/modèle.onnx", "");
        folder.Write(
            "jobs/job.yaml",
            [.. encoding.GetPreamble(), .. encoding.GetBytes("model: models\\modèle.onnx\r\nseeds: 0\r\n")]
        );

        Assert.Equal(
            folder["jobs/models/modèle.onnx"],
            Assert.Single(ClientJob.Read(folder["jobs/job.yaml"]).Files).Path
        );
    }

    [Fact]
    public void A_code_page_is_refused_with_the_line()
    {
        using var folder = new TempFolder();
        folder.Write("job.yaml", Encoding.Latin1.GetBytes(Least + "name: modèle"));

        Assert.Contains(
            "job.yaml: line 3 is not UTF-8",
            Assert.Throws<InputException>(() => ClientJob.Read(folder["job.yaml"])).Message
        );
    }

    [Theory]
    [InlineData("https://user:secret@localhost:port/m.onnx?key=secret", "not a valid URL")]
    [InlineData("fashion", "The bundled one is builtin:fashion")]
    public void A_model_that_is_no_file_is_refused_without_showing_a_secret(string model, string cause)
    {
        using var folder = new TempFolder();
        folder.Write("job.yaml", $"seeds: 0\nmodel: {model}");

        var message = Assert.Throws<InputException>(() => ClientJob.Read(folder["job.yaml"])).Message;

        Assert.Contains(cause, message);
        Assert.DoesNotContain("secret", message);
    }

    private static SamplingRequest Parse(string text) => SamplingJob.Parse(text, "jobs/first.try.yaml");

    private static string Refusal(string text) => Assert.Throws<InputException>(() => Parse(text)).Message;
}
