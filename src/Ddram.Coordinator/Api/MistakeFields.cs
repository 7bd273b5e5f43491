using System.Text.Json;
using Ddram.Jobs;
using Microsoft.AspNetCore.Mvc;

namespace Ddram.Coordinator.Api;

/// <summary>How the parts of a mistake travel in a refusal, beside the whole message in its <c>detail</c>.</summary>
internal static class MistakeFields
{
    private const string Problem = "problem";
    private const string Line = "line";
    private const string Key = "key";

    public static void Write(InputException mistake, ProblemDetails refusal)
    {
        refusal.Extensions[Problem] = mistake.Problem;
        refusal.Extensions[Line] = mistake.Line;
        refusal.Extensions[Key] = mistake.Key;
    }

    /// <summary>Null if the refusal has only its message, as that of a coordinator before 0.3.0 has.</summary>
    public static InputException? Read(ProblemDetails refusal)
    {
        if (Field(Problem, JsonValueKind.String)?.GetString() is not { } problem)
        {
            return null;
        }

        return new InputException(problem, Field(Line, JsonValueKind.Number)?.GetInt64())
        {
            Key = Field(Key, JsonValueKind.String)?.GetString(),
        };

        JsonElement? Field(string name, JsonValueKind kind) =>
            refusal.Extensions.TryGetValue(name, out var value) && value is JsonElement json && json.ValueKind == kind
                ? json
                : null;
    }
}
