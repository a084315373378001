"""The outlines of the glyphs in an embedded font program."""

import io
import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np
from matplotlib.ft2font import FT2Font, LoadFlags
from matplotlib.path import Path
from numpy.typing import NDArray
from playa.font import CIDFont, Font, Type3Font
from playa.pdftypes import resolve1

from verify.documents.pdf.unpacking import is_stream

Outline = list[NDArray[np.complex128]]  # the corners of each contour, in ems
_EM = 1000


class Ink(NamedTuple):
    """In ems from the glyph's origin, with y upwards."""

    left: float
    bottom: float
    right: float
    top: float


BLANK = Ink(0, 0, 0, 0)


class Program:
    def __init__(self, font: Font, mirrored: bool = False) -> None:
        self.font, self.mirrored = font, mirrored
        self.face: FT2Font | None = None
        self.truetype = "FontFile2" in font.descriptor
        for key in ("FontFile", "FontFile2", "FontFile3"):
            if is_stream(stream := resolve1(font.descriptor.get(key))):
                with suppress(RuntimeError, ValueError, OSError):
                    self.face = FT2Font(io.BytesIO(_in_segments(stream.buffer)))
                    self.face.set_size(_EM, 72)
        self.indices = font.cid2gid if isinstance(font, CIDFont) and self.truetype else None

    def name(self, code: int) -> str:
        """The name that the program itself has for a glyph."""
        index = self._index(code)
        if self.face is None or not index or not self.face.face_flags.value & 512:  # FT_FACE_FLAG_GLYPH_NAMES
            return ""
        try:
            return self.face.get_glyph_name(index)  # type: ignore[arg-type]
        except RuntimeError:
            return ""

    def ink(self, code: int) -> Ink | None:
        if isinstance(self.font, Type3Font):
            return self._declared_ink(self.font, code)
        if self.face is None or (path := _path_of(self.face, self._index(code))) is None:
            return None
        points = path[0][path[1] != Path.CLOSEPOLY] / _EM
        return Ink(*points.min(axis=0).tolist(), *points.max(axis=0).tolist()) if len(points) > 2 else BLANK

    def outline(self, code: int) -> Outline:
        return outline_of(self.face, self._index(code)) if self.face else []

    def _index(self, code: int) -> int:
        if self.face is None:
            return 0
        if isinstance(self.font, CIDFont):
            return code if self.indices is None else self.indices.get(code, 0)
        name = self.font.encoding.get(code, "")
        if not self.truetype:
            return self.face.get_name_index(name) if name else 0
        character = next(iter(self.font._cid2unicode.get(code, "")), chr(code))  # type: ignore[attr-defined]
        for number in range(self.face.num_charmaps):
            with suppress(RuntimeError):
                self.face.set_charmap(number)
                unicode = ord(character) if self.face.num_charmaps == 1 or number else code
                for key in (0xF000 + code, unicode, code):
                    if index := self.face.get_char_index(key):
                        return index
        return 0

    def _declared_ink(self, font: Type3Font, code: int) -> Ink | None:
        drawing = resolve1(font.charprocs.get(font.encoding.get(code, "")))
        words = drawing.buffer[:200].split() if is_stream(drawing) else []
        if words[6:7] != [b"d1"]:
            return None
        xs = sorted(float(word) * font.matrix[0] for word in words[2:6:2])
        ys = sorted(float(word) * font.matrix[3] * (-1 if self.mirrored else 1) for word in words[3:6:2])
        return Ink(xs[0], ys[0], xs[1], ys[1])


def _in_segments(program: bytes) -> bytes:
    """FreeType reads a Type 1 program from a stream only with the headers that a PDF leaves out."""
    if not program.startswith(b"%!") or not (cipher := re.search(rb"currentfile eexec[ \r\n\t]+", program)):
        return program
    parts = (program[: cipher.end()], program[cipher.end() :])
    segments = (bytes([128, kind]) + len(part).to_bytes(4, "little") + part for kind, part in enumerate(parts, 1))
    return b"".join(segments) + b"\x80\x03"


def outline_of(face: FT2Font, index: int) -> Outline:
    face.set_size(_EM, 72)
    if (path := _path_of(face, index)) is None or len(path[0]) < 3:
        return []
    contours = (np.asarray(polygon) / _EM for polygon in Path(*path).to_polygons())
    return [contour[:, 0] + 1j * contour[:, 1] for contour in contours if np.ptp(contour, axis=0).any()]


def _path_of(face: FT2Font, index: int) -> tuple[NDArray[np.float64], NDArray[np.int8]] | None:
    if not index:
        return None
    try:
        face.load_glyph(index, LoadFlags.NO_HINTING)  # type: ignore[arg-type]
        return face.get_path()
    except RuntimeError:
        return None


def slant_of(outline: Outline) -> float:
    """The run of the upright strokes for a rise of 1."""
    steps = np.concatenate([np.diff(contour) for contour in outline])
    steep = steps[np.abs(steps.real) < 0.45 * np.abs(steps.imag)]
    return float((steep.real * np.sign(steep.imag)).sum() / max(np.abs(steep.imag).sum(), 1e-9))


def weight_of(outline: Outline) -> float:
    """The mean thickness of the strokes, in ems."""
    area = sum((contour[:-1].conj() * contour[1:]).imag.sum() for contour in outline) / 2
    return float(2 * abs(area) / sum(np.abs(np.diff(contour)).sum() for contour in outline))
