"""Several lines between tall brackets: matrices, piecewise formulas, and systems under a brace."""

from collections.abc import Sequence

from verify.documents.pdf.atoms import Atom, built
from verify.documents.pdf.characters import BARS, FENCES, OPENING, OPERATIONS, RELATIONS
from verify.documents.pdf.labels import right_label
from verify.documents.pdf.lines import Line, lines_of
from verify.documents.pdf.signs import Pool
from verify.documents.pdf.writing import gap_between, tex_of

_KINDS = {"()": "pmatrix", "[]": "bmatrix", "||": "vmatrix", "{}": "Bmatrix", "‖‖": "Vmatrix"}
COLUMN_GAP = 0.42  # in ems; more than the space round a relation


def read_matrices(atoms: list[Atom], em: float) -> tuple[list[Atom], list[Atom]]:
    """The atoms with each matrix as one, and the braces that embrace systems."""
    tall = [atom for atom in atoms if atom.text in FENCES and atom.height > 1.45 * em]
    if not tall:
        return atoms, []
    pool, braces = Pool(atoms), []
    paired: set[Atom] = set()
    for opening in sorted(tall, key=lambda atom: (round(atom.height / 2), atom.left)):
        if opening not in paired and (closing := _partner(opening, tall, paired)):
            paired |= {opening, closing}
            _matrix(opening, closing, pool)
    for brace in sorted(tall, key=lambda atom: atom.height):
        if brace not in paired and brace not in pool.gone and brace.text in "{}" and _embrace(brace, pool, em):
            braces.append(brace)
    return pool.rest(), braces


def _partner(opening: Atom, tall: list[Atom], paired: set[Atom]) -> Atom | None:
    if opening.text not in OPENING | BARS:
        return None
    depth = 0
    for other in sorted(tall, key=lambda atom: atom.left):
        alike = abs(other.top - opening.top) + abs(other.bottom - opening.bottom) < 0.5 * opening.size
        if other.left <= opening.left or not alike or other in paired:
            continue
        if depth == 0 and opening.text + other.text in _KINDS:
            return other
        depth += 0 if other.text in BARS else 1 if other.text in OPENING else -1
    return None


def _matrix(opening: Atom, closing: Atom, pool: Pool) -> None:
    slack = 0.15 * opening.size
    inside = pool.within(opening.middle + 0.1, opening.top - slack, closing.middle - 0.1, opening.bottom + slack)
    lines = lines_of(inside)
    if len(lines) < 2:
        return
    kind = _KINDS[opening.text + closing.text]
    if kind == "Bmatrix" and all(any(atom.text in RELATIONS for atom in line.atoms) for line in lines):
        pool.swap([opening, closing])
        return
    cells = cells_of([line.closed() for line in lines], COLUMN_GAP)
    matrix = _environment(kind, cells, [opening, closing, *inside], lines)
    if not all(cell for row in cells for cell in row) and not any(atom.text in "⋮⋱⋯." for atom in inside):
        matrix.doubt = matrix.doubt or "the rows of a matrix have different numbers of entries"
    elif any(cell and (cell[0].text in "+×" or cell[-1].text in OPERATIONS) for row in cells for cell in row):
        matrix.doubt = matrix.doubt or "lines between brackets may be a matrix or one broken formula"
    pool.swap([opening, closing, *inside], matrix)


def _embrace(brace: Atom, pool: Pool, em: float) -> bool:
    """Read cases, or drop the brace of a system and say so."""
    top, bottom = brace.top - 0.15 * em, brace.bottom + 0.15 * em
    left, right = (brace.middle + 0.1, 1e6) if brace.text == "{" else (0, brace.middle - 0.1)
    lines = lines_of(pool.within(left, top, right, bottom))
    rows = [(row := line.closed())[: len(row) - right_label(row)] for line in lines]
    rows = [row for row in rows if row and [atom.text for atom in row] not in (["."], [","])]
    if len(rows) < 2:
        return False
    before = pool.within(brace.left - 2 * em, brace.level - 0.3 * em, brace.left, brace.level + 0.3 * em)
    if brace.text == "}" or not any(atom.text in RELATIONS or atom.text in OPERATIONS for atom in before):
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
    body = r" \\ ".join(" & ".join(tex_of(cell) for cell in row) for row in cells)
    whole = built(rf"\begin{{{kind}}} {body} \end{{{kind}}}", parts, 0, max(parts[0].size, lines[0].size))
    whole.centre()
    assert whole.axis is not None
    whole.y, whole.axis = whole.y - whole.axis + parts[0].level, parts[0].level
    return whole


def cells_of(rows: Sequence[Sequence[Atom]], gap: float) -> list[list[list[Atom]]]:
    """Cut rows where all of them leave a gap of so many ems."""
    starts = column_starts(rows, gap)
    cells: list[list[list[Atom]]] = [[[] for _ in starts] for _ in rows]
    for row, into in zip(rows, cells, strict=True):
        for atom in row:
            into[sum(atom.left >= start for start in starts) - 1].append(atom)
    return cells


def column_starts(rows: Sequence[Sequence[Atom]], gap: float) -> list[float]:
    starts: list[float] = []
    edge = -1e9
    for atom in sorted((atom for row in rows for atom in row), key=lambda atom: atom.left):
        if atom.left - edge > gap * atom.size:
            starts.append(atom.left)
        edge = max(edge, atom.end)
    return starts
