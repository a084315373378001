"""The printed lines of a document in reading order, each with what its column says about it."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from statistics import median

from verify.documents.pdf.atoms import Atom, Page, Shape, box_of, with_scripts
from verify.documents.pdf.bars import read_bars
from verify.documents.pdf.columns import Run, columns_of, gutter_of, runs_of, without_furniture
from verify.documents.pdf.lines import lines_of
from verify.documents.pdf.matrices import read_matrices
from verify.documents.pdf.signs import join_signs
from verify.documents.pdf.writing import text_of


@dataclass(eq=False)
class Column:
    page: Page
    left: float
    right: float
    braces: list[Atom]  # those of systems
    lines: list["Printed"]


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
    runs = []
    for page in pages:
        pool = join_signs(page)
        read_bars(page, pool, em)
        runs.append(runs_of(pool.rest()))
    runs = without_furniture(pages, runs)
    gutters = [gutter_of(on_page) for on_page in runs]
    columns = []
    for k, (page, on_page) in enumerate(zip(pages, runs, strict=True)):
        alike = [round(gutter) for gutter in gutters[k % 2 :: 2] if gutter]
        usual = Counter(alike).most_common(1)[0][0] if len(alike) > 0.4 * len(gutters[k % 2 :: 2]) else None
        prose = [run for side in runs[k % 2 :: 2] for run in side if run.letters > 25]
        columns += [_column(part, page, prose, em) for part in columns_of(on_page, page, usual) if part]
    return columns


def _column(runs: list[Run], page: Page, prose: list[Run], em: float) -> Column:
    atoms, braces = read_matrices([atom for run in runs for atom in run.atoms], em)
    column = Column(page, *_margins(runs, prose, em), braces, [])
    column.lines = [Printed(line.closed(), line.y, column) for line in lines_of(atoms)]
    return column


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
