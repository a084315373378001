"""Runs the instructions of a page, as far as they place glyphs, rules and pictures.

The library's own interpreter does more, and takes three times as long.
"""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any, Protocol

from playa.parser import Lexer
from playa.pdftypes import LIT, literal_name, resolve1
from playa.utils import mult_matrix, transform_bbox

from verify.documents.pdf.atoms import Page, Shape
from verify.documents.pdf.drawing import Matrix, Point, add_path, add_shape
from verify.documents.pdf.fonts import Face, Sign
from verify.documents.pdf.unpacking import Exceeded, is_stream

MAX_GLYPHS = 50_000  # on one page
MAX_DEPTH = 20  # of forms within forms
IDENTITY: Matrix = (1, 0, 0, 1, 0, 0)
Stamp = tuple[Sign, float, float, float, float, bool]  # a sign, its origin, its two scales, and whether it is slanted
Resources = dict[str, Any]

_PLAIN = rb"[^()\\]++|\\."
_TOKEN = re.compile(
    rb"[-+.\d]++|/[^\s/\[\]()<>{}%%]*+|\((?:%s|\((?:%s|\((?:%s)*+\))*+\))*+\)" % (_PLAIN, _PLAIN, _PLAIN)
    + rb"|BI\s*+/.{0,4000}?\sID\s.*?(?:EI(?=\s[\t-~]{6}|\s[\t-~]*\Z|\Z)|\Z)"  # a picture within the instructions
    + rb"|[A-Za-z*'\"]++|<[\da-fA-F\s]*+>|%[^\r\n]*+",
    re.DOTALL,
)
_PAINTING = dict.fromkeys((b"f", b"F", b"f*"), "fill") | dict.fromkeys(b"S s B B* b b*".split(), "stroke") | {b"n": ""}
_WHITE = ([1], [1, 1, 1], [0, 0, 0, 0])


class Shared(Protocol):
    """What the pages of a file have in common."""

    def face(self, reference: Any) -> Face: ...

    def spend(self, size: int) -> None: ...


@dataclass(slots=True)
class _State:
    matrix: Matrix
    clip: Shape
    face: Face | None = None
    size: float = 0
    spacing: float = 0
    word_spacing: float = 0
    stretch: float = 1
    leading: float = 0
    rise: float = 0
    visible: bool = True
    white_fill: bool = False
    white_stroke: bool = False


