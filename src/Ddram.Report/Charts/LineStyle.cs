namespace Ddram.Report.Charts;

/// <summary>
/// How a chart's nth line looks. The numbers of colours and markers are coprime, so neighbours differ in both and 56
/// lines in at least one.
/// </summary>
/// <param name="IsOpen">Dashed, with large hollow markers, so that a line beneath shows through.</param>
/// <param name="IsGuide">Without markers: a line to judge the others by.</param>
internal readonly record struct LineStyle(int Index, bool IsOpen = false, bool IsGuide = false)
{
    // Okabe and Ito's colours for colour-blind readers, without the yellow, which is faint on white.
    private static readonly string[] Colours =
    [
        "#0072B2",
        "#D55E00",
        "#009E73",
        "#CC79A7",
        "#E69F00",
        "#56B4E9",
        "#333333",
    ];

    // Circle, square, triangle, diamond, triangle down, plus, cross and triangle right, about the origin.
    private static readonly string[] Markers =
    [
        "M-3.6 0a3.6 3.6 0 1 0 7.2 0a3.6 3.6 0 1 0-7.2 0z",
        "M-3.2-3.2h6.4v6.4h-6.4z",
        "M0-4.8L4.4 3H-4.4z",
        "M0-4.8L4.4 0 0 4.8-4.4 0z",
        "M0 4.8L4.4-3H-4.4z",
        "M-1.4-4.6h2.8v3.2h3.2v2.8h-3.2v3.2h-2.8v-3.2h-3.2v-2.8h3.2z",
        "M0-2l2.3-2.3 2 2L2 0l2.3 2.3-2 2L0 2l-2.3 2.3-2-2L-2 0l-2.3-2.3 2-2z",
        "M4.8 0L-3 4.4V-4.4z",
    ];

    private static readonly string[] Dashes = ["none", "6 3", "2 3"];

    public static LineStyle Dashed => new(Colours.Length, IsGuide: true);

    public static LineStyle Dotted => new(2 * Colours.Length, IsGuide: true);

    public string Colour => IsGuide ? "#777777" : Colours[Index % Colours.Length];

    /// <summary>Lets a page change the colour for its dark theme.</summary>
    public string Class => $"colour{Index % Colours.Length}";

    public string Marker => Markers[Index % Markers.Length];

    public string Dash => IsOpen ? "5 7" : Dashes[Index / Colours.Length % Dashes.Length];

    /// <summary>
    /// A style for each label. Where there are several families and the dashes suffice, a family has one colour and its
    /// members differ by dash.
    /// </summary>
    public static Dictionary<string, LineStyle> For(IReadOnlyList<(string Label, string? Family)> lines)
    {
        var families = lines.GroupBy(line => line.Family).ToList();
        var colourEachFamily =
            families.Count > 1
            && families.Count <= Colours.Length
            && families.TrueForAll(family => family.Count() <= Dashes.Length);
        if (!colourEachFamily)
        {
            return lines.Index().ToDictionary(line => line.Item.Label, line => new LineStyle(line.Index));
        }

        var styles = new Dictionary<string, LineStyle>();
        foreach (var (colour, family) in families.Index())
        {
            foreach (var (dash, line) in family.Index())
            {
                styles.Add(line.Label, new LineStyle(colour + (dash * Colours.Length)));
            }
        }

        return styles;
    }
}
