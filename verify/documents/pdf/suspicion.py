"""Layouts that may have been misread. They mark the atoms concerned, and so the formulas that hold them."""

from collections.abc import Iterable, Sequence
from itertools import chain, islice, pairwise

from verify.documents.pdf.atoms import Atom, Page, Pool, Shape, with_scripts
from verify.documents.pdf.characters import CLOSING, FENCES, OPENING, RELATIONS, is_known
from verify.documents.pdf.labels import left_label, right_label

Row = Sequence[Atom]


def mark_line(row: Row) -> None:
    for atom in with_scripts(row):
        if (atom.text < "\u0250" and not (atom.sub or atom.sup)) or atom.doubt or atom.built:
            continue
        if not is_known(atom.text):
            atom.doubt = f"the sign {atom.text} is not one that formulas are read with"
        elif atom.text == "√":
            atom.doubt = "it is not clear how far a root extends"
        elif (atom.sub or atom.sup) and (atom.text in OPENING or not all(map(_is_balanced, (atom.sub, atom.sup)))):
            atom.doubt = "it is not clear what is raised or lowered"


def _is_balanced(script: Row) -> bool:
    return sum((atom.text in OPENING) - (atom.text in CLOSING) for atom in script) == 0


def mark_column(rows: list[Row], page: Page) -> None:
    """Lines that lie within each other, and brackets, rules and drawings that no formula accounts for."""
    rows = [row for row in map(_without_label, rows) if row]
    for row in rows:
        mark_line(row)
    for k, row in enumerate(rows):
        for other in rows[k + 1 : k + 4]:
            _mark_if_entangled(row, other)
    pool = Pool(atom for row in rows for atom in row)
    for row in rows:
        for atom in row:
            if atom.doubt or (atom.text in FENCES and atom.height > 1.5 * atom.size):
                reach = (40 if atom.text in FENCES else 1) * atom.size
                near = pool.within(atom.left - reach, atom.top, atom.right + reach, atom.bottom)
                beside = [other for other in near if other.axis is None and other not in row]
                _mark(beside + [atom] * bool(beside), atom.doubt or "a tall bracket spans lines that form no matrix")
    for shape in _strays(page):
        near = pool.within(*shape.grown(15))
        _mark((atom for atom in near if _touches(atom, shape)), "a rule, drawing or picture in it could not be read")


def _without_label(row: Row) -> Row:
    row = row[left_label(row) : len(row) - right_label(row)]
    return row if any(atom.text not in ".,;□■" for atom in row) else ()


def _mark(atoms: Iterable[Atom], doubt: str) -> None:
    for atom in atoms:
        atom.doubt = atom.doubt or doubt


def _mark_if_entangled(upper: Row, lower: Row) -> None:
    first, second = (max(row[:8], key=lambda atom: (atom.axis is None, atom.size)) for row in (upper, lower))
    size = max(first.size, second.size)
    small = min(size if atom.built else atom.size for atom in (first, second))
    if abs(second.y - first.y) > (0.82 if small > 0.8 * size or _is_prose(upper) or _is_prose(lower) else 1.3) * size:
        return
    both = sorted([*((atom, 0) for atom in upper), *((atom, 1) for atom in lower)], key=lambda pair: pair[0].left)
    for (one, side), (other, other_side) in pairwise(both):
        if side != other_side and other.left - one.end < 1.1 * size:
            _mark((one, other), "it is not clear which signs belong to which line")


def _is_prose(row: Row) -> bool:
    letters = sum(atom.text.islower() and not atom.style.math for atom in row)
    return letters > 15 or (letters > 3 and not any(atom.text in RELATIONS for atom in row))


def _strays(page: Page) -> list[Shape]:
    small = (shape for shape in (*page.curves, *page.pictures) if shape.height < 60 and shape.width < 250)
    rules = (rule for rule in page.rules if rule.width < 0.3 * page.width)
    strays = (shape for shape in chain(rules, small) if shape.width + shape.height > 3)
    return list(islice((shape for shape in strays if not any(box.holds(shape) for box in page.figures)), 1000))


def _touches(atom: Atom, shape: Shape) -> bool:
    if atom.bottom + 3 < shape.top or atom.top - 4 > shape.bottom:
        return False
    if shape.height < 1.7:
        over = atom.top - 0.2 * atom.size < shape.level < atom.y
        return over and atom.left - 0.3 * atom.size < shape.right and atom.end + 0.3 * atom.size > shape.left
    beside = atom.left - 0.6 * atom.size < shape.right and atom.end + 0.6 * atom.size > shape.left
    return beside and atom.bottom > shape.top - 0.1 * atom.size and atom.top < shape.bottom + 0.2 * atom.size
