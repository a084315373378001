"""A matrix as it is printed: its name, its cells, and the order of the states that its entries tell."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
from sympy import Symbol

from verify.drafting.evidence.floats import Array, agree, likeness, same
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term, Test
from verify.drafting.evidence.sample import Point, Sample
from verify.drafting.text.statements import Statement, name_of, tree_of
from verify.notation.names import Name
from verify.notation.operators import matrix

_F, _V, _INDEX = r"(?:[FfϜ]|digamma)", r"(?:[Vv]|nu|upsilon)", r"(?:_\w+)?"
_INVERSE = rf"{_INDEX}\^-1{_INDEX}"
HEADS = {  # a left side without its fonts, brackets and argument
    "FV^-1": re.compile(rf"-?(?:{_F}|[TG]){_INDEX}(?:{_V}|Sigma|[UWY]){_INVERSE}|[KG](?:_\w)?|NGM"),
    "V^-1": re.compile(rf"{_V}{_INVERSE}"),
    "F": re.compile(rf"D?{_F}(?:_\w)?|J_?F"),
    "V": re.compile(rf"D?{_V}(?:_\w)?|J_?V"),
    "J": re.compile(r"J.*|Df.*|F-V"),
}
NOISE = re.compile(r"\\(?:math[a-z]+|text[a-z]*|boldsymbol|bm|cdot|times)|\([^()]*\)$|[\s{}\\.*]")
ENVIRONMENT = re.compile(r"\\begin\{([pbB]?matrix)\}((?:(?!\\begin).)*?)\\end\{\1\}", re.DOTALL)
RULE = re.compile(r"(?:[-|\s]|\\(?:hline|mid|vert|vline))+")  # drawn between the blocks of a matrix
OMITTED = re.compile(r"\*|\\(?:ast|star|bullet)")


def head(statement: Statement) -> str:
    names = [NOISE.sub("", side) for side in statement.equal if "matrix" not in side and len(side) < 80]
    return next((key for name in names for key, pattern in HEADS.items() if pattern.fullmatch(name)), "")


@dataclass(frozen=True)
class Printed:
    """A square matrix on one side of a statement."""

    statement: Statement
    side: int
    tex: str
    cells: tuple[tuple[str, ...], ...] = ()  # if the side is nothing but the matrix
    unread: bool = False  # some cells could not be read, and have names in their place
    is_factor: bool = False  # it multiplies a vector, as in a linearised system

    def with_cells(self, cells: Sequence[Sequence[str]]) -> "Printed":
        body = r" \\ ".join(" & ".join(row) for row in cells)
        return replace(self, tex=rf"\begin{{pmatrix}} {body} \end{{pmatrix}}", cells=tuple(map(tuple, cells)))

    def read(self, reader: Reader, point: Point, variables: Sequence[str] = ()) -> Term | None:
        return reader.read(self.tex, self.statement, point, variables)


def cells_of(body: str) -> list[list[str]]:
    rows = [[cell.strip().rstrip(",") for cell in row.split("&")] for row in body.split(r"\\") if row.strip()]
    rows = [[cell for cell in row if not RULE.fullmatch(cell)] for row in rows]
    return [row for row in rows if row]


def matrix_on(reader: Reader, statement: Statement, side: int) -> Printed | None:
    """A bad cell costs only itself, and the rows of counters that the model leaves out only themselves."""
    whole = Printed(statement, side, statement.sides[side])
    if not (match := ENVIRONMENT.match(whole.tex)):
        return whole
    cells, rest = cells_of(match[2]), whole.tex[match.end() :].strip()
    if len(cells) < 2 or any(len(row) != len(cells) for row in cells):
        return whole
    if rest and not (name_of(rest) or ((vector := ENVIRONMENT.fullmatch(rest)) and "&" not in vector[2])):
        return whole
    if rest and name_of(rest) in reader.own:
        return whole
    while len(cells) > len(reader.model.states):
        idle = [j for j in range(len(cells)) if all(row[j] == "0" for row in cells)]
        if not idle:
            return None
        cells = [[cell for j, cell in enumerate(row) if j != idle[-1]] for i, row in enumerate(cells) if i != idle[-1]]
    bad = {cell for row in cells for cell in row if not tree_of(cell, reader.vocabulary)}
    if len(bad) > len(cells) or "" in bad:
        return None
    named = [
        [rf"\Theta_{{{i}{j}}}" if cell in bad else cell for j, cell in enumerate(row, 1)]
        for i, row in enumerate(cells, 1)
    ]
    is_plain = not rest and named == [[cell.strip() for cell in row.split("&")] for row in match[2].split(r"\\")]
    found = replace(whole, cells=tuple(map(tuple, named))) if is_plain else whole.with_cells(named)
    return replace(found, unread=not all(map(OMITTED.fullmatch, bad)), is_factor=bool(rest))


def placeholders(printed: Printed, term: Term) -> dict[str, tuple[int, int, str]]:
    """The cells such as -a_{12} that are defined nowhere and only name their place: row, column and sign."""
    found = {}
    for i, row in enumerate(printed.cells):
        for j, cell in enumerate(row):
            name = name_of(cell.removeprefix("-"))
            if name and name in term.names.unknown and Name.of(name).subscript.replace("_", "") == f"{i + 1}{j + 1}":
                found[name] = i, j, "-" * cell.startswith("-")
    return found


def size_of(term: Term | None) -> int:
    """Of a square matrix; otherwise 0."""
    value = term and term.value
    return len(value) if isinstance(value, tuple) and 1 < len(value) == len(value[0]) else 0


def arrangement(printed: Array, true: Array, first: Sequence[int]) -> list[int]:
    """The states, in order, for which a block of the true matrix is most like the printed one."""
    n, rows = len(printed), np.arange(len(printed))
    equal = agree(printed[:, :, None, None], true[None, None])
    score = np.where(equal, np.where(agree(printed, 0), 0.1, 1)[:, :, None, None], 0)

    def total(order: Sequence[int]) -> float:
        chosen = np.array(order)
        return float(score[rows[:, None], rows, chosen[:, None], chosen].sum())

    # How well each row and column would suit each state, wherever the others go.
    suits = np.einsum("iiss->is", score) * 2 + score.max(3).sum(1) + score.max(2).sum(0)
    greedy: list[int] = []
    for row in suits:
        greedy.append(next(int(s) for s in np.argsort(-row, kind="stable") if s not in greedy))
    natural = [*first, *(s for s in range(len(true)) if s not in first)][:n]
    best = max(sorted(natural), natural, greedy, key=total)
    while True:
        moves = [
            [s if k == i else best[i] if x == s else x for k, x in enumerate(best)]
            for i in range(n)
            for s in range(len(true))
        ]
        if total(better := max(moves, key=total)) <= total(best) + 1e-9:
            return best
        best = better


def order_key(reader: Reader, order: Sequence[int], usual: Sequence[Symbol]) -> list[str] | None:
    states = [reader.model.states[i] for i in order]
    return None if states == list(usual) else [x.name for x in states]


@dataclass
class Comparison:
    """Of a printed matrix with the true ones, of which there is one for each convention."""

    reader: Reader
    term: Term
    point: Point
    trues: Callable[[Sample], Iterator[Array]]

    @property
    def test(self) -> Test:
        return lambda sample: any(same(printed, true) for printed, true in self.pairs(sample))

    def pairs(self, sample: Sample) -> Iterator[tuple[Array, Array]]:
        if values := sample.at(self.point):
            printed = values(matrix(self.term.value))
            yield from ((printed, true) for true in self.trues(sample))

    def weighed(self, reading: Reading) -> Reading:
        """With the likeness to the nearest true matrix, and a doubt where another convention explains it."""
        sample = (self.term.names.critical and self.reader.sample.critical) or self.reader.sample
        pairs = [] if reading.holds else list(self.pairs(sample))
        if not pairs:
            return reading
        printed, true = max(pairs, key=lambda pair: likeness(*pair))
        reading.likeness, reading.notes["wrong"] = likeness(printed, true), ~agree(printed, true)
        reading.notes["shaped"] = bool((agree(printed, 0) == agree(true, 0)).all())
        for other, why in ((true.T, "it is not meant to be transposed"), (-true, "its sign is no convention")):
            if same(printed, other):
                reading.doubted(True, why).likeness = 0.9
        if self.term.names.unknown and reading.notes["shaped"] and not self._hides_parameters(sample, true):
            self._as_foreign(reading)
        return reading

    def _hides_parameters(self, sample: Sample, true: Array) -> bool:
        """Whether an undefined name may be shorthand: the true matrix has a parameter that is not printed."""
        absent = (x for x in self.reader.model.parameters if x not in self.term.symbols)
        moved = (sample.moved({x: sample.generic(x) * 1.1}) for x in absent)
        return any(not any(same(true, other) for other in self.trues(one)) for one in moved)

    def _as_foreign(self, reading: Reading) -> None:
        names = reading.names
        if len(names.unknown) > 1 and not any(self.reader.entries(name) for name in names.unknown):
            shown = ", ".join(f"${Name.of(name).latex()}$" for name in names.unknown)
            reading.keys["given"] = [*reading.keys["given"], *(f"{name} > 0" for name in names.unknown)]
            names.variables, names.unknown = names.variables + names.unknown, []
            reading.doubted(True, f"{shown} are no symbols of the model").likeness = max(0.5, reading.likeness)
