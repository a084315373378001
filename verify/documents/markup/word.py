"""A Word file (.docx), with its tracked changes accepted."""

import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element

from verify.documents.document import (
    NOWHERE,
    Block,
    Comment,
    Display,
    Document,
    Heading,
    Paragraph,
    Place,
    Proof,
    Spans,
    Table,
    Theorem,
    Unread,
)
from verify.documents.glyphs import SYMBOL_FONT
from verify.documents.inline import RELATED, Run, with_formulas
from verify.documents.markdown import DIRECTIVE
from verify.documents.markup import omml, paragraphs
from verify.documents.markup.paragraphs import NUMBER, Part
from verify.documents.markup.tree import MAX_BYTES, parse, text_in
from verify.documents.spans import joined, place_of, text_of
from verify.documents.structure import structured
from verify.papers.files import InputError

MATHTYPE = "it is an object of MathType or of the old Equation Editor"
PICTURE = "the file has only a picture of it"
UNSEEN = ("del", "moveFrom", "Fallback", "pPr", "rPr")
TALLEST_FORMULA = 12_700 * 60  # 60 points; a taller picture is a figure


def read(path: Path) -> Document:
    body, styles, comments, core = _unpacked(path, "word/document", "word/styles", "word/comments", "docProps/core")
    reader = _Reader(styles, comments)
    blocks = structured(reader.blocks(next(body.iter("body"), body)), headings=True)
    advice = "convert them to Word's own equations, or give a PDF of the document"
    paragraphs.require_formulas(blocks, str(path), advice)
    blocks = _counted(blocks, Counter())
    return Document(str(path), "Word", blocks, reader.title or text_in(core.find("title")), tuple(reader.authors))


def _counted(blocks: tuple[Block, ...], counts: Counter[str]) -> tuple[Block, ...]:
    """With their positions as places, counted as a comment from outside counts them."""

    def at(spans: Spans, place: Place) -> Spans:
        return tuple(span if isinstance(span, str) else replace(span, place=place) for span in spans)

    def placed(block: Block) -> Block:
        if isinstance(block, Theorem | Proof):
            inner = _counted(block.blocks, counts)
            return replace(block, blocks=inner, place=place_of(inner[0]) if inner else NOWHERE)
        unit = {Display: "display", Table: "grid"}.get(type(block), "paragraph")
        counts[unit] += isinstance(block, Display | Table | Paragraph)
        place = Place(position=f"{unit} {max(1, counts[unit])}")
        if isinstance(block, Display):
            return replace(block, rows=tuple(replace(row, place=place) for row in block.rows))
        if isinstance(block, Table):
            return replace(block, rows=tuple(tuple(at(cell, place) for cell in row) for row in block.rows), place=place)
        if isinstance(block, Paragraph):
            return Paragraph(at(block.spans, place), place)
        return replace(block, place=place) if isinstance(block, Unread) else block

    return tuple(map(placed, blocks))


def _unpacked(path: Path, *names: str) -> list[Element]:
    try:
        with path.open("rb") as stream:
            if stream.read(4) == b"\xd0\xcf\x11\xe0":
                raise InputError("it has a password or Word's old format; save it as .docx without one", str(path))
        with zipfile.ZipFile(path) as archive:
            held = set(archive.namelist())
            if f"{names[0]}.xml" not in held:
                raise InputError("this archive is not a Word document", str(path))
            parts = []
            for name in (f"{name}.xml" for name in names):
                if name not in held:
                    parts.append(Element(""))
                    continue
                with archive.open(name) as packed:  # the size that the archive states may be false
                    parts.append(parse(packed.read(MAX_BYTES + 1), str(path)))
            return parts
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError):
        raise InputError("this is not a Word document, or it is damaged; save it again as .docx", str(path)) from None
    except OSError as error:
        raise InputError(error.strerror or "cannot be read", str(path)) from None


def _value(element: Element, path: str) -> str | None:
    found = element.find(path)
    return None if found is None else found.get("val", "on")


