using System.Net;
using System.Text.Json;
using Ddram.Coordinator.Results;
using Ddram.Shared;
using Ddram.Shared.Hosting;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.OpenApi;

namespace Ddram.Coordinator.Api;

internal static class ApiSetup
{
    public static IServiceCollection AddApi(this IServiceCollection services) =>
        services
            .AddProblemDetails(options => options.CustomizeProblemDetails = StateBodyLimit)
            .Configure<RouteHandlerOptions>(options => options.ThrowOnBadRequest = true)
            .ConfigureHttpJsonOptions(options =>
            {
                options.SerializerOptions.Converters.Add(Json.Compact.Converters[0]);
                options.SerializerOptions.NumberHandling = Json.Compact.NumberHandling;
                options.SerializerOptions.RespectNullableAnnotations = options
                    .SerializerOptions
                    .RespectRequiredConstructorParameters = true;
            })
            .AddOpenApi(options =>
                options.AddDocumentTransformer(
                    (document, _, _) =>
                    {
                        document.Info = new OpenApiInfo { Title = "Ddram", Version = "1" };
                        document.AddComponent<IOpenApiSecurityScheme>(
                            "token",
                            new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" }
                        );
                        document.Security = [new() { [new OpenApiSecuritySchemeReference("token", document)] = [] }];
                        return Task.CompletedTask;
                    }
                )
            );

    /// <summary>Kestrel passes every address through this before it binds, whichever setting named it.</summary>
    public static void RequireTokenBeyondLoopback(this WebApplicationBuilder builder, HostSettings settings) =>
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            // JSON may spell one character of a job file in six.
            kestrel.Limits.MaxRequestBodySize = 8L * Limits.JobFileBytes;
            kestrel.ConfigureEndpointDefaults(listener =>
            {
                if (
                    settings.Token is null
                    && listener.IPEndPoint is { } endpoint
                    && !IPAddress.IsLoopback(endpoint.Address)
                )
                {
                    throw new InputException(
                        $"Listening on {endpoint} would open the API to the network. Set Ddram__Token, or listen on 127.0.0.1."
                    );
                }
            });
        });

    /// <summary>Gives every refusal as problem details. The text of an unforeseen error stays in the log.</summary>
    public static IApplicationBuilder UseProblems(this IApplicationBuilder app) =>
        app.UseExceptionHandler(
                new ExceptionHandlerOptions
                {
                    ExceptionHandler = context =>
                    {
                        var (status, detail) = Describe(
                            context.Features.Get<Microsoft.AspNetCore.Diagnostics.IExceptionHandlerFeature>()?.Error
                        );
                        return TypedResults.Problem(detail, statusCode: status).ExecuteAsync(context);
                    },
                    AllowStatusCode404Response = true,
                    SuppressDiagnosticsCallback = failure =>
                        Describe(failure.Exception).Status < StatusCodes.Status500InternalServerError,
                }
            )
            .UseStatusCodePages();

    // The binding of a JSON body sets this status and gives no cause.
    private static void StateBodyLimit(ProblemDetailsContext context)
    {
        if (context.ProblemDetails.Status == StatusCodes.Status413PayloadTooLarge)
        {
            context.ProblemDetails.Detail =
                $"This request's body may hold at most {context.HttpContext.Features.Get<IHttpMaxRequestBodySizeFeature>()?.MaxRequestBodySize} bytes.";
        }
    }

    private static (int Status, string Detail) Describe(Exception? error) =>
        error switch
        {
            UnknownJobException => (StatusCodes.Status404NotFound, error.Message),
            InputException => (StatusCodes.Status400BadRequest, error.Message),
            BadHttpRequestException bad => (bad.StatusCode, (bad.InnerException as JsonException ?? error).Message),
            ChunkLostException => (StatusCodes.Status409Conflict, error.Message),
            IOException => (StatusCodes.Status503ServiceUnavailable, error.Message),
            _ => (StatusCodes.Status500InternalServerError, "The coordinator met an error. Its log has the details."),
        };
}
