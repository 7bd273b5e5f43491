using Ddram.Shared.Hosting;
using Microsoft.Extensions.Configuration;

namespace Ddram.Tests.Deployment;

internal static class Settings
{
    public static IEnumerable<string> OfHosts =>
        typeof(HostSettings)
            .GetProperties()
            .Select(property => $"Ddram__{property.Name}")
            .Concat(["ConnectionStrings__Broker", "ConnectionStrings__Store", "ASPNETCORE_URLS"]);

    /// <summary>
    /// Reads an environment as a host does, and fails on a variable that a host would ignore or a value that it would
    /// refuse.
    /// </summary>
    public static HostSettings Read(IReadOnlyDictionary<string, string> environment)
    {
        Assert.Empty(environment.Keys.Except(OfHosts));
        var settings = environment.ToDictionary(
            variable => variable.Key.Replace("__", ":", StringComparison.Ordinal),
            string? (variable) => variable.Value
        );
        return HostSetup.ReadSettings(new ConfigurationBuilder().AddInMemoryCollection(settings).Build());
    }

    /// <summary>The longest that a host takes to end after SIGTERM.</summary>
    public static double SecondsToStop(this HostSettings settings) => settings.DrainTimeout.TotalSeconds + 15;
}
