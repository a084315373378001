"""The glyphs, rules and drawings of the pages."""

from collections.abc import Iterable
from dataclasses import replace

import playa
from playa.content import ContentObject, ImageObject, PathObject, TextObject, XObjectObject
from playa.font import Font
from playa.utils import mult_matrix, transform_bbox

from verify.documents.pdf.atoms import Atom, Page, Shape
from verify.documents.pdf.characters import COMBINING, FENCES
from verify.documents.pdf.encodings import BAR, NEGATION
from verify.documents.pdf.fonts import Face, Sign
from verify.documents.pdf.unpacking import Exceeded

MAX_GLYPHS = 50_000  # on one page
MAX_CONTENT = 40_000_000  # bytes of instructions on all pages, with each form as often as it is used
_WHITE = ((1,), (1, 1, 1), (0, 0, 0, 0))
THICKEST_RULE = 1.6
Stamp = tuple[Sign, float, float, float, float, bool]  # a sign, its origin, its two scales, and whether it is slanted


def pages_of(sources: Iterable[playa.Page]) -> list[Page]:
    reader = _Reader()
    stamped = [reader.read(number, source) for number, source in enumerate(sources, 1)]
    for face in reader.faces.values():
        face.settle()
    for page, stamps in stamped:
        page.atoms = _atoms(stamps, page)
        page.rules = _joined(page.rules)
    return [page for page, _ in stamped]


class _Reader:
    def __init__(self) -> None:
        self.faces: dict[Font, Face] = {}
        self.room = MAX_CONTENT

    def read(self, number: int, source: playa.Page) -> tuple[Page, list[Stamp]]:
        crop, media = source.cropbox, source.mediabox
        source.mediabox = (max(crop[0], media[0]), max(crop[1], media[1]), min(crop[2], media[2]), min(crop[3], media[3]))
        source.set_initial_ctm("screen", source.rotate)
        sides = (source.height, source.width) if source.rotate % 180 else (source.width, source.height)
        page, stamps = Page(number, *sides), list[Stamp]()
        try:
            self._spend(sum(len(stream.buffer) for stream in source.streams))
            self._walk(source, page, stamps, ())
        except Exception:  # the library meets a damaged page with errors of every kind
            page.fault = "its content is damaged"
        return page, stamps

    def _spend(self, size: int) -> None:
        self.room -= size + 100
        if self.room < 0:
            raise Exceeded(f"its pages hold more than the limit of {MAX_CONTENT // 10**6} MB of text and drawing")

    def _walk(self, content: Iterable[ContentObject], page: Page, stamps: list[Stamp], within: tuple[int, ...]) -> None:
        for thing in content:
            if isinstance(thing, TextObject):
                _stamp(thing, self.faces, page, stamps)
            elif isinstance(thing, PathObject):
                _draw(thing, page)
            elif isinstance(thing, ImageObject):
                _file(Shape(*transform_bbox(thing.ctm, (0, 0, 1, 1))), page, page.pictures)
            elif isinstance(thing, XObjectObject) and id(thing.stream) not in within:
                if _is_figure(thing, page):
                    page.drawings.append(Shape(*thing.bbox))
                else:
                    self._spend(len(thing.buffer))
                    self._walk(thing, page, stamps, (*within, id(thing.stream)))


def _is_figure(form: XObjectObject, page: Page) -> bool:
    """A part of the page with much drawing and little text. It can take longer to read than all the rest."""
    content, box = form.buffer, Shape(*form.bbox)
    if len(content) < 10_000 or (box.width > 0.9 * page.width and box.height > 0.85 * page.height):
        return False
    return content.count(b"Tj") + content.count(b"TJ") < len(content) / 1000