class _Reader:
    def __init__(self, styles: Element, comments: Element) -> None:
        self.styles = {one.get("styleId", ""): one for one in styles.iter("style")}
        self.comments = {one.get("id"): " ".join(map(_typed, one.iter("p"))) for one in comments.iter("comment")}
        self.title = ""
        self.authors: list[str] = []

    def blocks(self, parent: Element) -> list[Block]:
        blocks: list[Block] = []
        for child in parent:
            if child.tag == "p":
                blocks += self._paragraph(child)
            elif child.tag == "tbl":
                blocks += self._table(child)
            elif child.tag not in UNSEEN:
                blocks += self.blocks(child)
        return blocks

    def _paragraph(self, element: Element) -> list[Block]:
        style = self.styles.get(_value(element, "pPr/pStyle") or "", Element(""))
        name = (_value(style, "name") or "").lower()
        if name.startswith(("toc", "bibliography")):
            return []
        said = [DIRECTIVE.match(self.comments.get(one.get("id"), "")) for one in element.iter("commentReference")]
        blocks: list[Block] = [Comment(match[1].strip()) for match in said if match]
        pieces = list(_pieces(element))
        level = _value(element, "pPr/outlineLvl") or _value(style, "pPr/outlineLvl") or "9"
        if re.search(r"heading|title$|author", name) or level in "012345678":
            spans = with_formulas([part for piece in pieces for part in _inline(piece)], NOWHERE)
            if "author" in name:
                names = re.findall(r"[^\W\d_][^,\d^*]+", text_of(spans).replace(" and ", ","))
                self.authors += [one.strip() for one in names if "affil" not in name]
                return blocks
            self.title = self.title or text_of(spans) * name.endswith("title")
            return [*blocks, Heading(spans, int(level) % 9 + 1 if level.isdigit() else 1)] if spans else blocks
        listed = _value(element, "pPr/numPr/numId") not in (None, "0")
        line: list[Part | Element] = []
        for piece in [*pieces, Run("\n")]:
            ends = piece == Run("\n")
            if ends or (isinstance(piece, Element) and piece.tag == "oMathPara"):
                blocks += _line(line, listed)
                line, listed = [], False
            line += [] if ends else [piece]
        return blocks

    def _table(self, element: Element) -> list[Block]:
        rows = [list(row.findall("tc")) for row in element.findall("tr") if row.find("trPr/del") is None]
        cells = [[_cell(cell) for cell in row] for row in rows]
        numbered = any(_lays_out_equation(row) and any(NUMBER.fullmatch(text_of(one)) for one in row) for row in cells)
        if any(len(row) > 1 for row in rows) and not numbered and not all(map(_lays_out_equation, cells)):
            lost = paragraphs.pictures_in(tuple(span for row in cells for cell in row for span in cell), NOWHERE)
            return [Table(tuple(map(tuple, cells))), *lost]
        blocks: list[Block] = []
        for row, read in zip(rows, cells, strict=True):
            if len(row) > 1 and not _lays_out_equation(read):
                blocks.append(Paragraph(joined(span for cell in read for span in (*cell, " "))))
                continue
            numbers = [NUMBER.fullmatch(text_of(cell)) for cell in read]
            own = [
                block for cell, number in zip(row, numbers, strict=True) if not number for block in self.blocks(cell)
            ]
            label = next((number[1] for number in numbers if number), "")
            if own and all(isinstance(block, Display) for block in own):
                own = [Display(tuple(one for block in own if isinstance(block, Display) for one in block.rows))]
            blocks += [_numbered(block, label) for block in own]
        return blocks


def _numbered(block: Block, label: str) -> Block:
    if label and isinstance(block, Display):
        return paragraphs.labelled(block, label)
    return replace(block, what=f"Equation ({label})") if label and isinstance(block, Unread) else block


def _cell(cell: Element) -> Spans:
    parts = [part for one in cell.iter("p") for piece in (*_pieces(one), Run(" ")) for part in _inline(piece)]
    return with_formulas(parts, NOWHERE)


def _lays_out_equation(row: list[Spans]) -> bool:
    """Whether a row of a table holds only equations and their number."""
    spans = [span for cell in row if not NUMBER.fullmatch(text_of(cell)) for span in cell]
    return all(
        not span.strip(" .,;") if isinstance(span, str) else RELATED.search(span.tex) or span.tex == paragraphs.UNKNOWN
        for span in spans
    )


