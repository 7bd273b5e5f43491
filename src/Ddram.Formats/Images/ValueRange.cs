using System.Globalization;

namespace Ddram.Formats.Images;

/// <summary>The stored values that stand for black and for white.</summary>
internal sealed record ValueRange(double Low, double High)
{
    /// <summary>Reads "LOW,HIGH". Null unless those are finite numbers, with LOW below HIGH.</summary>
    public static ValueRange? Parse(string text)
    {
        // A page may have given the user a typographic minus.
        var parts = text.Replace('\u2212', '-').Trim().Trim('[', ']', '(', ')').Split(',');
        if (
            parts.Length != 2
            || !double.TryParse(parts[0], CultureInfo.InvariantCulture, out var low)
            || !double.TryParse(parts[1], CultureInfo.InvariantCulture, out var high)
        )
        {
            return null;
        }

        return low < high && double.IsFinite(high - low) ? new ValueRange(low, high) : null;
    }

    public byte ToByte(double value) => (byte)Math.Clamp((255 * (value - Low) / (High - Low)) + 0.5, 0, 255);

    public override string ToString() => $"{Low} to {High}";
}
