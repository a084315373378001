"""A line of atoms as LaTeX."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from verify.documents.pdf.atoms import Atom
from verify.documents.pdf.characters import (
    ACCENTS,
    CLOSING,
    FUNCTIONS,
    LARGE,
    OPENING,
    OPERATIONS,
    OPERATOR_NAMES,
    RELATIONS,
    SPELLING,
)

SPACE = 0.13  # the least gap between words, in ems
SMALL_WORDS = re.compile(
    r"(?i:and|or|if|for|all|with|where|when|then|the|thus|hence|otherwise|else|since|that|iff|such|let|are|not)"
    r"|as|at|in|is|of|on|to|by|so|we|be|it|an|no|If|In|It|As|So|We|By|On"
)
_NO_ENTRY = re.compile(r"\\text|^\+|[-+]$")
_WORD = re.compile(r"(?=.*[aeiouyà-ÿ])[^\W\d_][a-zß-ž]{2,}")


def is_letter(atom: Atom) -> bool:
    """Whether it could be part of a word."""
    return atom.text < "\u0250" and atom.text.isalpha() and not (atom.style.alphabet or atom.built)


def gap_between(first: Atom, second: Atom) -> float:
    """In ems."""
    return (second.left - first.end) / max(first.size, second.size)


def word_end(atoms: Sequence[Atom], start: int) -> int:
    """The index after the letters of one style that follow each other without a space."""
    stop, last = start + 1, atoms[start]
    while stop < len(atoms) and not (last.sub or last.sup):
        atom = atoms[stop]
        if atom.style != last.style or not is_letter(atom) or not -1 < (atom.left - last.right) / last.size < SPACE:
            break
        stop, last = stop + 1, atom
    return stop


def text_of(atoms: Sequence[Atom]) -> str:
    """As prose, without scripts."""
    pieces = []
    before = None
    for atom in atoms:
        if before and not -1 < atom.left - before.right < 0.5 and not -1 < gap_between(before, atom) < SPACE:
            pieces.append(" ")
        before = atom
        pieces.append(atom.text.replace("ı", "i") + atom.accents if atom.accents else atom.text)
    return unicodedata.normalize("NFC", "".join(pieces))


def looks_like_word(text: str) -> bool:
    return bool(_WORD.fullmatch(text) or SMALL_WORDS.fullmatch(text))


def is_word(atoms: Sequence[Atom], start: int, stop: int) -> bool:
    """Whether letters within a formula are a word and no product."""
    first, last = atoms[start], atoms[stop - 1]
    text = text_of(atoms[start:stop])
    if not looks_like_word(text) or text in FUNCTIONS or text in OPERATOR_NAMES:
        return False
    if not first.style.italic:
        return len(text) > 3 or not (last.sub or last.sup)
    before, after = atoms[start - 1] if start else None, atoms[stop] if stop < len(atoms) else None
    if last.sub or last.sup or (first.style.math and (len(text) < 3 or not SMALL_WORDS.fullmatch(text))):
        return False
    if any(one and (one.text in OPERATIONS or one.text in RELATIONS) for one in (before, after)):
        return False
    spaced_before = not before or not -1 < gap_between(before, first) < 0.2
    spaced_after = not after or not -1 < gap_between(last, after) < 0.2 or after.text in ",.:"
    return spaced_before and spaced_after and bool(before or after)


def tex_of(atoms: Sequence[Atom], script: bool = False, inline: bool = False) -> str:
    pieces: list[str] = []
    k = depth = 0
    while k < len(atoms):
        atom, stop = atoms[k], k + 1
        if k and not (script or inline) and depth <= 0 and _is_set_apart(atoms[k - 1], atom):
            pieces.append(r" \quad ")
        if not script and atom.text in "([" and (vector := _row_vector(atoms, k)):
            piece, stop = vector
            depth -= 1
        elif is_letter(atom):
            stop = word_end(atoms, k)
            piece = _letters(atoms, k, stop, script)
        else:
            piece = _spelled(atom)
            if not script and (atom.text in RELATIONS or (atom.text in OPERATIONS and k)):
                blank = atom.text not in "=+−"
                piece = (
                    f" {piece} {{}}"
                    if (atom.sub or atom.sup) and not blank
                    else piece
                    if atom.sub or atom.sup
                    else f" {piece} "
                )
            elif atom.text in ",;" and not script and stop < len(atoms) and gap_between(atom, atoms[stop]) > 0.1:
                piece += " "
        depth += (atom.text in OPENING) - (atom.text in CLOSING)
        if pieces and piece[0].isalnum() and _needs_space(pieces[-1], atoms[k - 1], atom):
            pieces.append(" ")
        pieces.append(piece + _scripts(atoms[stop - 1]))
        k = stop
    tex = re.sub(r"  +", " ", "".join(pieces)).strip()
    for old, new in _TIDYING:
        tex = old.sub(new, tex)
    return tex


_TIDYING = [
    (re.compile(r"(?<=[a-zA-Z]) \} ?\\text\{ "), " "),
    (re.compile(r"\. ?\. ?\.(?= ?[^\W\d])"), r"\\ldots "),
    (re.compile(r"\. ?\. ?\."), r"\\ldots"),
    (re.compile(r"\\cdot ?\\cdot ?\\cdot\b"), r"\\cdots"),
    (re.compile(r"\\lim ?\\(sup|inf)(?![a-z])"), r"\\lim\1"),
    (re.compile(r" ?: ="), " :="),
    (re.compile(r"(?<![\w\\])i\. ?e\b\.?,?"), r"\\text{ i.e., }"),
    (re.compile(r"([<>]) ="), r"\1="),
    (re.compile(r"(?:(?<=[=<>&,] )|(?<=\\[lg]eq )|(?<=[(\[]) )- "), "-"),
]


def _row_vector(atoms: Sequence[Atom], start: int) -> tuple[str, int] | None:
    """Entries in brackets with only space between them, and the index after the brackets."""
    square, depth, cuts = atoms[start].text == "[", 0, list[int]()
    for k in range(start + 1, len(atoms)):
        before, atom = atoms[k - 1], atoms[k]
        if depth == 0 and atom.text in CLOSING:
            if not cuts:
                return None
            entries = [tex_of(atoms[first:last]) for first, last in pairwise([start + 1, *cuts, k])]
            narrow = min((gap_between(atoms[cut - 1], atoms[cut]) for cut in cuts), default=0) < 0.6
            if (narrow and (len(cuts) < 2 or not square)) or any(map(_NO_ENTRY.search, entries)):
                return None
            kind = "bmatrix" if square else "pmatrix"
            return rf"\begin{{{kind}}} {' & '.join(entries)} \end{{{kind}}}", k + 1
        if depth == 0:
            if atom.text in ",;:" or atom.text in RELATIONS:
                return None
            gap = gap_between(before, atom)
            signed = atom.text in OPERATIONS and (k + 1 == len(atoms) or gap < gap_between(atom, atoms[k + 1]) + 0.3)
            joined = (
                before.text in OPERATIONS or before.text in LARGE or atom.text in LARGE or atom.built or before.built
            )
            if k > start + 1 and gap > (0.9 if joined else 0.3) and not signed and before.text not in OPERATIONS:
                cuts.append(k)
        depth += (atom.text in OPENING) - (atom.text in CLOSING)
    return None


def _is_set_apart(before: Atom, atom: Atom) -> bool:
    gap = gap_between(before, atom)
    if before.text in ",;":
        return gap > 0.42
    if gap < 0.8 or before.text in RELATIONS or before.text in OPERATIONS or before.text in LARGE:
        return False
    arrow = atom.text in "⇒⇔"
    return arrow or not (atom.text in RELATIONS or atom.text in ",.;:" or atom.text in OPERATIONS or atom.text in LARGE)


def _needs_space(tex: str, before: Atom, atom: Atom) -> bool:
    return bool(re.search(r"\\[A-Za-z]+$", tex)) or (tex[-1].isalnum() and not -1 < gap_between(before, atom) < SPACE)


def _letters(atoms: Sequence[Atom], start: int, stop: int, script: bool) -> str:
    first, text = atoms[start], text_of(atoms[start:stop])
    called = stop < len(atoms) and atoms[stop].text in OPENING
    if text in FUNCTIONS and (called or len(text) > 2 or not first.style.italic):
        return "\\" + text
    if text in OPERATOR_NAMES and not first.style.italic and not script:
        return rf"\operatorname{{{text}}}"
    if not script and is_word(atoms, start, stop):
        named = (
            atoms[stop - 1].sub or atoms[stop - 1].sup or (called and gap_between(atoms[stop - 1], atoms[stop]) < 0.2)
        )
        return rf"\text{{{text}}}" if named or stop - start == len(atoms) else rf"\text{{ {text} }}"
    return "".join(_spelled(atom) for atom in atoms[start:stop])


def _spelled(atom: Atom) -> str:
    tex, accents = atom.text, atom.accents
    if not atom.built:
        if tex not in SPELLING and len(parts := unicodedata.normalize("NFD", tex)) == 2 and parts[1] in ACCENTS:
            tex, accents = parts[0], parts[1] + accents
        tex = "".join(SPELLING.get(character, character) for character in tex)
        if atom.style.alphabet:
            tex = rf"\{atom.style.alphabet}{{{tex}}}"
        tex = tex.replace(r"\prime", "'")
    for accent in accents:
        tex = f"{ACCENTS[accent]}{{{tex}}}"
    return tex


def _scripts(base: Atom) -> str:
    if not (base.sub or base.sup):
        return ""
    lower = f"_{{{tex_of(base.sub, script=True)}}}" if base.sub else ""
    upper = tex_of(base.sup, script=True)
    rest = upper.lstrip("'")
    if base.text == "′":
        return lower + (f"^{{{upper}}}" if upper else "")
    return lower + "'" * (len(upper) - len(rest)) + (f"^{{{rest}}}" if rest else "")
