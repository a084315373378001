"""A statement is a chain of sides with a relation between each two. What a side is, as far as its shape tells."""

import re
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import NamedTuple

from verify.documents.document import Formula, Place
from verify.notation.names import LETTER_COMMANDS, Name, Vocabulary
from verify.notation.parser import parse, parse_name
from verify.notation.tree import FormulaError, Node

INEQUALITIES = ("<", "<=", ">", ">=")
NUMBER = re.compile(r"(?:\\times|\\cdot|\\[dt]?frac|\\%|[\d\s.,{}()^/*+×-]|(?<=\d)[eE](?=[-+\d]))+")
CALL = re.compile(r"([^()]+?)(?<![\^_{])\s*\(([^()]+)\)")
D, T = r"(?:d|\\partial|∂)\s*", r"(?:t|\\tau|τ|\\(?:hat|tilde|bar)\s*(?:\{t\}|t)|t\^\*|t')\s*"
SCRIPT = r"(?:\{(?:[^{}]|\{[^{}]*\})*\}|\\[A-Za-z]+|[^\s\\{])"
ORDINARY = [
    re.compile(pattern)
    for pattern in (
        rf"\\[dt]?frac\s*\{{[\s{{]*{D}(?!\^)(.*)\}}\s*\{{[\s{{]*{D}\}}?\{{?{T}\}}+(.*)",
        rf"\\[dt]?frac\s*d\s*\{{\s*{D}{T}\}}()(.*)",
        rf"\(?d\s*/\s*d{T}\)?\s*(?:\*|\\cdot)?()(.+)",
        rf"{D}(.+?)/\s*{D}{T}()",
        rf"\({D}([^()]+)\)\s*/\s*\(?{D}{T}\)?()",
        r"\{?\\dot(?![A-Za-z])\s*(\{.*?\}+|\\[A-Za-z]+|[A-Za-z])((?:\s*[_^].*)?)",
        r"(.+?)(?<!')'((?:\s*_.*)?)",
        r"(?:\\partial|D|d)_\{?t\}?(?!\s*\^)()(.+)",
    )
]
# Before a fractional derivative, a factor may set the units right.
UNITS = re.compile(r"^(?:\\[dt]?frac\s*\{?1\}?\s*\{\\?[a-z]+\s*\^\{1\s*-[^{}]+\}\}|\\?[a-z]+\s*\^\{[^{}]+-\s*1\})")
FRACTIONAL = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<kind>(?:\s*(?:\{{\s*\}}|[_^]\s*{SCRIPT}|\{{[_^]{SCRIPT}\}}))*)\s*\{{?(?:\\math[a-z]+\s*)?\{{?[DT]\}}*"
        rf"\s*(?:_\s*{SCRIPT})?\s*\^\s*(?P<order>{SCRIPT})\s*(?:_\s*{SCRIPT})?(?P<subject>.+)",
        rf"(?P<kind>)\\[dt]?frac\s*\{{\s*{D}\^\s*(?P<order>{SCRIPT})(?P<subject>.*)\}}\s*\{{\s*{D}{T}\^\s*{SCRIPT}\s*\}}"
        r"(?P<after>.*)",
    )
]


@dataclass(frozen=True, eq=False)
class Statement:
    sides: tuple[str, ...]
    relations: tuple[str, ...]
    places: tuple[Place, ...]  # of each side
    formulas: tuple[Formula, ...]
    display: bool = False
    label: str = ""  # the printed number of its row, or else of its display
    keys: tuple[str, ...] = ()  # the names by which a source refers to it
    doubt: str = ""  # why it may be misread
    offset: int = 0  # of its mark in the prose
    rank: int = 0  # among all statements
    timed: tuple[str, ...] = ()  # the names that were written with (t)
    block: int = 0  # the same for all statements of one display or inline formula
    shared: str = ""  # the number of its display as a whole

    @property
    def place(self) -> Place:
        return self.places[0]

    @cached_property
    def equal(self) -> tuple[str, ...]:
        """The sides that are said to equal the first, with the first."""
        return self.sides[: 1 + next((i for i, sign in enumerate(self.relations) if sign != "="), len(self.relations))]

    def __str__(self) -> str:
        return self.sides[0] + "".join(f" {r} {side}" for r, side in zip(self.relations, self.sides[1:], strict=True))