class Interpreter:
    def __init__(self, page: Page, matrix: Matrix, shared: Shared) -> None:
        self.page, self.shared = page, shared
        self.stamps: list[Stamp] = []
        self.state = _State(matrix, Shape(0, 0, page.width, page.height))
        self.saved: list[_State] = []
        self.resources: list[Resources] = []
        self.forms: list[int] = []  # that are running
        self.line, self.advance = IDENTITY, 0.0
        self.strokes: list[list[Point]] = []
        self.clips = False
        self.operators: dict[bytes, Callable[[list[bytes]], object]] = {
            b"q": lambda _: self.saved.append(_copy(self.state)), b"Q": self._restore, b"cm": self._transform,
            b"BT": lambda _: self._start(IDENTITY), b"Tm": lambda a: self._start(_matrix(a)),
            b"Td": lambda a: self._move(float(a[-2]), float(a[-1])), b"TD": self._move_with_leading,
            b"T*": lambda _: self._move(0, -self.state.leading), b"Tf": self._font,
            b"Tj": self._show, b"TJ": self._show, b"'": self._show_below, b'"': self._show_below,
            b"Tc": self._setter("spacing"), b"TL": self._setter("leading"),
            b"Tw": self._setter("word_spacing"), b"Ts": self._setter("rise"), b"Tz": self._setter("stretch", 0.01),
            b"Tr": lambda a: setattr(self.state, "visible", a[-1] not in (b"3", b"7")),
            b"m": lambda a: self.strokes.append([(float(a[-2]), float(a[-1]))]), b"re": self._rectangle,
            b"l": self._extend, b"c": self._extend, b"v": self._extend, b"y": self._extend,
            b"W": self._clip, b"W*": self._clip, b"Do": self._place,
        }  # fmt: skip
        for names, side in ((b"g rg k sc scn", "white_fill"), (b"G RG K SC SCN", "white_stroke")):
            self.operators |= {name: self._colourer(side, name) for name in names.split()}

    def run(self, content: bytes, resources: Resources) -> None:
        self.resources.append(resources)
        tokens: Iterable[bytes] = (
            _TOKEN.findall(content) if len(content) < 4e6 else (t[0] for t in _TOKEN.finditer(content))
        )
        operands: list[bytes] = []
        for token in tokens:
            if token[0] < 65 and token not in b"'\"":
                if token[0] != 37:  # a comment
                    operands.append(token)
                continue
            try:
                if operator := self.operators.get(token):
                    operator(operands)
                elif token in _PAINTING:
                    self._paint(_PAINTING[token])
                elif token.startswith(b"BI"):
                    self._picture()
            except (ValueError, IndexError):
                self.page.fault = "its content is damaged"
            operands = []
        self.resources.pop()

    def _setter(self, name: str, unit: float = 1) -> Callable[[list[bytes]], None]:
        return lambda operands: setattr(self.state, name, float(operands[-1]) * unit)

    def _colourer(self, side: str, operator: bytes) -> Callable[[list[bytes]], None]:
        tinted = operator.lower().startswith(b"sc")  # a single number may then be an amount of ink

        def colour(operands: list[bytes]) -> None:
            numbers = [float(one) for one in operands if not one.startswith(b"/")]
            setattr(self.state, side, numbers in _WHITE[tinted:])

        return colour

    def _restore(self, _: list[bytes]) -> None:
        if self.saved:
            self.state = self.saved.pop()

    def _transform(self, operands: list[bytes]) -> None:
        self.state.matrix = mult_matrix(_matrix(operands), self.state.matrix)

    def _start(self, line: Matrix) -> None:
        self.line, self.advance = line, 0

    def _move(self, x: float, y: float) -> None:
        a, b, c, d, e, f = self.line
        self.line, self.advance = (a, b, c, d, e + x * a + y * c, f + x * b + y * d), 0

    def _move_with_leading(self, operands: list[bytes]) -> None:
        self.state.leading = -float(operands[-1])
        self._move(float(operands[-2]), -self.state.leading)

    def _named(self, kind: str, name: bytes) -> Any:
        key = literal_name(next(Lexer(name))[1]) if b"#" in name or not name.isascii() else name[1:].decode()
        for resources in reversed(self.resources):
            if isinstance(group := resolve1(resources.get(kind)), dict) and key in group:
                return group[key]
        return None

    def _font(self, operands: list[bytes]) -> None:
        reference = self._named("Font", operands[-2])
        self.state.face, self.state.size = reference and self.shared.face(reference), float(operands[-1])

    def _show_below(self, operands: list[bytes]) -> None:
        if len(operands) == 3:
            self.state.word_spacing, self.state.spacing = float(operands[0]), float(operands[1])
        self._move(0, -self.state.leading)
        self._show(operands[-1:])

    def _show(self, operands: list[bytes]) -> None:
        state, stamps, first = self.state, self.stamps, len(self.stamps)
        if (face := state.face) is None:
            raise ValueError("text without a font")
        a, b, c, d, x, y = mult_matrix(self.line, state.matrix)
        x, y = x + c * state.rise, y + d * state.rise
        unit, advance = state.size * state.stretch, self.advance
        wide, high, slanted = a * unit, abs(d * state.size), abs(c) > 0.1 * abs(d)
        face.is_mirrored = d * state.size > 0
        spacing, word_spacing = state.spacing * state.stretch, state.word_spacing * state.stretch * face.has_spaces
        for piece in operands:
            if piece[0] not in b"(<":
                advance -= float(piece) * unit / 1000
                continue
            if len(stamps) + len(piece) / 4 > MAX_GLYPHS:
                raise Exceeded(f"page {self.page.number} has more than the limit of {MAX_GLYPHS:,} glyphs")
            for sign in face.signs_of(_string(piece)):
                stamps.append((sign, x + a * advance, y, wide, high, slanted))
                advance += sign.width * unit + spacing + (word_spacing if sign.code == 32 else 0)
        clip, turned = state.clip, abs(b) > 0.02 * abs(a) or wide <= 0 or face.font.vertical
        within = clip.top - 3 * high < y < clip.bottom + 3 * high and x + a * advance >= clip.left - 1
        if turned or not (state.visible and within and x + a * self.advance <= clip.right + 1):
            self.page.turned += (len(stamps) - first) * (turned and state.visible)
            self.page.hidden += (len(stamps) - first) * (not state.visible)
            del stamps[first:]
        self.advance = advance

    def _rectangle(self, operands: list[bytes]) -> None:
        x, y, wide, high = map(float, operands[-4:])
        self.strokes.append([(x, y), (x + wide, y), (x + wide, y + high), (x, y + high), (x, y)])

    def _extend(self, operands: list[bytes]) -> None:
        if self.strokes:
            self.strokes[-1] += zip(map(float, operands[::2]), map(float, operands[1::2]), strict=False)

    def _clip(self, _: list[bytes]) -> None:
        self.clips = True

    def _paint(self, manner: str) -> None:
        state, strokes, self.strokes = self.state, self.strokes, []
        if manner and not (state.white_fill if manner == "fill" else state.white_stroke):
            add_path(self.page, strokes, state.matrix, state.clip)
        if self.clips and strokes:
            xs, ys = zip(*(point for stroke in strokes for point in stroke), strict=True)
            state.clip = state.clip.cut(Shape(*transform_bbox(state.matrix, (min(xs), min(ys), max(xs), max(ys)))))
        self.clips = False

    def _picture(self) -> None:
        shape = Shape(*transform_bbox(self.state.matrix, (0, 0, 1, 1)))
        add_shape(self.page, shape.cut(self.state.clip), self.page.pictures)

    def _place(self, operands: list[bytes]) -> None:
        form = resolve1(self._named("XObject", operands[-1]))
        if not is_stream(form) or id(form) in self.forms or len(self.forms) > MAX_DEPTH:
            return
        if form.get("Subtype") is not LIT("Form"):
            self._picture()
            return
        outer, depth = self.state, len(self.saved)
        matrix = mult_matrix(_matrix(_listed(form.get("Matrix")) or IDENTITY), outer.matrix)
        bounds = _listed(form.get("BBox"))
        box = (
            outer.clip.cut(Shape(*transform_bbox(matrix, (bounds[0], bounds[1], bounds[2], bounds[3]))))
            if bounds
            else outer.clip
        )
        figure = _is_figure(form.buffer, box, self.page)
        self.shared.spend(len(form.buffer) // (100 if figure else 1))
        if figure:
            self.page.curves.append(box)
            return
        resources = resolve1(form.get("Resources"))
        self.state = replace(outer, matrix=matrix, clip=box)
        self.forms.append(id(form))
        self.run(form.buffer, resources if isinstance(resources, dict) else {})
        self.forms.pop()
        self.state, self.saved = outer, self.saved[:depth]


def _is_figure(content: bytes, box: Shape, page: Page) -> bool:
    """A part of the page with much drawing and little text. It can take longer to read than all the rest."""
    if len(content) < 10_000 or (box.width > 0.9 * page.width and box.height > 0.85 * page.height):
        return False
    return content.count(b"Tj") + content.count(b"TJ") < len(content) / 1000


def _copy(s: _State) -> _State:
    return _State(
        s.matrix, s.clip, s.face, s.size, s.spacing, s.word_spacing, s.stretch, s.leading, s.rise, s.visible,
        s.white_fill, s.white_stroke,
    )  # fmt: skip


def _listed(numbers: Any) -> list[float]:
    numbers = resolve1(numbers)
    return [float(resolve1(one)) for one in numbers] if isinstance(numbers, list) else []  # type: ignore[arg-type]


def _matrix(numbers: list[bytes] | list[float] | Matrix) -> Matrix:
    a, b, c, d, e, f = map(float, numbers[-6:])
    return a, b, c, d, e, f


def _string(token: bytes) -> bytes:
    if token[0] == 40 and b"\\" not in token:
        return token[1:-1]
    if token[0] == 60:
        digits = "".join(token[1:-1].decode().split())
        return bytes.fromhex(digits + "0" * (len(digits) % 2))
    return _ESCAPE.sub(_unescaped, token[1:-1])


_ESCAPE = re.compile(rb"\\([0-7]{1,3}|\r\n|.)", re.DOTALL)
_ESCAPED = {b"n": b"\n", b"r": b"\r", b"t": b"\t", b"b": b"\b", b"f": b"\f", b"\n": b"", b"\r": b"", b"\r\n": b""}


def _unescaped(escape: re.Match[bytes]) -> bytes:
    return bytes([int(escape[1], 8) & 0xFF]) if escape[1][0] in b"01234567" else _ESCAPED.get(escape[1], escape[1])
