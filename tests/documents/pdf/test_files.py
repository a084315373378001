"""Files that are written by hand: fonts that lie, and each cause of refusal."""

import logging
import zlib
from pathlib import Path
from random import Random

import matplotlib
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.ttLib import TTFont

from verify.documents import pdf
from verify.documents.document import Paragraph, Unread
from verify.documents.pdf import opening, page, unpacking
from verify.documents.spans import formulas_in, text_of, walk
from verify.papers.files import InputError

TEXT = b"BT /T 10 Tf 72 700 Td (The rate of infection is constant in this model.) Tj ET\n"
PICTURE = b"q 612 0 0 792 0 0 cm /P Do Q\n"


def stream(data, entries=b""):
    return b"<<%s/Length %d>>\nstream\n%s\nendstream" % (entries, len(data), data)


def write(folder, contents, extra=(), trailer=b""):
    """A page for each content. The extra objects have the numbers from 4; the first is the font /M or the form /F."""
    first = 4 + len(extra)
    kids = b" ".join(b"%d 0 R" % (first + 2 * k) for k in range(len(contents)))
    fonts = b"".join(
        b"/%s<</Type/Font/Subtype/Type1/BaseFont/%s>>" % pair
        for pair in [(b"T", b"Times-Roman"), (b"I", b"Times-Italic"), (b"S", b"Symbol")]
    )
    objects = [
        b"<</Type/Catalog/Pages 2 0 R>>",
        b"<</Type/Pages/Kids[%s]/Count %d/MediaBox[0 0 612 792]" % (kids, len(contents))
        + b"/Resources<</Font<<%s/M 4 0 R>>/XObject<</P 3 0 R/F 4 0 R>>>>>>" % fonts,
        stream(b"\0", b"/Subtype/Image/Width 1/Height 1/BitsPerComponent 8/ColorSpace/DeviceGray"),
        *extra,
    ]
    for content in contents:
        objects.append(b"<</Type/Page/Parent 2 0 R/Contents %d 0 R>>" % (len(objects) + 2))
        objects.append(content if content.startswith(b"<<") else stream(content))
    data, table = b"%PDF-1.4\n", b"0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += b"%010d 00000 n \n" % len(data)
        data += b"%d 0 obj\n%s\nendobj\n" % (number, body)
    size = len(objects) + 1
    end = b"xref\n0 %d\n%strailer\n<</Size %d/Root 1 0 R%s>>\n" % (size, table, size, trailer)
    (folder / "paper.pdf").write_bytes(data + end + b"startxref\n%d\n%%%%EOF\n" % len(data))
    return folder / "paper.pdf"


def refusal(path):
    with pytest.raises(InputError) as caught:
        pdf.read(path)
    assert caught.value.file == str(path)
    return caught.value.cause


def disguised(name, glyphs):
    """The objects of a font in which each glyph name has the outline of another character."""
    source = TTFont(Path(matplotlib.get_data_path(), "fonts", "ttf", "STIXGeneralItalic.ttf"))
    outlines, programs = source.getGlyphSet(), {".notdef": T2CharStringPen(500, None).getCharString()}
    for glyph, character in glyphs.items():
        pen = T2CharStringPen(700, outlines)
        outlines[source.getBestCmap()[ord(character)]].draw(pen)
        programs[glyph] = pen.getCharString()
    builder = FontBuilder(1000, isTTF=False)
    builder.setupGlyphOrder(list(programs))
    builder.setupCFF(name, {}, programs, {})
    builder.font.recalcBBoxes = False
    program = builder.font["CFF "].compile(builder.font)
    font = (
        b"<</Type/Font/Subtype/Type1/BaseFont/%s/Encoding/WinAnsiEncoding/FirstChar 0/Widths[%s]/FontDescriptor 5 0 R>>"
    )
    return [font % (name.encode(), b"700 " * 256), b"<</Flags 4/FontFile3 6 0 R>>", stream(program, b"/Subtype/Type1C")]


def formulas(path):
    return [formula for block in walk(pdf.read(path).blocks) for formula in formulas_in(block)]


@pytest.mark.parametrize(
    ("glyphs", "tex"),
    [
        ({"b": "β", "c": "γ", "m": "ν"}, r"x = \beta\gamma\nu"),
        ({"b": "β", "c": "ψ", "m": "μ"}, r"x = \beta\psi\mu"),
        ({"b": "b", "c": "c", "m": "m"}, "x = bcm"),
    ],
)
def test_the_outlines_choose_among_the_known_layouts(tmp_path, glyphs, tex):
    content = TEXT + b"BT /I 10 Tf 250 670 Td (x) Tj /S 10 Tf ( = ) Tj /M 10 Tf (bcm) Tj ET"
    (formula,) = formulas(write(tmp_path, [content], disguised("AdvXY12", glyphs)))
    assert (formula.tex, formula.doubt) == (tex, "")


def test_a_font_that_agrees_with_no_layout_marks_its_formula(tmp_path):
    content = TEXT + b"BT /I 10 Tf 250 670 Td (x) Tj /S 10 Tf ( = ) Tj /M 10 Tf (bcm) Tj ET"
    (formula,) = formulas(write(tmp_path, [content], disguised("AdvXY12", {"b": "ω", "c": "Λ", "m": "ξ"})))
    assert "AdvXY12" in formula.doubt


def test_a_font_that_only_numbers_its_glyphs_is_not_believed(tmp_path):
    font = disguised("CambriaMath", {"dollar": "R", "parenleft": "ω", "asterisk": "N", "equal": "="})
    line = b"BT /M 10 Tf 250 %d Td ($=\\(*) Tj ET "
    (formula,) = formulas(write(tmp_path, [TEXT + line % 670], font))
    assert formula.tex == "\ufffd = \ufffd\ufffd" and "CambriaMath" in formula.doubt
    message = refusal(write(tmp_path, [TEXT + b"".join(line % y for y in range(600, 680, 16))], font))
    assert "cannot be decoded" in message and "the Word file" in message


