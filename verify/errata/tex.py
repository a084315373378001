"""A small, closed subset of TeX's mathematics. Every formula in a document is read into it and written anew.

What is outside the subset is refused, so no command of a user's reaches TeX, MathJax or a browser.
"""

import re
import unicodedata
from dataclasses import dataclass
from functools import lru_cache

from verify.notation.names import GREEK, LETTER_COMMANDS, script_of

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
    r"\iff": r"\Leftrightarrow", r"\:": r"\;", r"\Re": "R",
}  # fmt: skip
IGNORED = _commands("! displaystyle textstyle limits big Big bigg bigl bigr Bigl Bigr biggl biggr")
SINGLE = LETTERS | FUNCTIONS | SYMBOLS.keys() | SPACES.keys() | frozenset("()[]|/,.;!?") | {r"\prime"}
TOKEN = re.compile(r"\\(?:begin|end)\{[a-z]+\}|\\(?:text|textrm|mbox)\{[A-Za-z0-9 ,.;:()-]*\}|\\[A-Za-z]+|\\.|\S", re.S)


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
def read(tex: str) -> Atoms:
    reader = _Reader(tex)
    atoms = reader.sequence(0)
    if reader.tokens:
        raise RefusedError
    return atoms


def _tokens(tex: str) -> list[str]:
    flat = "".join(
        f"{script_of(c)}{{{unicodedata.normalize('NFKC', c)}}}" if script_of(c) else c for c in tex if c != "\u200b"
    )
    found = (
        SYNONYMS.get(token, token if token.isascii() else COMMAND_OF.get(token, token)) for token in TOKEN.findall(flat)
    )
    return [token for token in found if token not in IGNORED]


class _Reader:
    def __init__(self, tex: str) -> None:
        self.tokens = _tokens(tex)[::-1]

    def take(self, *allowed: str) -> str:
        if not self.tokens or (allowed and self.tokens[-1] not in allowed):
            raise RefusedError
        return self.tokens.pop()

    def sequence(self, depth: int, stop: str = "}") -> Atoms:
        atoms: list[Atom] = []
        scripts = ""
        while self.tokens and not self.tokens[-1].startswith(("}", "&", "\\\\", r"\end{", stop)):
            if self.tokens[-1] == r"\right":
                break
            atom = self.atom(depth)
            # TeX stops at a second subscript or superscript, and a prime is one.
            kind = {"^": "^", "'": "^", "_": "_"}.get(atom.head, "")
            if kind and kind in scripts and not (kind == "^" and atoms[-1].head == "'"):
                raise RefusedError
            if kind and not atoms:
                atoms.append(Atom("{", ((),)))
            scripts = scripts + kind if kind else ""
            atoms.append(atom)
        return tuple(atoms)

    def argument(self, depth: int) -> Atoms:
        atom = self.atom(depth + 1)
        if atom.head in ("^", "_", "'"):
            raise RefusedError
        return atom.arguments[0] if atom.head == "{" else (atom,)

    def atom(self, depth: int) -> Atom:
        token = self.take()
        if depth > MAX_DEPTH:
            raise RefusedError
        if token in SINGLE or (token.isascii() and token.isalnum()):
            return Atom(token)
        if token == "{":
            inner = self.sequence(depth + 1)
            self.take("}")
            return Atom("{", (inner,))
        if token in ("^", "_") or token in ACCENTS or token in STYLES:
            return Atom(token, (self.argument(depth),))
        if token == r"\operatorname":
            return Atom("{", ((Atom(r"\mathrm", (self.argument(depth),)), Atom(r"\,")),))
        if token == r"\frac":
            return Atom(token, (self.argument(depth), self.argument(depth)))
        if token == r"\sqrt":
            index: tuple[Atoms, ...] = ()
            if self.tokens[-1:] == ["["]:
                self.take()
                index = (self.sequence(depth + 1, "]"),)
                self.take("]")
            return Atom(token, (self.argument(depth), *index))
        if token == r"\left":
            opening, inner = self.take(*DELIMITERS), self.sequence(depth + 1)
            self.take(r"\right")
            return Atom(token, (inner,), fences=(opening, self.take(*DELIMITERS)))
        if token.startswith((r"\text{", r"\textrm{", r"\mbox{")):
            return Atom(r"\text", text=token.partition("{")[2][:-1])
        if token.startswith(r"\begin{") and token[7:-1] in ENVIRONMENTS:
            return self.environment(token[7:-1], depth)
        raise RefusedError

    def environment(self, name: str, depth: int) -> Atom:
        rows: list[list[Atoms]] = [[]]
        while True:
            rows[-1].append(self.sequence(depth + 1))
            separator = self.take("&", "\\\\", rf"\end{{{name}}}")
            if separator == "\\\\":
                rows.append([])
            elif separator != "&":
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
