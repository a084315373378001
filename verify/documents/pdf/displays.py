"""The lines of displayed formulas, with their labels and with what casts doubt on their layout."""

import re
from dataclasses import dataclass

from verify.documents.document import Display, Formula
from verify.documents.pdf.atoms import Atom, doubt_of, place_of
from verify.documents.pdf.characters import SQUARES
from verify.documents.pdf.labels import label_text, left_label, right_label
from verify.documents.pdf.printed import Printed
from verify.documents.pdf.writing import tex_of

_OF_A_SYSTEM = re.compile(r"\\frac\{d|\\dot|[^= ]+'|[-+]")  # a derivative, or what continues its row


@dataclass(eq=False)
class _Row:
    line: Printed
    atoms: tuple[Atom, ...]  # none, where a label stands between two rows
    label: str
    brace: Atom | None


def displays_of(lines: list[Printed]) -> list[Display]:
    groups: list[list[_Row]] = []
    for row in map(_row, lines):
        last = groups[-1][-1] if groups else None
        if last is None or (
            not is_one_brace(last.brace, row.brace) and row.atoms and last.line.column is row.line.column
        ):
            groups.append([])
        groups[-1].append(row)
    for k in range(len(groups) - 1, 0, -1):
        if not any(row.atoms for row in groups[k - 1]):
            groups[k - 1] += groups.pop(k)
    return [_display(part) for group in groups for part in _by_label(group) if any(row.atoms for row in part)]


def is_one_brace(upper: Atom | None, lower: Atom | None) -> bool:
    """A tall brace that is drawn in pieces may have been read as two that touch."""
    if upper is None or lower is None or upper is lower:
        return upper is lower
    return upper.text == lower.text and abs(upper.left - lower.left) < 0.5 and lower.top <= upper.bottom


def _row(line: Printed) -> _Row:
    atoms, label = line.atoms, ""
    if atoms[-1].text in SQUARES:
        atoms = atoms[:-1]
    if count := right_label(atoms, 0.3 if line.room < 0.5 else 0.75):
        atoms, label = atoms[:-count], label_text(atoms[-count:])
    elif count := left_label(atoms):
        atoms, label = atoms[count:], label_text(atoms[:count])
    if all(atom.text in ".,;" for atom in atoms):
        atoms = ()
    brace = next((brace for brace in line.column.braces if brace.top < line.y < brace.bottom + 2), None)
    return _Row(line, atoms, label, brace)


def _by_label(rows: list[_Row]) -> list[list[_Row]]:
    """Part displays that follow each other, at the widest white between two labels that stand between rows."""
    between = [k for k, row in enumerate(rows) if row.label and not row.atoms]
    if len(between) < 2:
        return [rows]
    cuts = range(between[0] + 1, between[1] + 1)
    cut = max(cuts, key=lambda k: rows[k].line.box.top - max(row.line.box.bottom for row in rows[:k]))
    return [rows[:cut], *_by_label(rows[cut:])]


def _display(rows: list[_Row]) -> Display:
    filled, labelled = [row for row in rows if row.atoms], [row for row in rows if row.label]
    shared = next((row for row in labelled if not row.atoms), None)
    if len(labelled) == 1 and len(filled) > 1:
        middle = (filled[0].line.box.top + filled[-1].line.box.bottom) / 2
        system = all(_OF_A_SYSTEM.match(tex_of(row.atoms[:4])) for row in filled)
        if system or labelled[0].brace or abs(labelled[0].line.box.level - middle) < 0.6 * labelled[0].line.size:
            shared = labelled[0]
    if shared and len(filled) == 1 and not filled[0].label:
        filled[0].label, shared = shared.label, None
    formulas = [
        Formula(tex_of(row.atoms), place_of(row.atoms), "" if row is shared else row.label, doubt=doubt_of(row.atoms))
        for row in filled
    ]
    return Display(tuple(formulas), shared.label if shared else "")
