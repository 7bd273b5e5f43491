namespace Ddram.Tests.Cli;

public sealed class LocaleTests : IDisposable
{
    private readonly RunFixture _user = new();

    public void Dispose() => _user.Dispose();

    // German has a decimal comma, Turkish a dotless i, and C no accents.
    [Theory]
    [InlineData("de_DE.UTF-8")]
    [InlineData("tr_TR.ISO-8859-9")]
    [InlineData("C")]
    public async Task A_loosely_typed_job_among_accents_and_spaces_is_the_same_job_under_any_locale(string locale)
    {
        _user.Folder.Write("mes modèles/mélange 1.json", Models.TestModels.Mixture);
        _user.Folder.Write(
            "mes modèles/strict.yaml",
            "{name: x, model: mélange 1.json, seeds: '0-9,20', sampler: {sigmaMin: 0.002, midpoint: uniform, eta: 0.5}}"
        );
        _user.Folder.Write(
            "mes modèles/tâche 1.yaml",
            "NAME: x\r\nModel: mélange 1.json\r\nseeds: 0 - 9 , 20\r\nsampler:\r\n  SIGMA_MIN: 2e-3\r\n  MIDPOINT: UNIFORM\r\n  eta: .5\r\nmetrics:\r\n"
        );
        var (strict, _) = await DdramProcess.RunAsync(
            _user.Folder.Root,
            0,
            "run",
            "mes modèles/strict.yaml",
            "--dry-run"
        );

        using var run = new DdramProcess(
            _user.Folder.Root,
            ["run", "mes modèles/tâche 1.yaml", "--out", "résultat 1", "--device", "cpu"],
            new Dictionary<string, string> { ["LC_ALL"] = locale, ["LANG"] = locale }
        );
        await run.ExitsWithAsync(0);

        Assert.Contains($"({_user.Result("résultat 1").GetProperty("id")})", strict);
        Assert.Contains("résultat 1", run.Output);
        Assert.Contains(",0.002,", File.ReadAllText(_user.Folder["résultat 1/results.csv"]));
    }
}
