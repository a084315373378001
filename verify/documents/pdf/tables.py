"""The extent of a table, and its cells."""

from itertools import pairwise

from verify.documents.document import Spans
from verify.documents.pdf.atoms import Atom, Shape
from verify.documents.pdf.blocks import Typography
from verify.documents.pdf.labels import right_label
from verify.documents.pdf.matrices import column_starts
from verify.documents.pdf.printed import Printed
from verify.documents.pdf.writing import gap_between

CELL_GAP = 0.75  # in ems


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


def _rules_between(first: Printed, second: Printed) -> list[Shape]:
    top, bottom = sorted((first.y, second.y))
    column = first.column
    return [
        rule
        for rule in column.page.rules
        if top < rule.level < bottom and rule.width > 6 * first.size
        if rule.left < column.right and rule.right > column.left
    ]


def _body(lines: list[Printed], caption: Printed, typography: Typography) -> list[Printed]:
    """Lines as far as they have cells, or are the further lines of a cell."""
    body: list[Printed] = []
    sure, before = 0, caption
    for line in lines:
        ruled = bool(_rules_between(before, line))
        white = max(line.box.top - before.box.bottom, before.box.top - line.box.bottom) / line.size
        if ruled and body:
            sure = len(body) if sure else 0
        if white > (3.5 if not body else 2.2) or line.text.lower().startswith(("table ", "fig")):
            break
        if right_label(line.atoms) and line.room < 1 and "=" in line.text and not ruled:
            break
        if has_cells(line):
            sure = len(body) + 1
        else:
            left = min((one.box.left for one in body), default=line.box.left)
            prose = typography.words(line) > 5 and line.box.left < left + 2 * line.size and line.room < 6
            if prose or (sure and white > 1.2) or len(body) - sure > 3:
                break
            if sure == len(body) and body and line.box.left > left + 2 * line.size and white < 0.7:
                sure += 1
        body.append(line)
        before = line
    else:
        if sure and any(0 < abs(rule.level - before.y) < 1.5 * before.size for rule in caption.column.page.rules):
            sure = len(body)
    return body[:sure]


def rows_of(lines: list[Printed], typography: Typography) -> tuple[tuple[Spans, ...], ...]:
    if not lines:
        return ()
    starts = _starts(lines)
    rows: list[list[list[list[Atom]]]] = []  # each cell is a list of lines
    ruled = [bool(_rules_between(first, second)) for first, second in pairwise(lines)]
    grid = sum(ruled) > 3 and sum(ruled) > 0.35 * len(ruled)
    for line, rule_above in zip(lines, [True, *ruled], strict=True):
        cells = _cut(line, starts)
        filled = [k for k, cell in enumerate(cells) if cell]
        wraps = not cells[0] or (len(filled) < len(cells) - 1 and cells[filled[0]][0].text.islower())
        worded = all(cells[k][0].text.isalpha() and len(cells[k]) > 2 for k in filled[:1])
        if rule_above or not (grid or (wraps and (worded or not cells[0]) and not _repeats_values(cells, rows[-1]))):
            rows.append([[] for _ in starts])
        for cell, into in zip(cells, rows[-1], strict=True):
            into.append(cell)
    return tuple(tuple(typography.prose.spans(cell) for cell in row) for row in rows)


def _repeats_values(cells: list[list[Atom]], row: list[list[list[Atom]]]) -> bool:
    """Whether a line has a number under a number, and so is a row of its own."""
    return any(
        cell and cell[0].text.isdigit() and any(line and line[0].text.isdigit() for line in above)
        for cell, above in zip(cells, row, strict=True)
    )


def _starts(lines: list[Printed]) -> list[float]:
    """By the lines that have the usual number of cells, since a head or a note may span several columns."""
    counts = [len(column_starts([line.atoms], CELL_GAP)) for line in lines]
    usual = max((count for count in counts if count > 1), key=lambda count: (counts.count(count), count), default=1)
    return column_starts([line.atoms for line, count in zip(lines, counts, strict=True) if count >= usual], 0.5)


def _cut(line: Printed, starts: list[float]) -> list[list[Atom]]:
    pieces: list[list[Atom]] = []
    for k, atom in enumerate(line.atoms):
        gap = gap_between(line.atoms[k - 1], atom) if k else 9
        if gap > CELL_GAP or (gap > 0.45 and any(abs(atom.left - start) < 1 for start in starts)):
            pieces.append([])
        pieces[-1].append(atom)
    cells: list[list[Atom]] = [[] for _ in starts]
    for piece in pieces:
        x = min((piece[0].left + piece[-1].end) / 2, piece[0].left + 2.5 * line.size)
        cells[max(0, sum(x >= start for start in starts) - 1)] += piece
    return cells
