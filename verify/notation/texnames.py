"""A name in TeX, with its font, accent and scripts. The declared names say whether a superscript is a power."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from verify.notation.names import ACCENTS, LETTER_COMMANDS, Name, Vocabulary
from verify.notation.tex import Atom
from verify.notation.tokens import function_named
from verify.notation.tree import FormulaError

FONTS = frozenset({
    r"\mathrm", r"\text", r"\textrm", r"\textit", r"\textbf", r"\textnormal", r"\textup", r"\textsf", r"\mathit",
    r"\mathbf", r"\mathsf", r"\mathtt", r"\mbox", r"\boldsymbol", r"\bm", r"\pmb", r"\operatorname", r"\mathnormal",
    r"\mathbb",
})  # fmt: skip
CALLIGRAPHIC = frozenset([r"\mathcal", r"\mathscr", r"\mathfrak"])
MARKS = {
    "*": "star",
    r"\ast": "star",
    r"\star": "star",
    r"\infty": "inf",
    r"\dagger": "dagger",
    r"\dag": "dagger",
    r"\circ": "circ",
}
LOWERED_SIGNS = {r"\infty": "infty", "*": "ast", r"\ast": "ast", r"\star": "ast"}


@dataclass(frozen=True)
class Written:
    name: Name
    end: int  # the index of the first atom after it
    dots: int = 0  # time derivatives
    exponent: Atom | None = None


def without_fonts(atoms: Sequence[Atom]) -> list[Atom]:
    """The atoms with font commands and their braces taken away."""
    flat: list[Atom] = []
    for i, atom in enumerate(atoms):
        if atom.text == "{" and (len(atom.inner) == 1 or len(atoms) == 1 or (i and atoms[i - 1].text in FONTS)):
            flat += without_fonts(atom.inner)
        elif atom.text not in FONTS:
            flat.append(atom)
    return flat


def word_of(atoms: Sequence[Atom]) -> str | None:
    """A subscript or a label in plain spelling; None if it is more than letters, digits and commas."""
    pieces = []
    for atom in atoms:
        if atom.text == "{":
            pieces.append(word_of(atom.inner))
        elif atom.is_letter or atom.is_digit or atom.text in (r"\max", r"\min"):
            pieces.append(atom.text.lstrip("\\"))
        elif atom.text not in FONTS | CALLIGRAPHIC:
            pieces.append({",": "_", "_": "", r"\_": "_", **LOWERED_SIGNS}.get(atom.text))
    return None if None in pieces else "".join(piece or "" for piece in pieces).strip("_") or None


def read_name(atoms: Sequence[Atom], i: int, vocabulary: Vocabulary | None) -> Written | None:
    """The name that starts at atom i, if one does. Without a vocabulary, every superscript is part of it."""
    core = _core(atoms, i, vocabulary)
    if core is None:
        return None
    name, end, dots, upper = core.name, core.end, core.dots, list(core.exponent.contents if core.exponent else ())
    while end < len(atoms) and atoms[end].text in ("_", "^", "'"):
        script = atoms[end]
        if script.text == "'":
            if upper:
                break
            dots, end = dots + 1, end + 1
            continue
        if script.text == "^" and upper:
            break
        argument, end = argument_at(atoms, end + 1, script)
        if script.text == "^":
            marks, primes, upper = _superscript(argument.contents)
            name, dots = replace(name, marks=name.marks + marks), dots + primes
        elif name.subscript or (subscript := word_of(argument.contents)) is None:
            raise FormulaError("this subscript cannot be read as part of a name", argument.span)
        else:
            name = replace(name, subscript=subscript)
    if upper and (label := word_of([atom for atom in upper if atom.text not in "()"])):
        labelled = replace(name, label=label)
        bracketed = any(atom.text in "()" for atom in upper)
        if vocabulary is None or (vocabulary.resolve(str(labelled)) and (not bracketed or upper[0].text == "(")):
            return Written(labelled, end, dots)
    exponent = Atom("{", (upper[0].span[0], upper[-1].span[1]), tuple(upper)) if upper else None
    return Written(name, end, dots, exponent)


def argument_at(atoms: Sequence[Atom], i: int, command: Atom) -> tuple[Atom, int]:
    """The argument that starts at atom i, and the index after it."""
    if i >= len(atoms) or not atoms[i].contents:
        raise FormulaError(f"{command.text} lacks its argument", command.span)
    atom, following = atoms[i], atoms[i + 1 : i + 2]
    if following and atom.text in FONTS | CALLIGRAPHIC:
        return Atom("{", (atom.span[0], following[0].span[1]), (atom, *following)), i + 2
    if command.text == "^" and atom.text == r"\frac" and i + 2 < len(atoms):
        return Atom("{", (atom.span[0], atoms[i + 2].span[1]), tuple(atoms[i : i + 3])), i + 3
    if (
        command.text in "_^"
        and following
        and atom.is_digit
        and following[0].is_digit
        and following[0].span[0] == atom.span[1]
    ):
        one, two = atom.text, following[0].text
        readings = f"{command.text}{{{one}{two}}} and {command.text}{{{one}}} times {two}"
        raise FormulaError(f"this has two readings: {readings}", (atom.span[0], following[0].span[1]))
    return atom, i + 1


def _superscript(atoms: Sequence[Atom]) -> tuple[tuple[str, ...], int, list[Atom]]:
    """The marks and primes at the ends of a superscript, and what is left between them."""
    rest = list(atoms)
    while len(rest) == 1 and rest[0].text == "{":
        rest = list(rest[0].inner)
    if len(rest) == 1 and rest[0].text in "+-":
        return ("plus" if rest[0].text == "+" else "minus",), 0, []
    found = []
    for side in (0, -1):
        while rest and (rest[side].text in MARKS or rest[side].text == r"\prime"):
            if side and len(rest) > 1 and rest[-2].text == "^":
                break
            found.append(rest.pop(side).text)
    rest = rest[1:] if found and rest and rest[0].text == "^" else rest
    return tuple(MARKS[mark] for mark in found if mark in MARKS), found.count(r"\prime"), rest


def _core(atoms: Sequence[Atom], i: int, vocabulary: Vocabulary | None) -> Written | None:
    atom, command = atoms[i], atoms[i].text[1:]
    if atom.is_letter or atom.text == r"\Re":
        return Written(Name("calR" if command == "Re" and atom.text[0] == "\\" else atom.text.lstrip("\\")), i + 1)
    if atom.text == "{":
        scripted = i + 1 < len(atoms) and atoms[i + 1].text in ("_", "^", "'")
        inner = _whole(atom.inner, vocabulary) if scripted else None
        return replace(inner, end=i + 1) if inner and not inner.exponent and not inner.name.label else None
    if atom.text[0] != "\\" or not (atom.text in FONTS | CALLIGRAPHIC or command in ACCENTS or command == "dot"):
        return None
    argument, end = argument_at(atoms, i + 1, atom)
    contents = argument.contents
    if atom.text in FONTS and len(contents) > 1 and all(len(a.text) == 1 and a.is_letter for a in contents):
        word = "".join(a.text for a in contents)
        known = vocabulary is None or word in vocabulary.bases or function_named(word, vocabulary)
        return Written(Name(word), end) if known or not (vocabulary and set(word) <= vocabulary.bases) else None
    if (
        atom.text in FONTS
        and vocabulary
        and len(contents) > 1
        and (word := "".join(a.text for a in contents)) in vocabulary.bases
    ):
        return Written(Name(word), end)  # a declared word with digits in it
    if (inner := _whole(contents, vocabulary)) is None:
        return None
    name = inner.name
    if atom.text in CALLIGRAPHIC and name.base not in LETTER_COMMANDS:
        name = replace(name, base="cal" + name.base)
    name = replace(name, accent=ACCENTS[command]) if command in ACCENTS else name
    return Written(name, end, inner.dots + (command == "dot"), inner.exponent)


def _whole(atoms: Sequence[Atom], vocabulary: Vocabulary | None) -> Written | None:
    while len(atoms) == 1 and atoms[0].text == "{":
        atoms = atoms[0].inner
    written = read_name(atoms, 0, vocabulary) if atoms else None
    return written if written and written.end == len(atoms) else None
