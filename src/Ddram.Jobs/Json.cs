using System.Security.Cryptography;
using System.Text.Encodings.Web;
using System.Text.Json;
using System.Text.Json.Serialization;
using System.Text.Json.Serialization.Metadata;
using Ddram.Jobs.Resolved;

namespace Ddram.Jobs;

/// <summary>The one JSON dialect of the store, the API and results.</summary>
internal static class Json
{
    /// <summary>Nulls are left out, so that a new optional key changes no existing hash.</summary>
    public static JsonSerializerOptions Compact { get; } =
        new(JsonSerializerDefaults.Web)
        {
            DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
            NumberHandling = JsonNumberHandling.Strict,
            TypeInfoResolver = new DefaultJsonTypeInfoResolver { Modifiers = { ModelJson.Flatten } },
            Converters = { new JsonStringEnumConverter(JsonNamingPolicy.KebabCaseLower) },
        };

    /// <summary>For files that people read. It escapes no markup, so it must never be pasted into a page.</summary>
    public static JsonSerializerOptions Readable { get; } =
        new(Compact)
        {
            DefaultIgnoreCondition = JsonIgnoreCondition.Never,
            Encoder = JavaScriptEncoder.UnsafeRelaxedJsonEscaping,
            WriteIndented = true,
            NewLine = "\n",
        };

    public static byte[] Write<T>(T value) => JsonSerializer.SerializeToUtf8Bytes(value, Compact);

    public static T Read<T>(ReadOnlySpan<byte> bytes) =>
        JsonSerializer.Deserialize<T>(bytes, Compact) ?? throw new JsonException($"A {typeof(T).Name} is null.");

    /// <summary>The first hexadecimal digits of the SHA-256 of a value's JSON.</summary>
    public static string Hash<T>(T value, int digits) =>
        Convert.ToHexStringLower(SHA256.HashData(Write(value)))[..digits];
}
