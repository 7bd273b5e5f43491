using System.Text.RegularExpressions;
using Ddram.Models.Checkpoints;
using Ddram.Sampling.Conventions;

namespace Ddram.Models.Families.Transformers;

/// <summary>
/// Every fork has names of its own for its settings. One that Ddram does not know, and whose name suggests that it
/// changes the noise or the prediction, is named to the user.
/// </summary>
internal static partial class UnreadSettings
{
    private const int MostNamed = 4;

    // These say what a stock trainer does anyway.
    private static readonly string[] Harmless = ["False", "0", "linear", "uniform", "constant", "1000"];

    /// <summary>Call it once all else has been read from the settings.</summary>
    public static IEnumerable<string> Warnings(TrainingSettings settings, Convention job)
    {
        var jobSaysAll = job.Predicts is not null && (job.Betas is not null || job.Time is not null);
        var doubtful = settings.Unread.Where(IsDoubtful).Take(MostNamed).ToList();
        if (doubtful.Count > 0 && !jobSaysAll)
        {
            yield return $"It has {string.Join(", ", doubtful)}, which Ddram does not know and passes over. "
                + "To say how it was trained, give the model's 'predicts', with 'betas' or 'time'.";
        }
    }

    private static bool IsDoubtful(Setting setting) =>
        OfNoiseOrPrediction().IsMatch(setting.Key)
        && !OfOptimisation().IsMatch(setting.Key)
        && !Harmless.Contains(setting.Text, StringComparer.OrdinalIgnoreCase);

    [GeneratedRegex(
        @"pred|schedul|snr|param[e]?tri[sz]|parameteri[sz]|beta_?(min|max)|(^|\W)timesteps$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex OfNoiseOrPrediction();

    [GeneratedRegex(
        "lr|learning|warmup|ema|weight|gamma|min_?snr|sampl|scheduler$|dir$|path$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex OfOptimisation();
}
