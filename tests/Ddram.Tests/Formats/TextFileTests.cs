using System.Text;
using Ddram.Formats;

namespace Ddram.Tests.Formats;

public sealed class TextFileTests
{
    public static MatrixTheoryData<string, bool> Encodings =>
        new(["utf-8", "utf-16", "utf-16BE", "utf-32", "utf-32BE"], [false, true]);

    [Theory]
    [MemberData(nameof(Encodings))]
    public void Unicode_is_decoded_with_or_without_a_mark(string name, bool marked)
    {
        var encoding = Encoding.GetEncoding(name);

        Assert.Equal(
            "name: Fréchet σ 🙂\neta: 1\n",
            TextFile.Decode([
                .. marked ? encoding.Preamble : [],
                .. encoding.GetBytes("name: Fréchet σ 🙂\r\neta: 1\r\n\u001A"),
            ])
        );
    }

    [Fact]
    public void A_code_page_is_refused_with_the_line() =>
        Assert.Contains(
            "line 2",
            Assert
                .Throws<InvalidDataException>(() => TextFile.Decode(Encoding.Latin1.GetBytes("eta: 1\nname: Fréchet")))
                .Message
        );
}
