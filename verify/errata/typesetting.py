"""A small, closed subset of TeX's mathematics. Every formula in a document is fitted to it and written anew.

What is outside the subset is refused, so no command of a user's reaches TeX, MathJax or a browser.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from verify.notation import tex
from verify.notation.names import GREEK, LETTER_COMMANDS
from verify.notation.tree import FormulaError

MAX_DEPTH = 60


def _commands(names: str) -> frozenset[str]:
    return frozenset("\\" + name for name in names.split())


# Each command with its character and its spelling in ASCII.
RELATIONS = {
    r"\le": ("≤", "<="), r"\ge": ("≥", ">="), r"\ne": ("≠", "!="), r"\approx": ("≈", "~"), r"\to": ("→", "->"),
    r"\in": ("∈", "in"), r"\equiv": ("≡", "=="), r"\sim": ("∼", "~"), r"\succ": ("≻", "succ"), r"\prec": ("≺", "prec"),
    r"\subset": ("⊂", "subset"), r"\subseteq": ("⊆", "subset"), r"\Rightarrow": ("⇒", "=>"), r"\ll": ("≪", "<<"),
    r"\Leftrightarrow": ("⇔", "<=>"), r"\gg": ("≫", ">>"), r"\mapsto": ("↦", "->"), r"\propto": ("∝", "~"),
    "=": ("=", "="), "<": ("<", "<"), ">": (">", ">"), ":": (":", ":"),
}  # fmt: skip
SIGNS = {"+": ("+", "+"), "-": ("−", "-"), r"\pm": ("±", "+-"), r"\mp": ("∓", "-+")}
TIMES = {r"\cdot": ("⋅", "*"), r"\times": ("×", "*"), r"\cup": ("∪", "union"), r"\cap": ("∩", "meet")}
OTHERS = {
    r"\infty": ("∞", "inf"), r"\partial": ("∂", "d"), r"\nabla": ("∇", "nabla"), r"\top": ("⊤", "T"),
    r"\dagger": ("†", "dagger"), r"\circ": ("∘", "o"), r"\ldots": ("…", "..."), r"\sum": ("∑", "sum"),
    r"\prod": ("∏", "product"), r"\int": ("∫", "integral"), r"\forall": ("∀", "for all"), r"\exists": ("∃", "exists"),
    r"\{": ("{", "{"), r"\}": ("}", "}"), r"\%": ("%", "%"), r"\Vert": ("‖", "||"), "*": ("∗", "*"),
    r"\langle": ("⟨", "<"), r"\rangle": ("⟩", ">"), r"\emptyset": ("∅", "{}"), "'": ("′", "'"),
}  # fmt: skip
SYMBOLS = RELATIONS | SIGNS | TIMES | OTHERS
COMMAND_OF = {character: command for command, (character, _) in SYMBOLS.items()} | {
    character: "\\" + name for character, name in (GREEK | {"ε": "varepsilon", "φ": "varphi", "µ": "mu"}).items()
}
LETTERS = frozenset("\\" + name for name in LETTER_COMMANDS)
FUNCTIONS = _commands("exp ln log min max det sup inf lim limsup liminf sin cos tan")
SPACES = {r"\,": 0.17, r"\;": 0.28, "\\ ": 0.33, r"\quad": 1.0, r"\qquad": 2.0}
ACCENTS = _commands("bar hat tilde check dot ddot vec overline")
STYLES = _commands("mathrm mathcal mathbf mathsf mathbb mathit boxed")
DELIMITERS = frozenset("()[]|./") | {r"\{", r"\}", r"\Vert", r"\langle", r"\rangle"}
ENVIRONMENTS = ("pmatrix", "bmatrix", "vmatrix", "cases")
SYNONYMS = {
    r"\leq": r"\le", r"\geq": r"\ge", r"\neq": r"\ne", r"\lt": "<", r"\gt": ">", r"\ast": "*", r"\star": "*",
    r"\leqslant": r"\le", r"\geqslant": r"\ge", r"\rightarrow": r"\to", r"\dots": r"\ldots", r"\cdots": r"\ldots",
    r"\dfrac": r"\frac", r"\tfrac": r"\frac", r"\widehat": r"\hat", r"\widetilde": r"\tilde", r"\vert": "|",
    r"\lvert": "|", r"\rvert": "|", r"\mid": "|", r"\|": r"\Vert", r"\mathscr": r"\mathcal", "~": "\\ ",
    r"\boldsymbol": r"\mathbf", r"\textrm": r"\text", r"\mbox": r"\text", r"\implies": r"\Rightarrow",
    r"\iff": r"\Leftrightarrow", r"\:": r"\;", r"\Re": "R", "<=": r"\le", ">=": r"\ge", "!=": r"\ne",
    ":=": "=",
}  # fmt: skip
SINGLE = LETTERS | FUNCTIONS | SYMBOLS.keys() | SPACES.keys() | frozenset("()[]|/,.;!?") | {r"\prime"}


class RefusedError(ValueError):
    """The text is not in the subset."""


@dataclass(frozen=True)
class Atom:
    """`head` is a character, a command, "{" for a group, or an environment's name."""

    head: str
    arguments: tuple["Atoms", ...] = ()
    rows: tuple[tuple["Atoms", ...], ...] = ()
    text: str = ""  # of \text
    fences: tuple[str, str] = ("", "")  # of \left


