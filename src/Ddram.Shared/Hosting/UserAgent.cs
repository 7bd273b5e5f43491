using Azure.Core;
using Azure.Core.Pipeline;
using Ddram.Jobs;

namespace Ddram.Shared.Hosting;

/// <summary>Some hosts and proxies refuse an HTTP request that does not say which program sent it.</summary>
internal static class UserAgent
{
    public static string Value { get; } = $"ddram/{Versions.Product}";

    /// <summary>Makes an Azure client send this in place of the SDK's own, which describes the user's system.</summary>
    public static T WithUserAgent<T>(this T options)
        where T : ClientOptions
    {
        options.Diagnostics.IsTelemetryEnabled = false;
        options.AddPolicy(new Policy(), HttpPipelinePosition.PerCall);
        return options;
    }

    private sealed class Policy : HttpPipelineSynchronousPolicy
    {
        public override void OnSendingRequest(HttpMessage message) =>
            message.Request.Headers.SetValue(HttpHeader.Names.UserAgent, Value);
    }
}
