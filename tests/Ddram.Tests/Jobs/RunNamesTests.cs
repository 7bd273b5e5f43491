using Ddram.Coordinator.Submission;
using Ddram.Tests.JobFiles;

namespace Ddram.Tests.Jobs;

public sealed class RunNamesTests
{
    [Fact]
    public void A_name_gains_only_the_keys_that_tell_it_from_its_like() =>
        Assert.Equal(
            ["rmd-ou-nfe16-eta0", "rmd-ou-nfe16-eta0.5", "euler-edm-nfe8", "euler-edm-nfe8-2"],
            Names("[{process: ou, nfe: 16, eta: [0, 0.5]}, {solver: euler, nfe: [8, 8]}]")
        );

    [Fact]
    public void No_two_runs_share_a_folder_even_when_their_names_are_cut_or_rounded()
    {
        var names = Names(
            """
            {nfe: [4, 4], eta: [0.1234567890123, 1], rho: [7.000000000001, 7], truncation: [0.333333333333333, 1], sigmaMin: [0.1, 0.10000001],
             sigmaMax: [40, 80], stopEarly: [true, false], churn: {amount: [0.123456789012345, 1], noise: [1.00000000000001, 1]}}
            """
        );

        Assert.Equal(512, names.Distinct(StringComparer.OrdinalIgnoreCase).Count());
        Assert.All(names, name => Assert.Matches("^[a-z][a-z0-9.+-]{1,130}$", name));
    }

    private static List<string> Names(string sampler) =>
        [
            .. RunNames.For([
                .. SamplingJob
                    .Parse($"{{model: m, seeds: 0, sampler: {sampler}}}", "job")
                    .Samplers.Select(request => request.Resolve(null))
                    .Select(sampler => (sampler.Options, sampler.Nfe)),
            ]),
        ];
}