def test_drawn_bars_and_roots_and_glyphs_printed_twice(tmp_path):
    content = TEXT + (
        b"BT /I 10 Tf 250 660 Td (R) Tj 0.2 0 Td (R) Tj /S 10 Tf ( = ) Tj ET "
        b"BT /S 10 Tf 279 667 Td (b) Tj 0.5 -14 Td (g) Tj ET 278 662.3 8 0.5 re f "
        b"269 659 m 271 660 l 274 649 l 277 677 l 287 677 l S"
    )
    assert [(one.tex, one.doubt) for one in formulas(write(tmp_path, [content]))] == [
        (r"R = \sqrt{\frac{\beta}{\gamma}}", "")
    ]


def test_a_picture_within_a_formula_marks_it(tmp_path):
    content = TEXT + b"BT /I 10 Tf 250 660 Td (R) Tj /S 10 Tf ( = a) Tj ET q 30 0 0 10 275 658 cm /P Do Q"
    assert [bool(one.doubt) for one in formulas(write(tmp_path, [content]))] == [True]


def test_strings_forms_and_inline_pictures(tmp_path):
    form = stream(b"BT /T 10 Tf 0 0 Td (it (nests\\040) \\164oo) Tj ET /F Do", b"/Subtype/Form/BBox[0 -5 200 20]")
    content = b"% (a comment\nq 1 0 0 1 9 9 cm BI /W 2 /H 1 /BPC 8 /CS /G ID (( EI Q\n"
    content += b"BT /T 10 Tf 72 700 Td [<416e64> -300 (so)] TJ ET 1 0 0 1 103 700 cm /F Do"
    path = write(tmp_path, [content], [form])
    (paragraph,) = pdf.read(path).blocks
    assert text_of(paragraph.spans) == "And so it (nests ) too"


@pytest.mark.parametrize(
    ("contents", "cause"),
    [
        ([PICTURE], "a scan"),
        ([PICTURE + TEXT.replace(b"BT", b"BT 3 Tr") * 9], "a scan"),
        ([b"0 0 m 5 9 7 7 9 0 c f"], "drawn as shapes"),
        ([b""], "has no text"),
        ([b"BT /T 10 Tf 72 700 Td (%s) Tj ET" % (b"\\001\\002\\003" * 20)], "fonts do not say"),
    ],
)
def test_a_file_without_legible_text_is_refused_with_its_cause(tmp_path, contents, cause):
    message = refusal(write(tmp_path, contents))
    assert cause in message and "JATS XML or the LaTeX source" in message


def test_one_scanned_page_is_listed_and_loses_nothing_else(tmp_path):
    blocks = pdf.read(write(tmp_path, [TEXT, PICTURE])).blocks
    assert [(type(block), block.place.page) for block in blocks] == [(Paragraph, 1), (Unread, 2)]


def test_encrypted_broken_and_other_files(tmp_path):
    lock = b"/Encrypt<</Filter/Standard/V 1/R 2/P -4/O(%s)/U(%s)>>/ID[(a)(a)]" % (b"o" * 32, b"u" * 32)
    path = write(tmp_path, [TEXT], trailer=lock)
    assert "encrypted" in refusal(path)
    for data, cause in [(b"%PDF-1.4\n1 0 obj <<", "damaged"), (b"", "empty"), (b"<html>Sign in", "a web page")]:
        path.write_bytes(data)
        assert cause in refusal(path)
    assert refusal(tmp_path / "absent.pdf") == "no such file"


def test_the_limits_hold(tmp_path, monkeypatch):
    assert f"{opening.MAX_PAGES} pages" in refusal(write(tmp_path, [b""] * (opening.MAX_PAGES + 1)))
    assert "glyphs" in refusal(write(tmp_path, [b"BT /T 1 Tf (%s) Tj ET" % (b"a" * 300_000)]))
    monkeypatch.setattr(unpacking, "MAX_UNPACKED", 2_000_000)
    monkeypatch.setattr(page, "MAX_CONTENT", 1_000_000)
    bomb, twice = zlib.compress(zlib.compress(b" " * 3_000_000)), b"/Filter[/FlateDecode/FlateDecode]"
    assert "unpacks to more than the limit of 2 MB" in refusal(write(tmp_path, [stream(bomb, twice)]))
    assert "unpacks" in refusal(write(tmp_path, [TEXT], [stream(bomb, twice + b"/Type/ObjStm/N 1/First 4")]))
    assert "limit of 1 MB" in refusal(write(tmp_path, [b"/F Do " * 999], [stream(b" " * 999, b"/Subtype/Form")]))


def test_damage_anywhere_gives_a_document_or_a_message_and_no_log(tmp_path, caplog):
    content = TEXT + b"BT /I 10 Tf 250 670 Td (x) Tj /S 10 Tf ( = ) Tj /M 10 Tf (bc) Tj ET 250 668 9 0.5 re f"
    whole = (path := write(tmp_path, [content], disguised("AdvXY12", {"b": "β", "c": "γ"}))).read_bytes()
    random, outcomes = Random(1), set()
    caplog.set_level(logging.WARNING)
    caplog.clear()
    for _ in range(25):
        start = random.randrange(9, len(whole))
        path.write_bytes(whole[:start] + random.randbytes(6) + whole[start + random.choice((6, 6, 300)) :])
        try:
            outcomes.add(pdf.read(path).format)
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"PDF", "refused"} and not caplog.records