class Derivative(NamedTuple):
    subject: str
    order: str = ""  # of a fractional derivative
    kind: str = ""  # the scripts before its D, such as ABC


@lru_cache(maxsize=1 << 14)
def name_of(tex: str, words: bool = False) -> str | None:
    """The name that a side consists of. Several letters in a row are a product, unless `words` is set."""
    tex = tex.strip()
    try:
        name = parse_name(tex if tex.isalnum() else f"${tex}$") if len(tex) < 80 else None
    except FormulaError:
        return None
    base = Name.of(name).base if name else ""
    spelled = base in LETTER_COMMANDS or len(base.removeprefix("cal").rstrip("0123456789")) == 1
    return name if spelled or words or "\\" in tex.partition("_")[0] else None


def head_of(tex: str, words: bool = False) -> tuple[str, tuple[str, ...]] | None:
    """The name and the arguments of a side such as `k_1` or `T(I)`."""
    if name := name_of(tex, words):
        return name, ()
    if (call := CALL.fullmatch(tex)) and (name := name_of(call[1], words)):
        arguments = [name_of(argument) or "" for argument in re.split("[,;]", call[2])]
        return (name, tuple(arguments)) if all(arguments) else None
    return None


@lru_cache(maxsize=1 << 13)
def tree_of(tex: str, vocabulary: Vocabulary) -> Node | None:
    try:
        return parse(f"${tex}$", vocabulary)
    except FormulaError:
        return None


def differentiated(tex: str) -> str | None:
    """What a side is the time derivative of."""
    return found.subject if (found := derivative_in(tex)) else None


@lru_cache(maxsize=1 << 14)
def derivative_in(tex: str) -> Derivative | None:
    if len(tex) >= 200:
        return None
    tex = re.sub(r"\s*(?:\||\\mid)\s*_\s*\{.*\}$", "", tex)  # "along the solutions of"
    if upper := re.match(r"D\^(?:\+|\{\+\})(.+)", tex):
        return derivative_in(upper[1].strip()) or Derivative(upper[1].strip())
    for pattern in ORDINARY:
        if (match := pattern.fullmatch(tex)) and (subject := _subject(match[1], match[2])):
            return Derivative(subject)
    for pattern in FRACTIONAL:
        if (match := pattern.fullmatch(UNITS.sub("", tex))) and (order := _unwrapped(match["order"]).split(",")[0]):
            subject = _subject(match["subject"], match.groupdict().get("after", ""))
            if subject and (name_of(order) or re.fullmatch(r"0?\.\d+", order)):
                return Derivative(subject, order, "".join(re.findall("[A-Z]", match["kind"])))
    return None


def _subject(head: str, rest: str) -> str | None:
    head, rest = head.strip(), rest.strip()
    subject = head + rest
    for _ in range(subject.count("}") - subject.count("{")):
        subject = "".join(subject.rsplit("}", 1))
    subject = _unwrapped(subject + "}" * (subject.count("{") - subject.count("}")))
    if (inner := re.fullmatch(r"(?:[(\[]|\\\{)(.*?)(?:[)\]]|\\\})", subject)) and name_of(inner[1], True):
        subject = subject if subject[0] == "[" and not inner[1].endswith(" ") else inner[1].strip()
    whole = name_of(subject, True) or re.fullmatch(r"[(\[].*[)\]]|\\begin.*|[^(]+\([^()]*\)", subject)
    return subject if whole and not (head and rest and rest[0] not in "_^(") else None


def _unwrapped(tex: str) -> str:
    inner = re.fullmatch(r"\{((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*)\}", tex.strip())
    return _unwrapped(inner[1]) if inner else tex.strip()