Atoms = tuple[Atom, ...]


@lru_cache(maxsize=4096)
def read(source: str) -> Atoms:
    try:
        return _Binder(source, tex.atoms_of(source, 0, len(source), layout=True), 0).whole()
    except FormulaError:
        raise RefusedError from None


class _Binder:
    """Gives each command of the subset its arguments, and refuses any other."""

    def __init__(self, source: str, atoms: Sequence[tex.Atom], depth: int) -> None:
        self.source, self.waiting, self.depth = source, list(reversed(atoms)), depth

    def whole(self) -> Atoms:
        atoms = self.sequence()
        if self.waiting:
            raise RefusedError
        return atoms

    def next_is(self, *heads: str) -> bool:
        return bool(self.waiting) and self.head(self.waiting[-1]) in heads

    def head(self, atom: tex.Atom) -> str:
        return "\\" + atom.role if atom.role in ("left", "right") else self.spelling(atom)

    def spelling(self, atom: tex.Atom) -> str:
        """With one name for each symbol, be it written as a command or in Unicode."""
        text = COMMAND_OF.get(character, atom.text) if not (character := self.text_of(atom)).isascii() else atom.text
        return SYNONYMS.get(text, text)

    def text_of(self, atom: tex.Atom) -> str:
        return self.source[atom.span[0] : atom.span[1]]

    def take(self, *allowed: str) -> tex.Atom:
        if not self.waiting or (allowed and not self.next_is(*allowed)):
            raise RefusedError
        return self.waiting.pop()

    def word(self, pattern: str) -> str:
        """What a pair of braces holds, as text."""
        if not re.fullmatch(pattern, text := self.text_of(self.take("{"))[1:-1]):
            raise RefusedError
        return text

    def sequence(self, stop: str = "&") -> Atoms:
        atoms: list[Atom] = []
        scripts = ""
        while self.waiting and not self.next_is("&", "\\\\", r"\end", r"\right", stop):
            atom = self.atom()
            # TeX stops at a second subscript or superscript, and a prime is one.
            kind = {"^": "^", "'": "^", "_": "_"}.get(atom.head, "")
            if kind and kind in scripts and not (kind == "^" and atoms[-1].head == "'"):
                raise RefusedError
            if kind and not atoms:
                atoms.append(Atom("{", ((),)))
            scripts = scripts + kind if kind else ""
            atoms.append(atom)
        return tuple(atoms)

    def argument(self) -> Atoms:
        atom = self.atom()
        if atom.head in ("^", "_", "'"):
            raise RefusedError
        return atom.arguments[0] if atom.head == "{" else (atom,)

    def fence(self, atom: tex.Atom) -> str:
        if (text := self.spelling(atom)) not in DELIMITERS:
            raise RefusedError
        return text

    def atom(self) -> Atom:
        self.depth += 1
        if self.depth > MAX_DEPTH:
            raise RefusedError
        found = self.bound(self.take())
        self.depth -= 1
        return found

    def bound(self, atom: tex.Atom) -> Atom:
        head = self.head(atom)
        if head in SINGLE or (len(head) == 1 and head.isascii() and head.isalnum()):
            return Atom(head)
        if head == "{":
            return Atom(head, (_Binder(self.source, atom.inner, self.depth).whole(),))
        if head in ("^", "_") or head in ACCENTS or head in STYLES:
            return Atom(head, (self.argument(),))
        if head == r"\operatorname":
            return Atom("{", ((Atom(r"\mathrm", (self.argument(),)), Atom(r"\,")),))
        if head == r"\frac":
            return Atom(head, (self.argument(), self.argument()))
        if head == r"\sqrt":
            index: tuple[Atoms, ...] = ()
            if self.next_is("["):
                self.take()
                index = (self.sequence("]"),)
                self.take("]")
            return Atom(head, (self.argument(), *index))
        if head == r"\left":
            inner = self.sequence()
            return Atom(head, (inner,), fences=(self.fence(atom), self.fence(self.take(r"\right"))))
        if head == r"\text":
            return Atom(head, text=self.word(r"[A-Za-z0-9 ,.;:()-]*"))
        if head == r"\begin":
            return self.environment(self.word("|".join(ENVIRONMENTS)))
        raise RefusedError

    def environment(self, name: str) -> Atom:
        rows: list[list[Atoms]] = [[self.sequence()]]
        while (separator := self.take("&", "\\\\", r"\end").text) != r"\end":
            rows += [[]] * (separator != "&")
            rows[-1].append(self.sequence())
        self.word(name)
        if name == "cases" and max(map(len, rows)) > 2:
            raise RefusedError
        return Atom(name, rows=tuple(map(tuple, rows)))


