"""Sign conditions, their conjunctions and disjunctions, and the regions that they cut out."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import Enum
from functools import cache, cached_property
from typing import TypeVar

import sympy
from sympy import Expr, S, Symbol

from verify.algebra.building import subtract
from verify.algebra.calculus import by_name, parts, size, substitute, symbols_of

T = TypeVar("T")
Signs = frozenset[int]
POSITIVE, NEGATIVE, ZERO = frozenset({1}), frozenset({-1}), frozenset({0})
NON_NEGATIVE, NON_POSITIVE, NON_ZERO = POSITIVE | ZERO, NEGATIVE | ZERO, POSITIVE | NEGATIVE
ANY_SIGN = NON_ZERO | ZERO
SIGNS = {"=": ZERO, "!=": NON_ZERO, ">": POSITIVE, ">=": NON_NEGATIVE, "<": NEGATIVE, "<=": NON_POSITIVE}
OPERATORS = {signs: operator for operator, signs in SIGNS.items()}


@cache
def flipped(signs: Signs) -> Signs:
    return frozenset(-sign for sign in signs)


def remembers_hash(kind: type[T]) -> type[T]:
    """For a frozen dataclass that keys many tables. A hash holds for one process only, so it is not pickled."""
    computed = kind.__hash__

    def remembered(self: T) -> int:
        known: int | None = self.__dict__.get("_hash")
        if known is None:
            known = self.__dict__["_hash"] = computed(self)
        return known

    def state(self: T) -> dict[str, object]:
        return {name: value for name, value in self.__dict__.items() if name != "_hash"}

    for name, method in (("__hash__", remembered), ("__getstate__", state)):
        setattr(kind, name, method)
    return kind


@remembers_hash
@dataclass(frozen=True)
class Compare:
    """`left operator right`. Both sides are kept, so that a witness can show them."""

    left: Expr
    operator: str
    right: Expr = S.Zero

    @cached_property
    def symbols(self) -> frozenset[Symbol]:
        return symbols_of(self.left) | symbols_of(self.right)

    @cached_property
    def difference(self) -> Expr:
        return self.left if self.right is S.Zero else subtract(self.left, self.right)

    @property
    def signs(self) -> Signs:
        return SIGNS[self.operator]


@dataclass(frozen=True)
class AllOf:
    members: tuple["Condition", ...]


@dataclass(frozen=True)
class AnyOf:
    members: tuple["Condition", ...]


Condition = Compare | AllOf | AnyOf
TRUE, FALSE = AllOf(()), AnyOf(())


def all_of(members: Iterable[Condition]) -> Condition:
    flat = tuple(dict.fromkeys(c for m in members for c in (m.members if isinstance(m, AllOf) else (m,))))
    return flat[0] if len(flat) == 1 else AllOf(flat)


def any_of(members: Iterable[Condition]) -> Condition:
    flat = tuple(dict.fromkeys(c for m in members for c in (m.members if isinstance(m, AnyOf) else (m,))))
    return flat[0] if len(flat) == 1 else AnyOf(flat)


def negation(condition: Condition) -> Condition:
    if isinstance(condition, Compare):
        return replace(condition, operator=OPERATORS[ANY_SIGN - condition.signs])
    return (any_of if isinstance(condition, AllOf) else all_of)(map(negation, condition.members))


def comparisons(condition: Condition) -> Iterator[Compare]:
    if isinstance(condition, Compare):
        yield condition
    else:
        for member in condition.members:
            yield from comparisons(member)


def sides(*conditions: Condition) -> list[Expr]:
    return [side for c in conditions for one in comparisons(c) for side in (one.left, one.right)]


def mentioned(*conditions: Condition) -> frozenset[Symbol]:
    return frozenset().union(*[one.symbols for condition in conditions for one in comparisons(condition)])


def mapped(condition: Condition, change: Callable[[Expr], Expr]) -> Condition:
    if isinstance(condition, Compare):
        left, right = change(condition.left), change(condition.right)
        return (
            condition
            if left is condition.left and right is condition.right
            else Compare(left, condition.operator, right)
        )
    return type(condition)(tuple(mapped(member, change) for member in condition.members))


def substituted(condition: Condition, values: Mapping[Expr, Expr]) -> Condition:
    return mapped(condition, lambda expr: substitute(expr, values))


def definedness(condition: Condition) -> Iterator[Compare]:
    """What must hold for the condition to have a value: no zero divisor, no root or logarithm of a negative."""
    guarded = set(parts(*(part for part in parts(*sides(condition)) if part.is_Piecewise)))
    for part in (part for part in parts(*sides(condition)) if part not in guarded):
        if isinstance(part, sympy.log):
            yield Compare(part.args[0], ">")
        elif part.is_Pow and not part.exp.is_Integer:
            yield Compare(part.base, ">=")
        if part.is_Pow and (part.exp.p < 0 if part.exp.is_Rational else part.exp.is_negative):
            yield Compare(part.base, "!=")


def from_sympy(condition: sympy.Basic) -> Condition:
    if condition in (S.true, S.false):
        return TRUE if condition is S.true else FALSE
    if isinstance(condition, sympy.And | sympy.Or):
        return (all_of if isinstance(condition, sympy.And) else any_of)(map(from_sympy, condition.args))
    return Compare(condition.lhs, condition.rel_op.replace("==", "="), condition.rhs)


def to_sympy(condition: Condition) -> sympy.Basic:
    if isinstance(condition, Compare):
        operator = "==" if condition.operator == "=" else condition.operator
        return sympy.Rel(condition.left, condition.right, operator, evaluate=False)
    return (sympy.And if isinstance(condition, AllOf) else sympy.Or)(*map(to_sympy, condition.members))


class Domain(Enum):
    POSITIVE = POSITIVE
    NON_NEGATIVE = NON_NEGATIVE
    REAL = ANY_SIGN


@remembers_hash
@dataclass(frozen=True)
class Region:
    """The points at which all hypotheses hold. A symbol is positive unless it is listed as otherwise."""

    hypotheses: tuple[Condition, ...] = ()
    non_negative: frozenset[Symbol] = frozenset()
    real: frozenset[Symbol] = frozenset()

    def where(self, *hypotheses: Condition) -> "Region":
        joined = all_of((*self.hypotheses, *hypotheses))
        return replace(self, hypotheses=joined.members if isinstance(joined, AllOf) else (joined,))

    def lightened(self) -> "Region":
        """A larger region, without the long inequalities, which slow every proof and help few."""
        kept = (
            h
            for h in self.hypotheses
            if sum(map(size, sides(h))) < 60 or (isinstance(h, Compare) and h.operator == "=")
        )
        return replace(self, hypotheses=tuple(kept))

    def closed_in(self, symbols: Iterable[Symbol]) -> "Region":
        """The same region, in which these symbols may also be zero."""
        return replace(self, non_negative=self.non_negative | frozenset(symbols))

    def domains_of(self, expr: Expr) -> "Region":
        """Only the domains of an expression's symbols, so that what depends on no more is remembered across regions."""
        if not self.non_negative and not self.real:
            return ORTHANT
        return Region((), self.non_negative & symbols_of(expr), self.real & symbols_of(expr))

    def signs(self, symbol: Symbol) -> Signs:
        return ANY_SIGN if symbol in self.real else NON_NEGATIVE if symbol in self.non_negative else POSITIVE

    def domain(self, symbol: Symbol) -> Domain:
        if symbol in self.real:
            return Domain.REAL
        return Domain.NON_NEGATIVE if symbol in self.non_negative else Domain.POSITIVE


ORTHANT = Region()


@dataclass(frozen=True)
class Obligation:
    """On this region, this goal holds wherever it is defined."""

    region: Region
    goal: Condition

    @property
    def symbols(self) -> list[Symbol]:
        return by_name(mentioned(self.goal, *self.region.hypotheses))
