"""Several lines between tall brackets: matrices, piecewise formulas, and systems under a brace."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import pairwise

from verify.documents.pdf.atoms import AXIS, Atom, Pool, built
from verify.documents.pdf.characters import BARS, CLOSING, FENCES, OPENING, OPERATIONS, RELATIONS
from verify.documents.pdf.labels import right_label
from verify.documents.pdf.lines import Line, lines_of
from verify.documents.pdf.suspicion import mark_line
from verify.documents.pdf.writing import gap_between, tex_of

_KINDS = {"()": "pmatrix", "[]": "bmatrix", "||": "vmatrix", "{}": "Bmatrix", "‖‖": "Vmatrix"}
COLUMN_GAP = 0.42  # in ems; more than the space round a relation


def read_matrices(atoms: list[Atom], em: float) -> tuple[list[Atom], list[Atom]]:
    """The atoms with each matrix as one, and the braces that embrace systems."""
    tall = [atom for atom in atoms if atom.text in FENCES and atom.height > 1.15 * em]
    if not tall:
        return atoms, []
    pool, braces = Pool(atoms), []
    paired: set[Atom] = set()
    pairs = []
    for opening in sorted(tall, key=lambda atom: (atom.text in BARS, atom.left if atom.text in BARS else -atom.left)):
        if opening not in paired and (closing := _partner(opening, tall, paired)):
            paired |= {opening, closing}
            pairs.append((opening, closing))
    for opening, closing in sorted(pairs, key=lambda pair: pair[1].left - pair[0].left):
        _matrix(opening, closing, pool)
    for brace in sorted((atom for atom in tall if atom.height > 1.45 * em), key=lambda atom: atom.height):
        if brace not in paired and brace not in pool.gone and brace.text in "{}" and _embrace(brace, pool, em):
            braces.append(brace)
    return pool.rest(), braces


def _partner(opening: Atom, tall: list[Atom], paired: set[Atom]) -> Atom | None:
    if opening.text not in OPENING | BARS:
        return None
    depth = 0
    for other in sorted(tall, key=lambda atom: atom.left):
        alike = abs(other.top - opening.top) + abs(other.bottom - opening.bottom) < 0.25 * opening.size
        if other.left <= opening.left or not alike or other in paired:
            continue
        if depth == 0 and opening.text + other.text in _KINDS:
            return other
        depth += 0 if other.text in BARS else 1 if other.text in OPENING else -1
    return None


def _spanned(fence: Atom, left: float, right: float, pool: Pool) -> list[Line]:
    """A bracket may end short of the scripts of its first and last lines."""
    em = fence.size
    lines = lines_of(pool.within(left, fence.top - 0.7 * em, right, fence.bottom + 0.7 * em))
    return [line for line in lines if fence.top - 0.1 * em < line.y - AXIS * line.size < fence.bottom + 0.2 * em]


def _matrix(opening: Atom, closing: Atom, pool: Pool) -> None:
    lines = _spanned(opening, opening.middle + 0.1, closing.middle - 0.1, pool)
    inside = [atom for line in lines for atom in line.members()]
    if len(lines) < 2:
        return
    kind = _KINDS[opening.text + closing.text]
    if kind == "Bmatrix" and all(any(atom.text in RELATIONS for atom in line.atoms) for line in lines):
        pool.swap([opening, closing])
        return
    rows = [line.closed() for line in lines]
    cells = _cells(rows)
    matrix = _environment(kind, cells, [opening, closing, *inside], lines)
    if not all(cell for row in cells for cell in row) and not any(atom.text in "⋮⋱⋯." for atom in inside):
        matrix.doubt = matrix.doubt or "the rows of a matrix have different numbers of entries"
    elif any(_is_apart(*pair, 0.6) for row in cells for cell in row for pair in pairwise(cell)):
        matrix.doubt = matrix.doubt or "the columns of a matrix cannot be told apart"
    elif any(cell and (cell[0].text in "+×" or cell[-1].text in OPERATIONS) for row in cells for cell in row):
        matrix.doubt = matrix.doubt or "lines between brackets may be a matrix or one broken formula"
    pool.swap([opening, closing, *inside], matrix)


def _embrace(brace: Atom, pool: Pool, em: float) -> bool:
    """Read cases, or drop the brace of a system and say so."""
    left, right = (brace.middle + 0.1, 1e6) if brace.text == "{" else (0, brace.middle - 0.1)
    lines = _spanned(brace, left, right, pool)
    rows = [(row := line.closed())[: len(row) - right_label(row)] for line in lines]
    rows = [row for row in rows if row and [atom.text for atom in row] not in (["."], [","])]
    if len(rows) < 2:
        return False
    before = pool.within(brace.left - 2 * em, brace.level - 0.3 * em, brace.left, brace.level + 0.3 * em)
    joined = any(atom.text in RELATIONS or atom.text in OPERATIONS for atom in before)
    if brace.text == "}" or not (joined or (before and all(row[0].text in RELATIONS for row in rows))):
        pool.swap([brace])
        return True
    cells = [_value_and_condition(row) for row in rows]
    cases = _environment("cases", cells, [brace, *(atom for row in rows for atom in row)], lines)
    taken = {atom for row in rows for atom in row}
    scripts = [one for line in lines for (base, _), s in line.scripts.items() if base in taken for one in s.members()]
    pool.swap([brace, *taken, *scripts], cases)
    return False


def _value_and_condition(row: Sequence[Atom]) -> list[list[Atom]]:
    gaps = [(gap_between(row[k - 1], row[k]), k) for k in range(1, len(row))]
    wide = next((k for gap, k in gaps if gap > 0.8), None) or next((k for gap, k in gaps if gap > COLUMN_GAP), None)
    return [list(row[:wide]), list(row[wide:])] if wide else [list(row)]


def _environment(kind: str, cells: list[list[list[Atom]]], parts: list[Atom], lines: list[Line]) -> Atom:
    for row in cells:
        for cell in row:
            mark_line(cell)
    body = r" \\ ".join(" & ".join(tex_of(cell) for cell in row) for row in cells)
    whole = built(rf"\begin{{{kind}}} {body} \end{{{kind}}}", parts, 0, max(parts[0].size, lines[0].size))
    whole.centre()
    assert whole.axis is not None
    whole.y, whole.axis = whole.y - whole.axis + parts[0].level, parts[0].level
    return whole


def _is_apart(before: Atom, atom: Atom, gap: float) -> bool:
    return gap_between(before, atom) > gap and before.text not in ",;" and "." not in (before.text, atom.text)


def _cells(rows: list[tuple[Atom, ...]]) -> list[list[list[Atom]]]:
    """Cut the rows where all of them are white, at the clearest gaps first, unless that cuts an entry in two."""
    gaps: list[tuple[float, float]] = []
    edge = None
    for atom in sorted((atom for row in rows for atom in row), key=lambda atom: atom.left):
        if edge is not None and atom.left > edge:
            gaps.append(((atom.left - edge) / atom.size, atom.left))
        edge = max(edge or 0, atom.end)
    cuts: list[float] = []
    for gap, x in sorted(gaps, reverse=True):
        wanted = sorted([*cuts, x])
        filled = sum(map(_filled, _cut(rows, wanted))) - sum(map(_filled, _cut(rows, cuts))) == len(rows)
        if gap > 0.62 or (filled and _parts_entries(rows, x)):
            cuts = wanted
    columns = [part for column in zip(*_cut(rows, cuts), strict=True) for part in _overlapping(column)]
    return [list(row) for row in zip(*columns, strict=True)]


def _filled(row: list[list[Atom]]) -> int:
    return sum(map(bool, row))


def _cut(rows: list[tuple[Atom, ...]], cuts: list[float]) -> list[list[list[Atom]]]:
    cells: list[list[list[Atom]]] = [[[] for _ in range(len(cuts) + 1)] for _ in rows]
    for row, into in zip(rows, cells, strict=True):
        for atom in row:
            into[bisect_right(cuts, atom.left)].append(atom)
    return cells


def _overlapping(column: Sequence[list[Atom]]) -> list[Sequence[list[Atom]]]:
    """Columns that reach into each other, if each row shows the same number of them."""
    rows = []
    for cell in column:
        starts = [k for k in range(1, len(cell)) if _is_apart(cell[k - 1], cell[k], 0.6)]
        rows.append([cell[start:stop] for start, stop in pairwise([0, *starts, len(cell)])])
    return list(zip(*rows, strict=True)) if len({len(row) for row in rows}) == 1 else [column]


def _parts_entries(rows: list[tuple[Atom, ...]], x: float) -> bool:
    gaps, numbers = [], False
    for row in rows:
        k = sum(atom.left < x for atom in row)
        before, after = row[k - 1], row[k]
        gap = gap_between(before, after)
        enclosed = sum((atom.text in OPENING) - (atom.text in CLOSING) for atom in row[:k]) > 0
        binary = after.text in OPERATIONS and k + 1 < len(row) and gap < gap_between(after, row[k + 1]) + 0.1
        if gap < 0.9 and (enclosed or binary or before.text in OPERATIONS or before.text in RELATIONS):
            return False
        gaps.append(gap)
        numbers = numbers or (before.text.isdigit() and after.text.isdigit())
    return min(gaps) > 0.14 and (max(gaps) > COLUMN_GAP or numbers)
