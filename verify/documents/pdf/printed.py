"""The printed lines of a document in reading order, each with what its column says about it."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from statistics import median

from verify.documents.pdf.atoms import Atom, Page, Shape, box_of, with_scripts
from verify.documents.pdf.bars import read_bars
from verify.documents.pdf.columns import Run, columns_of, gutter_of, runs_of, without_furniture
from verify.documents.pdf.lines import lines_of
from verify.documents.pdf.matrices import read_matrices
from verify.documents.pdf.regions import ruled_tables, without_lettering
from verify.documents.pdf.signs import join_signs
from verify.documents.pdf.strokes import read_strokes
from verify.documents.pdf.suspicion import mark_column, mark_line
from verify.documents.pdf.writing import SPACE, is_letter, text_of


@dataclass(eq=False)
class Column:
    page: Page
    left: float
    right: float
    braces: list[Atom]  # those of systems
    lines: list["Printed"]
    is_table: bool = False


@dataclass(eq=False)
class Printed:
    atoms: tuple[Atom, ...]
    y: float
    column: Column

    @cached_property
    def box(self) -> Shape:
        return Shape(*box_of(with_scripts(self.atoms)))

    @cached_property
    def text(self) -> str:
        return text_of(self.atoms)

    @cached_property
    def size(self) -> float:
        return median([atom.size for atom in self.atoms])

    def after(self, words: str) -> tuple[Atom, ...]:
        """The atoms that follow the first words of the line."""
        count, letters = 0, len(words.replace(" ", ""))
        while letters > 0 and count < len(self.atoms):
            letters, count = letters - len(self.atoms[count].text), count + 1
        return self.atoms[count:]

    @property
    def indent(self) -> float:
        """In ems, as is `room`."""
        return (self.atoms[0].left - self.column.left) / self.size

    @property
    def room(self) -> float:
        return (self.column.right - self.box.right) / self.size


def body_size(pages: list[Page]) -> float:
    """The size of the running text. Of two common sizes it is the larger; the other is that of the references."""
    sizes = Counter(round(atom.size, 1) for page in pages for atom in page.atoms[::5])
    most = max(sizes.values(), default=0)
    return max((size for size, count in sizes.items() if count > 0.6 * most), default=10)


def printed_columns(pages: list[Page], em: float) -> list[Column]:
    """The columns of all pages in reading order, and after them the ruled tables."""
    runs: list[list[Run]] = [[] for _ in pages]
    for page, on_page in zip(pages, runs, strict=True):
        with _losing_only(page):
            on_page += _runs(page, em)
    runs = without_lettering(pages, without_furniture(pages, runs), em)
    tables = []
    for page, on_page in zip(pages, runs, strict=True):
        with _losing_only(page):
            for box in ruled_tables(page, on_page, em):
                inside = [run for run in on_page if box.top < run.box.level < box.bottom and box.meets(run.box)]
                tables += [_column(inside, page, [], em, is_table=True)] if inside else []
                on_page[:] = [run for run in on_page if run not in inside]
    gutters = [_usual_gutter(runs[side::2]) for side in (0, 1)]
    prose = [[run for on_page in runs[side::2] for run in on_page if run.letters > 25] for side in (0, 1)]
    columns = []
    for k, (page, on_page) in enumerate(zip(pages, runs, strict=True)):
        with _losing_only(page):
            parts = columns_of(on_page, page, gutters[k % 2])
            columns += [_column(part, page, prose[k % 2], em) for part in parts if part]
    return columns + tables


@contextmanager
def _losing_only(page: Page) -> Iterator[None]:
    try:
        yield
    except (ArithmeticError, LookupError, ValueError, RecursionError):
        page.fault = "epiverify failed on its layout"


def _runs(page: Page, em: float) -> list[Run]:
    for atom in page.atoms:
        if atom.axis is not None and atom.size > 1.15 * em:  # a sign that is enlarged as a whole
            atom.size = em
            atom.centre()
    pool = join_signs(page)
    read_strokes(page, pool, em)
    read_bars(page, pool, em)
    return runs_of(pool.rest())


def _usual_gutter(runs: list[list[Run]]) -> float | None:
    gutters = [round(gutter) for gutter in map(gutter_of, runs) if gutter]
    return Counter(gutters).most_common(1)[0][0] if len(gutters) > 0.3 * len(runs) else None


def _column(runs: list[Run], page: Page, prose: list[Run], em: float, is_table: bool = False) -> Column:
    atoms, braces = read_matrices([atom for run in runs for atom in run.atoms], em)
    column = Column(page, *_margins(runs, prose, em), braces, [], is_table)
    column.lines = [Printed(_closed_up(line.closed()), line.y, column) for line in lines_of(atoms)]
    if is_table:
        for line in column.lines:
            mark_line(line.atoms)
    else:
        mark_column([line.atoms for line in column.lines], page)
    return column


def _closed_up(atoms: tuple[Atom, ...]) -> tuple[Atom, ...]:
    """Widen letters that are spaced evenly, for emphasis or to fill a line, so that they form words again."""
    start, step = 0, 0.0
    for k in range(1, len(atoms) + 1):
        before = atoms[k - 1]
        gap = (atoms[k].left - before.right) / before.size if k < len(atoms) else 0
        spaced = SPACE < gap < 0.6 and is_letter(before) and is_letter(atoms[k]) and not before.style.italic
        if spaced and (k - start == 1 or abs(gap - step) < 0.07):
            step = gap
            continue
        if k - start > 3:
            for one, other in pairwise(atoms[start:k]):
                one.right = other.left
        start = k
    return atoms


def _margins(runs: list[Run], prose: list[Run], em: float) -> tuple[float, float]:
    """By the column's own prose, or else by that of the pages on the same side."""
    left, right = min(run.left for run in runs), max(run.right for run in runs)
    own = [run for run in runs if run.letters > 25]
    if len(own) < 6:
        own += [run for run in prose if run.left < left + 3 * em and run.right > left] or own
        own += [run for run in prose if run.left < right and run.right > right - 3 * em]
    if not own:
        return left, right
    lefts, rights = Counter(round(run.left) for run in own), Counter(round(run.right) for run in own)
    often = max(lefts.values()) / 4
    left = min(x for x, count in lefts.items() if count >= often)
    justified = max(rights.values()) >= max(3, len(own) / 8)
    return left, max(x for x, count in rights.items() if not justified or count >= max(rights.values()) / 3)
