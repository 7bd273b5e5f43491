using Ddram.Jobs;
using Ddram.Jobs.JobFiles;
using Ddram.Tests.Fuzzing;

namespace Ddram.Tests.JobFiles;

public sealed class JobMutationTests
{
    private const string Yaml = """
        name: "caf\u00e9" # A comment.
        model:
          - m.onnx
          - {network: [a.pt, "runs/*.pt"], family: dit, guide: g.pt, decoder: vae, predicts: v, betas: cosine}
        seeds: [0-9, 20]
        class: 1
        sampler:
          - &base {solver: [rmd, euler], nfe: 8, sigma_min: 2e-3}
          - <<: *base
            solver: heun
            churn:
              amount: 1
          - {solver: ddpm, sigmas: [[9, 2, 0], [5]], clip: true, guidance: {scale: 2, max: 4, channels: 3}}
          - table: mine.yaml
        metrics:
          extractor: >-
            inception
          reference: 'https://localhost/ref.npz?key'
          scores: [kid]
        """;

    private const string Json =
        """{"model": "m.onnx", "seeds": "0-9", "save": "npy", "chunkSize": 4, "sampler": {"steps": 4, "eta": 1, "rho": 7, "sigmaMax": 80, "truncation": 0.5}}""";

    private static readonly string[] Words =
    [
        "\n",
        "\r",
        "\t",
        "\n\t",
        "\u2028",
        "\u0085",
        "\uFEFF",
        "\n  ",
        "- ",
        ": ",
        "? ",
        ", ",
        "[",
        "]",
        "{",
        "}",
        "\"",
        "'",
        "#",
        "|",
        "|9",
        ">",
        "~",
        "&base ",
        "*base",
        "<<: ",
        "\n---\n",
        "\n...\n",
        "%YAML 1.2\n",
        "%TAG ",
        "!",
        "!!int ",
        "!<%ff> ",
        "\\U",
        "\\UFFFFFFFF",
        "\\ud800",
        "0",
        "-",
        "e-300",
        "e999",
        ".inf",
    ];

    [Theory]
    [InlineData(Yaml)]
    [InlineData(Json)]
    public void A_damaged_job_file_gives_a_job_or_a_refusal(string text) =>
        Mutations.CheckText<InputException>(
            text,
            damaged => JobFile.Parse(damaged, "job.yaml", pattern => [pattern.Text, "runs/1.pt"]),
            2_000,
            64 << 20,
            Words
        );
}