def write(atoms: Atoms) -> str:
    """With no more braces than are needed, since people read and edit the documents too."""
    text = ""
    for atom in atoms:
        piece = _written(atom)
        spaced = atom.head in RELATIONS or atom.head in SIGNS
        text += (
            " " * bool(spaced or (piece[0].isalnum() and re.search(r"\\[A-Za-z]+$", text[-20:]))) + piece + " " * spaced
        )
    return re.sub(r"  +", " ", text).lstrip().removesuffix(" " * (not text.endswith("\\ ")))


def _braced(atoms: Atoms) -> str:
    return f"{{{write(atoms)}}}"


def _written(atom: Atom) -> str:
    head, arguments = atom.head, atom.arguments
    if atom.rows:
        lines = [" & ".join(map(write, row)) for row in atom.rows]
        # After a row's end, TeX would read a bracket or a star as an option.
        body = r" \\ ".join("{}" * line.startswith(("[", "*")) + line for line in lines)
        return rf"\begin{{{head}}} {body} \end{{{head}}}"
    if head == r"\left":
        opening, closing = atom.fences
        return rf"\left{opening} {write(arguments[0])} \right{closing}"
    if head == r"\text":
        return rf"\text{{{atom.text}}}"
    if head == r"\sqrt" and len(arguments) == 2:
        return rf"\sqrt[{_braced(arguments[1])}]{_braced(arguments[0])}"
    if (
        head in ("^", "_")
        and len(arguments[0]) == 1
        and arguments[0][0].head.isalpha()
        and len(arguments[0][0].head) == 1
    ):
        return head + arguments[0][0].head + " "
    if head in ("^", "_") and len(arguments[0]) == 1 and arguments[0][0].head in "0123456789*":
        return head + arguments[0][0].head + " " * (arguments[0][0].head != "*")
    if arguments:
        return head.strip("{") + "".join(map(_braced, arguments))
    return r"\;" if head == "\\ " else head
