"""What a manuscript sets its names equal to, and which of these equations holds at a given place."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property

from verify.drafting.models import phrases
from verify.drafting.text.statements import NUMBER, Statement, differentiated, head_of, name_of
from verify.drafting.text.text import MARK, Text
from verify.notation.names import Name, loose
from verify.notation.tree import Node

NEAR = 12  # entries for one name that are looked at on each side of a place


@dataclass(frozen=True, eq=False)
class Entry:
    name: str
    arguments: tuple[str, ...]
    bodies: tuple[str, ...]  # what it is said to equal, formulas first
    statement: Statement

    @cached_property
    def is_number(self) -> bool:
        """As in a = 1, and in a = b = 1."""
        numbers = [body for body in self.bodies if NUMBER.fullmatch(body)]
        return bool(numbers) and all(body in numbers or name_of(body) for body in self.bodies)


class Glossary:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.entries: dict[str, list[Entry]] = {}
        for statement in text.statements:
            start = 0
            for end, relation in enumerate([*statement.relations, ""], 1):
                if relation != "=":
                    self._learn(statement, statement.sides[start:end])
                    start = end
        self.labelled = frozenset(one.name for found in self.entries.values() for one in found if "^" in one.name)

    def _learn(self, statement: Statement, sides: tuple[str, ...]) -> None:
        if len(sides) < 2 or sides[0] == "0" or differentiated(sides[0]):
            return
        for i, side in enumerate(sides):
            head = head_of(side)
            others = [other for k, other in enumerate(sides) if k != i and other and (k > i or not head_of(other))]
            label = Name.of(head[0]).label if head else ""
            if head and others and not (label[:1].isdigit() and label != "0"):
                others.sort(
                    key=lambda body: (bool(NUMBER.fullmatch(body)), bool(head_of(body) or differentiated(body)))
                )
                self.entries.setdefault(loose(head[0]), []).append(Entry(*head, tuple(others), statement))

    def explains(self, entry: Entry, statement: Statement) -> bool:
        """Whether an entry is in the same display as a statement, or in the "where" that follows it."""
        start, end = statement.offset, entry.statement.offset
        if entry.statement.block == statement.block or not 0 < end - start < 400:
            return entry.statement.block == statement.block
        words = MARK.sub("", self.text.prose[start:end])
        opening = phrases.EXPLAINS.match(words)
        return "§" not in words and bool(opening) and not phrases.NEW_SENTENCE.search(words.lstrip(" \n.,"))

    def candidates(self, name: str, statement: Statement) -> list[Entry]:
        """The entries for a name, the likeliest to hold at a statement first."""
        entries = self.entries.get(loose(name), [])
        i = bisect_left(entries, statement.rank, key=lambda one: one.statement.rank)
        before, after = entries[max(0, i - NEAR) : i][::-1], entries[i : i + NEAR]
        ordered = [one for one in after if self.explains(one, statement)] + before + after
        return sorted(dict.fromkeys(ordered), key=lambda one: one.is_number)


def is_total(name: str) -> bool:
    spelled = Name.of(name)
    return spelled.base in ("N", "n", "calN") and not spelled.marks and spelled.label not in ("0", "o")


def summands(tree: Node | None) -> list[str]:
    """The names of which a formula is the plain sum; none if it is anything else."""
    if tree is None or tree.bare.shape != "sum":
        return []
    terms = [term.children[0].bare if term.text == "+" else term.bare for term in tree.bare.children]
    parts = [[term.text] if term.shape == "name" else summands(term) for term in terms]
    return [name for part in parts for name in part] if all(parts) else []