def _stamp(text: TextObject, faces: dict[Font, Face], page: Page, stamps: list[Stamp]) -> None:
    """Place the glyphs of a text as the library does, but without an object for each, which takes thrice as long."""
    state = text.gstate
    if (font := state.font) is None:
        return
    if state.render_mode in (3, 7):
        page.hidden += len(text)
        return
    a, b, c, d, x, y = mult_matrix(text.text_matrix, text.ctm)
    size, stretch = state.fontsize, state.scaling / 100
    wide, high = a * size * stretch, abs(d * size)
    if abs(b) > 0.02 * abs(a) or wide <= 0 or font.vertical:
        page.turned += len(text)
        return
    face = faces.get(font) or faces.setdefault(font, Face(font))
    signs, slanted = face.signs, abs(c) > 0.1 * abs(d)
    x, y = x + c * state.rise, y + d * state.rise
    spacing, word_spacing = a * stretch * state.charspace, 0 if font.multibyte else a * stretch * state.wordspace
    for piece in text.args:
        if not isinstance(piece, bytes):
            x -= piece * wide / 1000
            continue
        if len(stamps) + len(piece) / 2 > MAX_GLYPHS:
            raise Exceeded(f"page {page.number} has more than the limit of {MAX_GLYPHS:,} glyphs")
        for code, character in font.decode(piece):
            sign = signs.get(code) or face.add(code, character)
            stamps.append((sign, x, y, wide, high, slanted))
            x += sign.width * wide + spacing + (word_spacing if code == 32 else 0)


def _atoms(stamps: list[Stamp], page: Page) -> list[Atom]:
    atoms = []
    seen: dict[tuple[str, int], list[float]] = {}
    for sign, x, y, wide, high, slanted in stamps:
        text, ink = sign.text, sign.ink
        if not text or high < 1 or not (0 <= x <= page.width and 0 <= y <= page.height):
            continue
        others = seen.setdefault((text, round(x / 4)), [])
        if others and any(abs(y - others[k + 1]) + abs(x - others[k]) < 0.06 * high for k in range(0, len(others), 2)):
            continue  # printed twice, to look bold
        others += (x, y)
        style = replace(sign.style, italic=True) if slanted else sign.style
        top, bottom = y - ink.top * high, y - ink.bottom * high
        if text == BAR:
            page.rules.append(Shape(x + ink.left * wide, top, x + ink.right * wide, bottom))
            continue
        atom = Atom(text, x, x + sign.width * wide, top, bottom, y, high, style, page.number, sign.doubt)
        if text in COMBINING or text == NEGATION or not sign.width:
            atom.left, atom.right = x + ink.left * wide, x + ink.right * wide
        if sign.hangs or (text in FENCES and high > 1.15 * wide):
            atom.size = min(wide, high)
            atom.centre()
        atoms.append(atom)
    return atoms


def _draw(path: PathObject, page: Page) -> None:
    state = path.gstate
    colour = state.scolor if path.stroke else state.ncolor
    if colour.values in _WHITE and (state.scs if path.stroke else state.ncs).name not in ("Separation", "DeviceN"):
        return
    strokes: list[list[tuple[float, float]]] = []
    for operator, points in path.raw_segments:
        if operator == "m" or not strokes:
            strokes.append([])
        strokes[-1] += points
    if len(strokes) > 200:
        strokes = [[point for stroke in strokes for point in stroke]]
    for stroke in strokes:
        if len(stroke) > 1:
            xs, ys = zip(*stroke, strict=True)
            _file(Shape(*transform_bbox(path.ctm, (min(xs), min(ys), max(xs), max(ys)))), page, page.drawings)


def _file(shape: Shape, page: Page, others: list[Shape]) -> None:
    if shape.height <= THICKEST_RULE and shape.width > max(1.5, 2.5 * shape.height):
        page.rules.append(shape)
    elif shape.width <= THICKEST_RULE and shape.height > 3:
        page.posts.append(shape)
    else:
        others.append(shape)


def _joined(rules: list[Shape]) -> list[Shape]:
    """Rules that are drawn twice or in parts, as one."""
    joined: list[Shape] = []
    for rule in sorted(rules, key=lambda rule: (round(rule.level * 2), rule.left)):
        last = joined[-1] if joined else None
        if last and abs(last.level - rule.level) < 0.3 and last.left <= rule.left <= last.right + 0.55:
            joined[-1] = replace(last, right=max(last.right, rule.right))
        else:
            joined.append(rule)
    return joined
