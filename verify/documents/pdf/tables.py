"""The cells of a table, and the extent of one that has no rules."""

from bisect import bisect_right
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from verify.documents.document import Spans
from verify.documents.pdf.atoms import Atom
from verify.documents.pdf.blocks import Typography
from verify.documents.pdf.characters import OPERATIONS, RELATIONS
from verify.documents.pdf.labels import right_label
from verify.documents.pdf.printed import Printed
from verify.documents.pdf.writing import gap_between

CELL_GAP = 0.55  # in ems


class _Piece(NamedTuple):
    """One line of one cell."""

    column: int
    y: float
    atoms: list[Atom]


def has_cells(line: Printed) -> bool:
    gaps = [gap_between(first, second) for first, second in pairwise(line.atoms)]
    spaces = sorted(gap for gap in gaps if gap > 0.13)
    return bool(spaces) and spaces[-1] > 1.1 and not (len(spaces) > 4 and spaces[-1] < 1.6 * spaces[0])


def table_lines(caption: list[Printed], lines: list[Printed], typography: Typography) -> list[Printed]:
    """The body of a table stands under its caption or over it."""
    below = _body([line for line in lines if line.y > caption[-1].y], caption[-1], typography)
    above = _body([line for line in reversed(lines) if line.y < caption[0].y], caption[0], typography)[::-1]
    if len(below) > 1 and len(above) > 1:
        return below if below[0].box.top - caption[-1].y < caption[0].box.top - above[-1].y + typography.em else above
    return max(below, above, key=len)


def _body(lines: list[Printed], caption: Printed, typography: Typography) -> list[Printed]:
    """Lines as far as they have cells, or are the further lines of a cell."""
    body: list[Printed] = []
    sure, before = 0, caption
    for line in lines:
        white = max(line.box.top - before.box.bottom, before.box.top - line.box.bottom) / line.size
        if white > (2.4 if body else 3.5) or line.text.lower().startswith(("table ", "fig")):
            break
        if right_label(line.atoms) and line.room < 1 and "=" in line.text:
            break
        left = min((one.box.left for one in body), default=line.box.left)
        within = line.box.left > left + 2 * line.size
        if has_cells(line) or (within and body and sure == len(body) and white < 0.7):
            sure = len(body) + 1
        elif (typography.words(line) > 5 and not within) or (sure and white > 1.2) or len(body) - sure > 3:
            break
        body.append(line)
        before = line
    return body[:sure]


def rows_of(lines: list[Printed], typography: Typography) -> tuple[tuple[Spans, ...], ...]:
    if not lines:
        return ()
    left, right = min(line.box.left for line in lines), max(line.box.right for line in lines)
    rules = [rule for rule in lines[0].column.page.rules if min(rule.right, right) - max(rule.left, left) > 0]
    levels = sorted(rule.level for rule in rules if rule.width > 0.6 * (right - left))
    bands: dict[int, list[Printed]] = {}
    for line in lines:
        bands.setdefault(bisect_right(levels, line.y - 0.3 * line.size), []).append(line)
    cuts = _cuts(lines, left, right)
    rows: list[list[_Piece]] = []
    for k, band in enumerate(bands.values()):
        pieces = [piece for line in band for piece in _pieces(line, cuts)]
        head = k == 0 and len(bands) > 1 and len(band) < 4 and not any(p.atoms[0].text.isdigit() for p in pieces)
        rows += [pieces] if head else _rows(pieces, ruled=len(bands) > 3)
    return tuple(
        tuple(typography.prose.spans(p.atoms for p in row if p.column == column) for column in range(len(cuts) + 1))
        for row in rows
        if row
    )


def _words(line: Printed, gap: float) -> list[list[Atom]]:
    """A line cut at its gaps, but not at the space round a sign."""
    parts = [[line.atoms[0]]]
    for before, atom in pairwise(line.atoms):
        signed = before.text in OPERATIONS or before.text in RELATIONS or atom.text in RELATIONS
        if gap_between(before, atom) > (max(gap, 1) if signed else gap):
            parts.append([])
        parts[-1].append(atom)
    return parts


def _cuts(lines: list[Printed], left: float, right: float) -> list[float]:
    """Where nearly all lines are white, since a head or a note may span several columns."""
    cover = np.zeros(int(right - left) + 2, int)
    for line in lines:
        for part in _words(line, CELL_GAP):
            cover[int(part[0].left - left) : int(part[-1].end - left) + 1] += 1
    white = np.flatnonzero(cover <= min(len(lines) // 6, 3))
    cuts = []
    for gap in np.split(white, np.flatnonzero(np.diff(white) > 1) + 1):
        if len(gap) > 1 and gap[0] > 0 and gap[-1] < len(cover) - 1:
            clear = gap[cover[gap] == cover[gap].min()]
            cuts.append(left + float(clear[-1]))
    return cuts


def _pieces(line: Printed, cuts: list[float]) -> list[_Piece]:
    cells: dict[int, list[Atom]] = {}
    for part in _words(line, CELL_GAP):
        x = min((part[0].left + part[-1].end) / 2, part[0].left + 2.5 * line.size)
        cells.setdefault(bisect_right(cuts, x), []).extend(part)
    return [_Piece(column, line.y, atoms) for column, atoms in cells.items()]


def _is_short(piece: _Piece) -> bool:
    """A symbol or a number, which does not wrap."""
    return sum(atom.text.isalpha() and not (atom.style.math or atom.style.italic) for atom in piece.atoms) < 3


def _rows(pieces: list[_Piece], ruled: bool) -> list[list[_Piece]]:
    """A row for each entry of the column that wraps least. The lines of other cells go to the nearest."""
    columns = [[p for p in pieces if p.column == k] for k in sorted({piece.column for piece in pieces})]
    if ruled and any(len(column) == 1 for column in columns[:1]):
        return [pieces]
    anchor = max(columns, key=lambda column: sum(map(_is_short, column)))
    if 2 * sum(map(_is_short, anchor)) < len(anchor):
        anchor = [p for k, p in enumerate(columns[0]) if not k or not p.atoms[0].text.islower()]
    size = anchor[0].atoms[0].size
    levels = [piece.y for piece in anchor]
    for piece in pieces:  # a number or symbol on a line of its own is a row of its own
        lone = piece.column == columns[0][0].column and _is_short(piece)
        if lone and min(abs(piece.y - level) for level in levels) > 0.8 * size:
            levels.append(piece.y)
    levels.sort()
    rows: list[list[_Piece]] = [[] for _ in levels]
    for column in columns:
        level_with = sum(any(abs(piece.y - level) < 0.3 * size for piece in column) for level in levels)
        starts = [p for p in column if p.atoms[0].text.isupper()]
        hanging = level_with > 0.85 * len(levels) and all(
            min(abs(p.y - y) for y in levels) < 0.3 * size for p in starts[:1]
        )
        for piece in column:
            nearest = min(range(len(levels)), key=lambda k: abs(levels[k] - piece.y))
            above = max(0, bisect_right(levels, piece.y + 0.3 * size) - 1)
            rows[above if hanging and abs(levels[nearest] - piece.y) > 0.75 * size else nearest].append(piece)
    return rows
