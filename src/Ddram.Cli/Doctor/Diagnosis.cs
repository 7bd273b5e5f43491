using Ddram.Jobs;

namespace Ddram.Cli.Doctor;

internal enum Health
{
    Ok,

    /// <summary>It is not there, and nothing asked for it.</summary>
    Absent,

    Broken,
}

/// <summary>Whether one thing can be used, and if not, why.</summary>
internal sealed record Diagnosis(string Subject, Health Health, string Detail)
{
    /// <param name="use">Really uses the subject, and describes it.</param>
    /// <param name="ifRefused">What it means if that fails.</param>
    public static async Task<Diagnosis> OfAsync(
        string subject,
        Func<Task<string>> use,
        Health ifRefused = Health.Broken
    )
    {
        try
        {
            var detail = await use();
            return new Diagnosis(subject, Health.Ok, detail);
        }
        catch (Exception error)
            when (error is InputException or IOException or InvalidDataException or UnauthorizedAccessException)
        {
            return new Diagnosis(subject, ifRefused, error.Message);
        }
    }
}
