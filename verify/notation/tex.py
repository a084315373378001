"""TeX source as nested atoms. It is read here alone, be it for its meaning or to be typeset again."""

import re
import unicodedata
from dataclasses import dataclass, replace

from verify.notation.names import COMBINING, LETTER_COMMANDS, script_of, spelled
from verify.notation.tokens import INVISIBLE, LOOKALIKES, MAX_NESTING
from verify.notation.tree import FormulaError, Span

PIECE = re.compile(r"\\[A-Za-z]+|\\\\(?:\s*\[[-\d. ]+[a-z]{2}\])?|\\.|[<>!:]=|.", re.DOTALL)
STYLED_LETTER = re.compile(r"\\(?:[Uu]p|var(?=[A-Z]))([A-Za-z]+)")  # \upmu, \varLambda
ANNOTATED = {r"\underbrace": "_", r"\overbrace": "^"}
SIZES = re.compile(r"\\(left|right|middle|[Bb]igg?[lrm]?)")
SPACING = frozenset({
    r"\,", r"\;", r"\:", r"\!", r"\>", r"~", r"\quad", r"\qquad", r"\displaystyle", r"\textstyle", r"\scriptstyle",
    r"\nonumber", r"\notag", r"\limits", r"\nolimits", r"\rm", r"\bf", r"\it", r"\hfill", r"\thinspace", r"\medspace",
    r"\enspace", r"\allowbreak", r"\hline", r"\small", r"\mathstrut", r"\strut", r"\boxed", r"\ensuremath", r"\-",
    r"\/",
})  # fmt: skip
LAYOUT = frozenset({r"\,", r"\;", r"\:", "\\ ", "~", r"\quad", r"\qquad", r"\boxed"})
DROPPED_WITH_ARGUMENT = frozenset({
    r"\tag", r"\label", r"\hspace", r"\vspace", r"\phantom", r"\hphantom", r"\vphantom", r"\noalign", r"\color",
    r"\textcolor",
})  # fmt: skip


@dataclass(frozen=True)
class Atom:
    """A character, a command, or (with text "{") a group in braces."""

    text: str
    span: Span
    inner: tuple["Atom", ...] = ()
    role: str = ""  # "left" or "right" for a delimiter; "name" for a name that is already read

    @property
    def is_letter(self) -> bool:
        return (self.text.isascii() and self.text.isalpha()) or (
            self.text[0] == "\\" and self.text[1:] in LETTER_COMMANDS
        )

    @property
    def is_digit(self) -> bool:
        return self.text.isascii() and self.text.isdigit()

    @property
    def contents(self) -> tuple["Atom", ...]:
        """What it holds as the argument of a command."""
        return self.inner if self.text == "{" else (self,)


def atoms_of(text: str, start: int, end: int, layout: bool = False) -> tuple[Atom, ...]:
    """With `layout`, also what only shapes the print: spaces, boxes, empty groups and empty delimiters."""
    stack: list[list[Atom]] = [[]]
    opened: list[Span] = []
    size: re.Match[str] | None = None
    for match in PIECE.finditer(text, start, end):
        piece, span = LOOKALIKES.get(match.group(), match.group()), match.span()
        if (styled := STYLED_LETTER.fullmatch(piece)) and styled[1] in LETTER_COMMANDS:
            piece = "\\" + (styled[1].title() if piece[1] == "U" else styled[1])
        if SIZES.fullmatch(piece):
            size = match
        elif layout and match.group() in LAYOUT:
            stack[-1].append(Atom(match.group(), span))
        elif piece in SPACING or piece.lstrip("\\").isspace() or piece in INVISIBLE:
            continue
        elif piece == "{":
            opened.append(span)
            stack.append([])
            if len(opened) > MAX_NESTING:
                raise FormulaError(f"braces are nested more than {MAX_NESTING} deep", span)
        elif piece == "}":
            if not opened:
                raise FormulaError("this brace closes none", span)
            inner = _without_annotations(stack.pop())
            _add_group(stack[-1], Atom("{", (opened.pop()[0], span[1]), inner), layout)
        elif size:
            if piece != "." or layout:
                stack[-1].append(Atom(piece, (size.start(), span[1]), role=size.group()[1:]))
            size = None
        else:
            _add_character(stack[-1], r"\\" if piece.startswith(r"\\") else piece, span)
    if opened:
        raise FormulaError("this brace is never closed", opened[-1])
    return _without_annotations(stack[0])


def _without_annotations(atoms: list[Atom]) -> tuple[Atom, ...]:
    """Of a term with a brace and a caption, the term."""
    for k in reversed([k for k, atom in enumerate(atoms) if atom.text in ANNOTATED]):
        script, caption = [*(atom.text for atom in atoms[k + 2 : k + 4]), "", ""][:2]
        length = (3 if caption.startswith((r"\text", r"\math")) else 2) * (script == ANNOTATED[atoms[k].text])
        atoms[k : k + 2 + length] = atoms[k + 1 : k + 2]
    return tuple(atoms)


def _add_group(atoms: list[Atom], group: Atom, layout: bool) -> None:
    if atoms and atoms[-1].text in DROPPED_WITH_ARGUMENT:
        atoms.pop()
    elif len(group.inner) == 2 and group.inner[0].text == r"\cal":
        atoms += [Atom(r"\mathcal", group.span), replace(group, inner=group.inner[1:])]
    elif (
        group.inner
        or layout
        or (atoms and atoms[-1].text[0] in "\\^_" and not atoms[-1].is_letter and atoms[-1].text != r"\\")
    ):
        atoms.append(group)


def _add_character(atoms: list[Atom], piece: str, span: Span) -> None:
    """Add a piece, with Unicode's letters, scripts and accents as the TeX that would print them."""
    if piece.isascii() or len(piece) > 1:
        atoms.append(Atom(piece, span))
    elif len(decomposed := unicodedata.normalize("NFD", piece)) == 2 and decomposed[1] in COMBINING:
        for character in decomposed:
            _add_character(atoms, character, span)
    elif piece in COMBINING and atoms:
        atoms.insert(-1, Atom("\\" + COMBINING[piece], atoms[-1].span))
    elif script := script_of(piece):
        atom = Atom(LOOKALIKES.get(spelled(piece), spelled(piece)), span)
        if len(atoms) > 1 and atoms[-2].text == script and atoms[-2].span[0] == atoms[-1].span[0]:
            atoms[-1] = Atom("{", (atoms[-1].span[0], span[1]), (*atoms[-1].inner, atom))
        else:
            atoms += [Atom(script, span), Atom("{", span, (atom,))]
    elif (letter := spelled(piece)).startswith("cal"):
        atoms += [Atom(r"\mathcal", span), Atom(letter[3:], span)]
    else:
        atoms.append(Atom("\\" + letter if letter in LETTER_COMMANDS else letter or piece, span))
