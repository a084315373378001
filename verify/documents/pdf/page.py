"""The glyphs, rules and drawings of the pages."""

from collections.abc import Iterable
from dataclasses import replace

import playa
from playa.content import ImageObject, PathObject, TextObject
from playa.font import Font
from playa.utils import mult_matrix, transform_bbox

from verify.documents.pdf.atoms import Atom, Page, Shape
from verify.documents.pdf.characters import COMBINING, FENCES
from verify.documents.pdf.encodings import NEGATION
from verify.documents.pdf.fonts import Face, Sign
from verify.papers.files import InputError

MAX_GLYPHS = 50_000  # on one page
MAX_OBJECTS = 3_000_000  # texts, paths and pictures in the whole file
THICKEST_RULE = 1.6
Stamp = tuple[Sign, float, float, float, float, bool]  # a sign, its origin, its two scales, and whether it is slanted


def pages_of(pages: Iterable[playa.Page]) -> list[Page]:
    faces: dict[Font, Face] = {}
    stamped: list[tuple[Page, list[Stamp]]] = []
    objects = 0
    for number, source in enumerate(pages, 1):
        sides = (source.height, source.width) if source.rotate in (90, 270) else (source.width, source.height)
        page, stamps = Page(number, *sides), list[Stamp]()
        for thing in source.flatten():
            if isinstance(thing, TextObject):
                _stamp(thing, faces, page, stamps)
            elif isinstance(thing, PathObject):
                _draw(thing, page)
            elif isinstance(thing, ImageObject):
                _file(Shape(*transform_bbox(thing.ctm, (0, 0, 1, 1))), page, page.pictures)
            objects += 1
            if objects > MAX_OBJECTS or len(stamps) > MAX_GLYPHS:
                raise InputError(
                    f"page {number} passes the limit of {MAX_GLYPHS:,} glyphs on a page or {MAX_OBJECTS:,} objects in "
                    "a file; print the pages of the paper, without its largest figures, to a new PDF"
                )
        page.rules = _joined(page.rules)
        stamped.append((page, stamps))
    for face in faces.values():
        face.settle()
    for page, stamps in stamped:
        page.atoms = _atoms(stamps, page)
    return [page for page, _ in stamped]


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
        for code, character in font.decode(piece):
            sign = signs.get(code) or face.add(code, character)
            sign.uses += 1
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
    if not path.raw_segments or colour.values in ((1,), (1, 1, 1), (0, 0, 0, 0)):
        return
    if len(path.raw_segments) > 400:
        page.drawings.append(Shape(*path.bbox))
        return
    strokes: list[list[tuple[float, float]]] = []
    for segment in path.segments:
        if segment.operator == "m" or not strokes:
            strokes.append([])
        strokes[-1] += segment.points
    for points in strokes:
        if len(points) > 1:
            xs, ys = zip(*points, strict=True)
            _file(Shape(min(xs), min(ys), max(xs), max(ys)), page, page.drawings)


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
