"""A formula with its names resolved, and one way to read a statement as a claim."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from sympy import Expr, Symbol

from verify.algebra.calculus import symbols_of
from verify.algebra.conditions import mentioned
from verify.documents.document import Place
from verify.drafting.evidence.sample import ANYWHERE, Point, Sample
from verify.drafting.models.model import DraftModel
from verify.drafting.text.statements import Statement
from verify.notation.tree import Node
from verify.notation.writing import Value

Test = Callable[[Sample], bool]
NEAR = 0.5  # the likeness from which a formula is taken for a misprint, and not for something else


@dataclass
class Names:
    """What a claim needs beyond its model, in order to be read."""

    define: dict[str, str] = field(default_factory=dict)
    sources: dict[str, Statement] = field(default_factory=dict)  # of the printed definitions among these
    variables: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)  # defined nowhere
    guessed: list[str] = field(default_factory=list)  # in words: "$N$ is the sum of the states"
    meant: list[str] = field(default_factory=list)  # misprinted elsewhere, and taken here for what they stand for
    coordinates: dict[str, tuple[str, str]] = field(default_factory=dict)  # each with its state and its mark
    own: set[str] = field(default_factory=set)  # those of the model that it uses
    critical: bool = False  # a parameter is at the value that makes the reproduction number 1

    def __or__(self, other: "Names") -> "Names":
        def both(name: str) -> list[str]:
            return list(dict.fromkeys([*getattr(self, name), *getattr(other, name)]))

        lists = map(both, ("variables", "unknown", "guessed", "meant"))
        return Names(
            other.define | self.define,
            other.sources | self.sources,
            next(lists),
            next(lists),
            next(lists),
            next(lists),
            other.coordinates | self.coordinates,
            self.own | other.own,
            self.critical or other.critical,
        )


@dataclass(eq=False)
class Term:
    text: str  # as it goes into the paper file
    tree: Node
    value: Value
    names: Names

    @cached_property
    def symbols(self) -> frozenset[Symbol]:
        if isinstance(self.value, tuple):
            return frozenset().union(*(symbols_of(entry) for row in self.value for entry in row))
        return symbols_of(self.value) if isinstance(self.value, Expr) else mentioned(self.value)


@dataclass(eq=False)
class Reading:
    """If the claim fails, it is a finding, unless a doubt makes it a query or a guess leaves it undecided."""

    keys: dict[str, Any]  # of the claim in the paper file
    subject: str  # what the statement is taken for: "the Jacobian at the endemic equilibrium"
    model: DraftModel
    statement: Statement | None
    offset: int
    place: Place
    names: Names = field(default_factory=Names)
    symbols: frozenset[Symbol] = frozenset()
    point: Point = ANYWHERE
    test: Test | None = None
    holds: bool | None = None  # at the sample; None if numbers cannot tell
    likeness: float = 0  # to what it is taken for, up to 1
    doubts: list[str] = field(default_factory=list)
    guesses: list[str] = field(default_factory=list)
    topic: str = ""  # by which later statements find it
    notes: dict[str, Any] = field(default_factory=dict)  # and what they may want to know
    where: str = ""  # if the statement's own label is not its place
    values: tuple[str, dict[str, str]] | None = None  # a scenario, with its name

    @property
    def is_claim(self) -> bool:
        """One without keys only tells later statements something."""
        return bool(self.keys)

    @property
    def is_idle(self) -> bool:
        """It fails, is little like what it is taken for, and can be no query: the engine has nothing to add."""
        return self.is_claim and self.holds is False and bool(self.guesses) and self.likeness < NEAR

    def doubted(self, condition: object, why: str) -> "Reading":
        self.doubts += [why] * bool(condition)
        return self

    def guessed(self, condition: object, why: str) -> "Reading":
        self.guesses += [why] * bool(condition)
        return self
