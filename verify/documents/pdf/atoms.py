"""What stands on a page: glyphs, what is built of them, rules and drawings. Points, with y downwards."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

from verify.documents.document import Box, Place

AXIS = 0.255  # the height of a fraction bar above the baseline, in ems


class Style(NamedTuple):
    italic: bool = False
    bold: bool = False
    math: bool = False  # of a font, or a range of Unicode, that only formulas use
    alphabet: str = ""  # "mathcal", "mathbb" or "mathfrak"


@dataclass(eq=False, slots=True)
class Atom:
    """A glyph; or a fraction, root or matrix, whose text is then LaTeX."""

    text: str
    left: float  # of its advance, as is `right`
    right: float
    top: float  # of its ink, as is `bottom`
    bottom: float
    y: float  # the baseline
    size: float
    style: Style
    page: int
    doubt: str = ""
    font: str = ""
    order: int = 0  # in which the page prints it
    axis: float | None = None  # for what is centred on the line's axis and has no baseline of its own
    built: bool = False
    accents: str = ""  # combining characters
    sub: tuple["Atom", ...] = ()
    sup: tuple["Atom", ...] = ()

    @property
    def middle(self) -> float:
        return (self.left + self.right) / 2

    @property
    def level(self) -> float:
        return (self.top + self.bottom) / 2

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def end(self) -> float:
        """The right edge with the scripts."""
        if not (self.sub or self.sup):
            return self.right
        return max(self.right, *(script[-1].end for script in (self.sub, self.sup) if script))

    def centre(self) -> None:
        """Take the middle of the ink for the axis."""
        self.axis = self.level
        self.y = self.axis + AXIS * self.size


class Shape(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.bottom - self.top

    @property
    def level(self) -> float:
        return (self.top + self.bottom) / 2

    def grown(self, by: float) -> "Shape":
        return Shape(self.left - by, self.top - by, self.right + by, self.bottom + by)

    def cut(self, other: "Shape") -> "Shape":
        """The part that lies within the other; without extent if there is none."""
        left, top = max(self.left, other.left), max(self.top, other.top)
        return Shape(left, top, max(left, min(self.right, other.right)), max(top, min(self.bottom, other.bottom)))

    def holds(self, other: "Shape") -> bool:
        return (
            self.left <= other.left
            and other.right <= self.right
            and self.top <= other.top <= other.bottom <= self.bottom
        )

    def meets(self, other: "Shape") -> bool:
        return (
            self.left <= other.right
            and other.left <= self.right
            and self.top <= other.bottom
            and other.top <= self.bottom
        )


@dataclass(eq=False)
class Page:
    number: int
    width: float
    height: float
    atoms: list[Atom] = field(default_factory=list)
    rules: list[Shape] = field(default_factory=list)  # horizontal
    posts: list[Shape] = field(default_factory=list)  # vertical rules
    boxes: list[Shape] = field(default_factory=list)
    curves: list[Shape] = field(default_factory=list)  # and slanting strokes
    figures: list[Shape] = field(default_factory=list)
    pictures: list[Shape] = field(default_factory=list)
    fault: str = ""  # why it was not read, or not wholly
    hidden: int = 0  # invisible glyphs, such as those that OCR lays over a scan
    turned: int = 0  # glyphs that do not run from left to right


class Pool:
    """The atoms of a page, to be found by their height on it."""

    def __init__(self, atoms: Iterable[Atom]) -> None:
        self.atoms = sorted(atoms, key=lambda atom: atom.top + atom.bottom)
        self.levels = [(atom.top + atom.bottom) / 2 for atom in self.atoms]
        self.gone: set[Atom] = set()

    def within(self, left: float, top: float, right: float, bottom: float) -> list[Atom]:
        """Those whose middle is in a box."""
        band = self.atoms[bisect_left(self.levels, top) : bisect_right(self.levels, bottom)]
        left, right = 2 * left, 2 * right
        return [atom for atom in band if left <= atom.left + atom.right <= right and atom not in self.gone]

    def swap(self, old: Iterable[Atom], new: Atom | None = None) -> None:
        self.gone.update(old)
        if new:
            position = bisect_left(self.levels, new.level)
            self.atoms.insert(position, new)
            self.levels.insert(position, new.level)

    def rest(self) -> list[Atom]:
        return [atom for atom in self.atoms if atom not in self.gone]


def with_scripts(atoms: Iterable[Atom]) -> Iterator[Atom]:
    for atom in atoms:
        yield atom
        if atom.sub or atom.sup:
            yield from with_scripts(atom.sub + atom.sup)


def box_of(things: Iterable[Atom | Shape]) -> Box:
    every = list(things)
    return (
        min([one.left for one in every]),
        min([one.top for one in every]),
        max([one.right for one in every]),
        max([one.bottom for one in every]),
    )


def place_of(atoms: Iterable[Atom]) -> Place:
    """The page of the first atom, and the box of all that stand on it."""
    every = list(with_scripts(atoms))
    left, top, right, bottom = (round(edge, 1) for edge in box_of(a for a in every if a.page == every[0].page))
    return Place(page=every[0].page, box=(left, top, right, bottom))


def doubt_of(atoms: Iterable[Atom]) -> str:
    return next((atom.doubt for atom in with_scripts(atoms) if atom.doubt), "")


def built(tex: str, parts: Iterable[Atom], y: float, size: float, *rules: Shape) -> Atom:
    every = list(with_scripts(parts))
    left, top, right, bottom = box_of([*every, *rules])
    first, style = every[0], Style(math=True)
    return Atom(tex, left, right, top, bottom, y, size, style, first.page, doubt_of(every), "", first.order, built=True)
