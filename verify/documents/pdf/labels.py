"""The numbers that are printed beside equations."""

import re
from collections.abc import Sequence

from verify.documents.pdf.atoms import Atom
from verify.documents.pdf.writing import gap_between

_LABEL = re.compile(r"\((?:(?:[A-Z]{1,2}[.-]?)?\d{1,3}(?:[.:–-]\d{1,3}){0,3}\.?[a-z]?[′'’]?|∗{1,3}|\*{1,3})\)")
_LONGEST = 12


def right_label(atoms: Sequence[Atom], least_gap: float = 0.75) -> int:
    """How many atoms at the end of a line are a label."""
    if not atoms or atoms[-1].text != ")" or atoms[-1].sup or atoms[-1].sub:
        return 0
    for count in range(3, min(len(atoms), _LONGEST) + 1):
        if atoms[-count].text == "(":
            apart = count == len(atoms) or gap_between(atoms[-count - 1], atoms[-count]) > least_gap
            return count if apart and _is_label(atoms[-count:]) else 0
    return 0


def left_label(atoms: Sequence[Atom]) -> int:
    for count in range(3, min(len(atoms), _LONGEST) + 1):
        if atoms[count - 1].text == ")":
            apart = count == len(atoms) or gap_between(atoms[count - 1], atoms[count]) > 0.9
            return count if apart and _is_label(atoms[:count]) else 0
    return 0


def label_text(atoms: Sequence[Atom]) -> str:
    return "".join(atom.text for atom in atoms[1:-1]).replace("∗", "*")


def _is_label(atoms: Sequence[Atom]) -> bool:
    return bool(_LABEL.fullmatch("".join(atom.text for atom in atoms))) and not any(a.sub or a.sup for a in atoms)
