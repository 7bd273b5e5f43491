using System.Net;
using System.Text.Json;
using Ddram.Coordinator.Results;
using Ddram.Jobs;
using Ddram.Shared.Hosting;
using Ddram.Shared.Storage;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Diagnostics;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Http.Features;
using Microsoft.AspNetCore.Mvc;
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
            .ConfigureHttpJsonOptions(options => UseOurDialect(options.SerializerOptions))
            .AddOpenApi(options =>
            {
                options.AddDocumentTransformer((document, _, _) => DescribeApiAsync(document));
                options.AddSchemaTransformer(
                    (schema, context, _) => ScoreSchema.DescribeAsync(schema, context.JsonTypeInfo.Type)
                );
            });

    /// <summary>Also limits the size of a request's body. An upload raises that limit for itself.</summary>
    public static void RequireTokenBeyondLoopback(this WebApplicationBuilder builder, HostSettings settings) =>
        builder.WebHost.ConfigureKestrel(kestrel =>
        {
            // JSON may spell one character of a job file in six.
            kestrel.Limits.MaxRequestBodySize = 8L * Limits.JobFileBytes;

            // Kestrel passes every address through this before it binds, whichever setting named it.
            kestrel.ConfigureEndpointDefaults(listener => CheckEndpoint(listener.IPEndPoint, settings));
        });

    /// <summary>Gives every refusal as problem details. The text of an unforeseen error stays in the log.</summary>
    public static IApplicationBuilder UseProblems(this IApplicationBuilder app)
    {
        var options = new ExceptionHandlerOptions
        {
            ExceptionHandler = SendProblemAsync,
            AllowStatusCode404Response = true,
            SuppressDiagnosticsCallback = failure =>
                Describe(failure.Exception).Status < StatusCodes.Status500InternalServerError,
        };
        return app.UseExceptionHandler(options).UseStatusCodePages();
    }

    private static void UseOurDialect(JsonSerializerOptions options)
    {
        options.Converters.Add(Json.Compact.Converters[0]);
        options.NumberHandling = Json.Compact.NumberHandling;
        options.RespectNullableAnnotations = true;
        options.RespectRequiredConstructorParameters = true;
    }

    private static Task DescribeApiAsync(OpenApiDocument document)
    {
        document.Info = new OpenApiInfo { Title = "Ddram", Version = "1" };
        var bearer = new OpenApiSecurityScheme { Type = SecuritySchemeType.Http, Scheme = "bearer" };
        document.AddComponent<IOpenApiSecurityScheme>("token", bearer);
        document.Security = [new() { [new OpenApiSecuritySchemeReference("token", document)] = [] }];
        return Task.CompletedTask;
    }

    private static void CheckEndpoint(IPEndPoint? endpoint, HostSettings settings)
    {
        if (settings.Token is null && endpoint is not null && !IPAddress.IsLoopback(endpoint.Address))
        {
            throw new InputException(
                $"Listening on {endpoint} would open the API to the network. Set Ddram__Token, or listen on 127.0.0.1."
            );
        }
    }

    private static Task SendProblemAsync(HttpContext context)
    {
        var error = context.Features.Get<IExceptionHandlerFeature>()?.Error;
        var (status, detail) = Describe(error);
        var problem = new ProblemDetails { Status = status, Detail = detail };
        if (error is InputException mistake)
        {
            MistakeFields.Write(mistake, problem);
        }

        return TypedResults.Problem(problem).ExecuteAsync(context);
    }

    // The binding of a JSON body sets this status and gives no cause.
    private static void StateBodyLimit(ProblemDetailsContext context)
    {
        if (context.ProblemDetails.Status == StatusCodes.Status413PayloadTooLarge)
        {
            var limit = context.HttpContext.Features.Get<IHttpMaxRequestBodySizeFeature>()?.MaxRequestBodySize;
            context.ProblemDetails.Detail = $"This request's body may hold at most {limit} bytes.";
        }
    }

    private static (int Status, string Detail) Describe(Exception? error) =>
        error switch
        {
            UnknownJobException => (StatusCodes.Status404NotFound, error.Message),
            InputException => (StatusCodes.Status400BadRequest, error.Message),
            BadHttpRequestException bad => (bad.StatusCode, (bad.InnerException as JsonException ?? error).Message),
            ChunkLostException => (StatusCodes.Status409Conflict, error.Message),
            // 503 would have a client try again, which cannot help.
            UnreadableObjectException => (StatusCodes.Status500InternalServerError, error.Message),
            IOException => (StatusCodes.Status503ServiceUnavailable, error.Message),
            _ => (StatusCodes.Status500InternalServerError, "The coordinator met an error. Its log has the details."),
        };
}
