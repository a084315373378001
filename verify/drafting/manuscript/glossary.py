"""What a manuscript sets its names equal to, and which of these equations holds at a given place."""

import re
from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property, lru_cache

from verify.drafting.manuscript.document import MARK, Document
from verify.drafting.manuscript.statements import Statement, differentiated, name_of
from verify.notation.names import Name, Vocabulary, loose
from verify.notation.parser import parse
from verify.notation.tree import FormulaError, Node

NEAR = 12  # definitions of one name that are looked at on each side of a place
CALL = re.compile(r"([^()]+?)(?<![\^_{])\s*\(([^()]+)\)")
NUMBER = re.compile(r"(?:\\times|\\cdot|\\[dt]?frac|\\%|[\d\s.,{}()^/*+-]|(?<=\d)[eE](?=[-+\d]))+")


@dataclass(frozen=True, eq=False)
class Definition:
    name: str
    arguments: tuple[str, ...]
    bodies: tuple[str, ...]
    statement: Statement

    @cached_property
    def is_number(self) -> bool:
        """As in a = 1, and in a = b = 1."""
        numbers = [body for body in self.bodies if NUMBER.fullmatch(body)]
        return bool(numbers) and all(body in numbers or name_of(body) for body in self.bodies)


@lru_cache(maxsize=1 << 13)
def tree_of(tex: str, vocabulary: Vocabulary) -> Node | None:
    try:
        return parse(f"${tex}$", vocabulary)
    except FormulaError:
        return None


def head_of(tex: str, words: bool = False) -> tuple[str, tuple[str, ...]] | None:
    """The name and the arguments of a side such as `k_1` or `T(I)`."""
    if name := name_of(tex, words):
        return name, ()
    if (call := CALL.fullmatch(tex)) and (name := name_of(call[1].strip(), words)):
        arguments = [name_of(argument.strip()) for argument in re.split("[,;]", call[2])]
        if all(arguments):
            return name, tuple(argument or "" for argument in arguments)
    return None


def at_start(tex: str) -> str:
    """A formula with S(0) written as S_0."""
    return re.sub(r"([A-Za-z])(?:_\{?(\w+)\}?)?\s*\(0\)", r"\1_{\g<2>0}", tex)


def is_power(name: str) -> bool:
    """Whether a name, read with no declarations, is rather a power: x^2, but not S^0."""
    label = Name.of(name).label
    return label[:1].isdigit() and label != "0"


class Glossary:
    def __init__(self, document: Document, statements: list[Statement]) -> None:
        self.document = document
        self.entries: dict[str, list[Definition]] = {}
        for statement in statements:
            start = 0
            for end, relation in enumerate([*statement.relations, ""], 1):
                if relation != "=":
                    self._learn(statement, statement.sides[start:end])
                    start = end
        found = [one for definitions in self.entries.values() for one in definitions]
        self.labelled = frozenset(one.name for one in found if Name.of(one.name).label)
        compared = [[name_of(side) or "" for side in one.sides] for one in statements if one.equal != one.sides]
        # What R_0 is compared with, such as an R^* that is no coordinate.
        self.levels = frozenset(name for names in compared if "R0" in map(loose, names) for name in names)
        # Of the names with arguments, only those such as g(x) are ever applied to anything else.
        self.functions = frozenset(
            one.name for one in found if one.arguments in (("x",), ("u",), ("z",)) and one.name.islower()
        )

    def _learn(self, statement: Statement, sides: tuple[str, ...]) -> None:
        sides = tuple(side for side in sides if not differentiated(side))
        if len(sides) < 2 or "0" in sides[:1]:
            return
        for i, side in enumerate(sides):
            head = head_of(side)
            others = [other for k, other in enumerate(sides) if k != i and other and (k > i or not head_of(other))]
            if head and others and not is_power(head[0]):
                bodies = sorted(others, key=lambda body: (bool(NUMBER.fullmatch(body)), bool(head_of(body))))
                self.entries.setdefault(loose(head[0]), []).append(Definition(*head, tuple(bodies), statement))

    def around(self, name: str, statement: Statement) -> tuple[list[Definition], list[Definition]]:
        """The definitions before a statement and those after it, each with the nearest first."""
        entries = self.entries.get(loose(name), [])
        i = bisect_left(entries, statement.rank, key=lambda one: one.statement.rank)
        after = [one for one in entries[i : i + NEAR] if one.statement is not statement]
        return entries[max(0, i - NEAR) : i][::-1], after

    def explains(self, definition: Definition, statement: Statement) -> bool:
        """Whether a definition is in the same display as a statement, or in the "where" that follows it."""
        start, end = statement.formulas[-1].offset, definition.statement.offset
        if end <= start:
            return definition.statement.formula in statement.formulas
        between = self.document.prose[start:end] if end - start < 400 else "§"
        words = f"{MARK.sub('', between)} {definition.statement.words}"
        opening = re.match(r"[\W\d]*(where|with|here|in which|let|for)\b|\W*$", words, re.IGNORECASE)
        return "§" not in between and bool(opening) and not re.search(r"\.\s+(?!Here|Where)[A-Z]", words[3:])

    def candidates(self, name: str, statement: Statement) -> list[Definition]:
        """The definitions of a name, the likeliest to hold at a statement first."""
        before, after = self.around(name, statement)
        ordered = [one for one in after if self.explains(one, statement)] + before + after
        return sorted(dict.fromkeys(ordered), key=lambda one: one.is_number)
