"""TeX's mathematics in ASCII, for a terminal. A formula reads back, in the plain syntax, as the same value."""

import re

from verify.errata.typesetting import ACCENTS, FUNCTIONS, RELATIONS, SIGNS, SPACES, SYMBOLS, TIMES, Atom, Atoms

OPENING, CLOSING = ("(", "[", r"\{"), (")", "]", r"\}")


def spelled(atoms: Atoms) -> str:
    """Factors stand apart, and an argument list close to its name."""
    text, operand, bars = "", False, 0
    for k, atom in enumerate(atoms):
        head = atom.head
        bars += head == "|"
        if head in RELATIONS or (head in SIGNS and operand):
            text, operand = f"{text} {SYMBOLS[head][1]} ", False
        elif head in SPACES:
            text, operand = f"{text} ", False
        elif head in OPENING or (head == "|" and bars % 2):
            text, operand = text + " " * (operand and not _is_call(atoms, k)) + _spelled(atom), False
        elif head in SIGNS or head in TIMES or head in (",", "/", ";"):
            text, operand = text + _spelled(atom) + " " * (head in ",;"), False
        elif head in (*CLOSING, *"^_'.|") or (head.isdigit() and k and atoms[k - 1].head in "0123456789."):
            text, operand = text + _spelled(atom), True
        else:
            piece = _spelled(atom)
            if head == r"\frac" and k + 1 < len(atoms) and _binds(atoms[k + 1]):
                piece = f"({piece})"
            text, operand = text + " " * (operand and not _is_call(atoms, k)) + piece, bool(piece)
    return re.sub(r"  +", " ", text).strip()


def _binds(atom: Atom) -> bool:
    """Whether it would seem a part of the denominator before it."""
    apart = (*RELATIONS, *SIGNS, *TIMES, *SPACES, *CLOSING, ",", ";", ".", "|", r"\text")
    return atom.head not in apart


def _is_call(atoms: Atoms, k: int) -> bool:
    """Whether the bracket at k holds the arguments of a function, as in exp(x + y) and J(E_0), and no factor."""
    if "(" not in (atoms[k].head, atoms[k].fences[0]) or atoms[k - 1].head in (*CLOSING, *"0123456789|"):
        return False
    before = atoms[k - 1]
    if before.head in FUNCTIONS or _spelled(before) == "rootof":
        return True
    end = next((j for j in range(k, len(atoms)) if atoms[j].head == ")"), k)
    inside = atoms[k].arguments[0] if atoms[k].arguments else atoms[k + 1 : end]
    return before.head not in (r"\frac", r"\sqrt", r"\left") and bool(re.fullmatch(r"[\w^*, ]*", spelled(inside)))


def _operand(atoms: Atoms) -> str:
    text = spelled(atoms)
    return text if re.fullmatch(r"[\w.']+(\^(\w+|\*))*|\*|\([^()]*\)", text) else f"({text})"


def _exponent(atoms: Atoms) -> str:
    if len(atoms) > 1 and atoms[0].head == "*" and atoms[1].head.isdigit():  # the square of S^* is S^{*2}
        return f"^*{_exponent(atoms[1:])}"
    text = _operand(atoms)
    return f"^({text})" if "^" in text and text[0] != "(" else f"^{text}"


def _spelled(atom: Atom) -> str:
    head, arguments = atom.head, atom.arguments
    if head == "cases":
        return f"cases({', '.join(t for row in atom.rows for cell in row if (t := spelled(cell)) != 'otherwise')})"
    if atom.rows:
        rows = ", ".join(f"[{', '.join(map(spelled, row))}]" for row in atom.rows)
        return f"det([{rows}])" if head == "vmatrix" else f"[{rows}]"
    if head == r"\left":
        opening, closing = (SYMBOLS.get(fence, ("", fence.strip(".")))[1] for fence in atom.fences)
        return opening + spelled(arguments[0]) + closing
    if head == r"\frac":
        return "/".join(map(_operand, arguments))
    if head == "^":
        return _exponent(arguments[0])
    if head == "_":
        inner = spelled(arguments[0]).replace(", ", "_")
        return "_" + (inner.replace(" ", "") if re.fullmatch(r"[\w ]+", inner) else _operand(arguments[0]))
    if head in (r"\bar", r"\hat", r"\tilde", r"\check") and (name := spelled(arguments[0])).isalnum():
        return f"{name}_{head[1:]}"
    if head in ACCENTS or head == r"\sqrt":
        return f"{head[1:]}({', '.join(map(spelled, arguments))})"
    if arguments:
        return spelled(arguments[0]).replace(" ", "" if head == r"\mathrm" else " ")
    return atom.text or SYMBOLS.get(head, ("", head.removeprefix("\\")))[1]