def _line(pieces: list[Part | Element], listed: bool) -> list[Block]:
    equations = [piece for piece in pieces if isinstance(piece, Element)]
    words = "".join(piece.text if isinstance(piece, Run) else "?" for piece in pieces if not isinstance(piece, Element))
    number = NUMBER.fullmatch(words)
    alone = bool(equations) and (number or not words.strip(" \t.,;\xa0"))
    if alone or (equations and equations[0].tag == "oMathPara"):
        shown = equations if alone else equations[:1]
        rows = [r" \\ ".join(map(omml.latex, one.iter("oMath"))) for one in shown]
        blocks = paragraphs.display(r" \hspace{1em} ".join(rows), NOWHERE, number[1] if number else "")
        return blocks if alone else blocks + _line([piece for piece in pieces if piece is not shown[0]], False)
    parts = [part for piece in pieces for part in _inline(piece)]
    return paragraphs.paragraph([Run("• "), *parts] if listed and parts else parts, NOWHERE, alone=True)


def _inline(piece: Part | Element) -> list[Part]:
    return paragraphs.formula(omml.latex(piece), NOWHERE) if isinstance(piece, Element) else [piece]


def _typed(element: Element) -> str:
    return "".join(part.text or "" for part in element.iter("t"))


def _pieces(parent: Element) -> Iterator[Part | Element]:
    """The runs and the equations of a paragraph. Word cuts words into runs at will, so like ones are joined."""
    pending = Run("")
    for piece in _raw_pieces(parent):
        if isinstance(piece, Run) and piece[1:] == pending[1:] and "\n" not in (piece.text, pending.text):
            pending = pending._replace(text=pending.text + piece.text)
            continue
        yield from [pending] * bool(pending.text)
        pending = piece if isinstance(piece, Run) else Run("")
        yield from [piece] * (not isinstance(piece, Run))
    yield from [pending] * bool(pending.text)


def _raw_pieces(parent: Element) -> Iterator[Part | Element]:
    for child in parent:
        if child.tag in ("oMath", "oMathPara"):
            yield child
        elif child.tag == "r":
            yield from _run(child)
        elif child.tag not in UNSEEN:
            yield from _raw_pieces(child)


def _run(run: Element) -> Iterator[Part]:
    def is_set(name: str) -> bool:
        return _value(run, f"rPr/{name}") not in (None, "0", "false")

    script = {"subscript": "_", "superscript": "^"}.get(_value(run, "rPr/vertAlign") or "", "")
    style = Run("", is_set("i"), script)
    symbolic = any(fonts.get("ascii") == "Symbol" for fonts in run.iterfind("rPr/rFonts"))
    for child in [] if is_set("vanish") or is_set("strike") else run:
        if child.tag == "t":
            yield style._replace(text="".join(_symbol(one) if symbolic else one for one in child.text or ""))
        elif child.tag == "sym" and re.fullmatch("[0-9A-Fa-f]{2,4}", code := child.get("char", "")):
            known = child.get("font") == "Symbol"
            yield style._replace(text=_symbol(chr(int(code, 16))) if known else "\ufffd")
        elif child.tag in ("tab", "br", "noBreakHyphen"):
            yield Run({"tab": " ", "br": "\n"}.get(child.tag, "-"))
        elif any(re.search("Equation|MathType", one.get("ProgID", "")) for one in child.iter("OLEObject")):
            yield paragraphs.unknown(MATHTYPE, NOWHERE)
        elif child.tag == "drawing" and (size := child.find("inline/extent")) is not None:
            height = size.get("cy", "")
            if height.isdecimal() and int(height[:12]) < TALLEST_FORMULA:
                yield paragraphs.unknown(PICTURE, NOWHERE)


def _symbol(character: str) -> str:
    plain = chr(ord(character) - 0xF000) if "\uf020" <= character <= "\uf0ff" else character
    return SYMBOL_FONT.get(plain, plain if plain.isascii() else character)
