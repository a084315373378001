"""The glyphs, rules and drawings of the pages."""

from collections.abc import Iterable
from typing import Any

import playa
from playa.font import Font
from playa.pdftypes import LIT, ObjRef, PSLiteral, dict_value, list_value, resolve1, resolve_all

from verify.documents.pdf.atoms import Atom, Page, Shape
from verify.documents.pdf.characters import COMBINING, FENCES
from verify.documents.pdf.content import Interpreter, Stamp
from verify.documents.pdf.drawing import join_rules
from verify.documents.pdf.encodings import BAR, NEGATION
from verify.documents.pdf.fonts import Face
from verify.documents.pdf.unpacking import Exceeded

MAX_CONTENT = 40_000_000  # bytes of instructions on all pages, with each form as often as it is used
_BY_INK = frozenset([*COMBINING, NEGATION, BAR])


def pages_of(document: playa.Document, sources: Iterable[playa.Page]) -> list[Page]:
    reader = _Reader(document)
    stamped = [reader.read(number, source) for number, source in enumerate(sources, 1)]
    for face in reader.faces.values():
        try:
            face.settle()
        except Exception:  # a damaged font program must not lose the paper
            face.give_up()
    for page, stamps in stamped:
        page.atoms = _atoms(stamps, page)
        join_rules(page)
    return [page for page, _ in stamped]


class _Reader:
    def __init__(self, document: playa.Document) -> None:
        self.document = document
        self.faces: dict[int, Face] = {}
        self.room = MAX_CONTENT

    def read(self, number: int, source: playa.Page) -> tuple[Page, list[Stamp]]:
        shown = Shape(*source.mediabox).cut(Shape(*source.cropbox))
        source.mediabox = (shown.left, shown.top, shown.right, shown.bottom)
        page = Page(number, *((shown.height, shown.width) if source.rotate % 180 else (shown.width, shown.height)))
        interpreter = Interpreter(page, source.set_initial_ctm("screen", source.rotate), self)
        try:
            streams = [stream.buffer for stream in source.streams]
            self.spend(sum(map(len, streams)))
            interpreter.run(b"\n".join(streams), source.resources)
        except Exception:  # the library meets a damaged page or font with errors of every kind
            page.fault = "its content is damaged"
        return page, interpreter.stamps

    def face(self, reference: Any) -> Face:
        key = reference.objid if isinstance(reference, ObjRef) else -id(reference)
        if key not in self.faces:
            self.faces[key] = Face(_font(self.document, dict_value(reference)))
        return self.faces[key]

    def spend(self, size: int) -> None:
        self.room -= size + 200
        if self.room < 0:
            raise Exceeded(f"its pages hold more than the limit of {MAX_CONTENT // 10**6} MB of text and drawing")


def _font(document: playa.Document, spec: dict[str, Any]) -> Font:
    """The library follows no references within widths and encodings, and overrides fonts that have a standard name."""
    spec = _resolved(spec)
    if "DescendantFonts" in spec:
        spec["DescendantFonts"] = [_resolved(dict_value(one)) for one in list_value(spec["DescendantFonts"])]
    name = resolve1(spec.get("BaseFont"))
    described = resolve1(spec.get("FontDescriptor"))
    if "Widths" in spec and isinstance(described, dict) and any(key.startswith("FontFile") for key in described):
        spec["BaseFont"] = LIT("embedded")
    font = document.get_font(0, spec)
    if font.basefont == "unknown" and isinstance(name, PSLiteral):
        font.basefont = name.name
    return font


def _resolved(spec: dict[str, Any]) -> dict[str, Any]:
    return {key: resolve_all(value) if key in ("W", "Widths", "Encoding") else value for key, value in spec.items()}


def _atoms(stamps: list[Stamp], page: Page) -> list[Atom]:
    atoms: list[Atom] = []
    blank = False
    seen: dict[tuple[str, int, int], tuple[float, float]] = {}
    number, width, height = page.number, page.width, page.height
    for order, (sign, x, y, wide, high, slanted) in enumerate(stamps):
        text, wide, high = sign.text, wide * sign.em, high * sign.em
        blank, after_blank = not text, blank
        if not text or high < 1 or not (0 <= x <= width and 0 <= y <= height):
            continue
        key = (text, int(x) >> 3, int(y) >> 3)
        if (twin := seen.get(key)) and abs(x - twin[0]) + abs(y - twin[1]) < 0.07 * high:
            continue  # printed twice, to look bold
        seen[key] = x, y
        left, low, right, tall = sign.ink
        style = sign.style._replace(italic=True) if slanted and not sign.style.italic else sign.style
        top, bottom = y - tall * high, y - low * high
        atom = Atom(text, x, x + sign.width * wide, top, bottom, y, high, style, number, sign.doubt, sign.font, order)
        if text in _BY_INK or not sign.width or right > sign.width + 0.3:
            atom.left, atom.right = x + left * wide, x + right * wide
        if text == BAR:
            page.rules.append(Shape(atom.left, top, atom.right, bottom))
            continue
        if sign.hangs or (high > 1.15 * wide and text in FENCES):
            atom.size = min(wide, high)
            atom.centre()
        if after_blank and atoms and atoms[-1].y == y and 0.05 < (x - atoms[-1].right) / high < 0.14:
            atoms[-1].right = x - 0.14 * high  # a space that is set too tight to be seen as one
        atoms.append(atom)
    return atoms
