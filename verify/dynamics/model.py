"""A compartment model: an autonomous system of ODEs, some of whose states are infected."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import combinations, islice

from sympy import Add, Expr, Rel, S, Symbol

from verify.algebra.building import add, multiply
from verify.algebra.calculus import KINKED, branches, partial, parts, substitute, symbols_of
from verify.algebra.conditions import (
    SIGNS,
    ZERO,
    Compare,
    Condition,
    Region,
    comparisons,
    from_sympy,
    mentioned,
    negation,
    remembers_hash,
)
from verify.algebra.matrices import Rows
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import is_rational, tidy
from verify.algebra.signs import evident_signs, signs_of
from verify.dynamics.elimination import eliminations
from verify.dynamics.extras import Extras

DISEASE_FREE, ENDEMIC = "disease-free", "endemic"


class UndeterminedError(Exception):
    """The model does not determine what was asked for. The message says what would."""


def star(state: Symbol) -> Symbol:
    """The symbol for a state's value at an equilibrium with infection."""
    return Symbol(f"{state.name}_star")


@remembers_hash
@dataclass(frozen=True)
class Model:
    name: str
    states: tuple[Symbol, ...]
    rates: tuple[Expr, ...]
    parameters: tuple[Symbol, ...]
    infected: tuple[Symbol, ...]
    assumptions: tuple[Condition, ...] = ()
    may_be_zero: frozenset[Symbol] = frozenset()
    new_infections: tuple[Expr, ...] | None = None  # one for each infected state
    disease_free: tuple[tuple[Symbol, Expr], ...] = ()
    boundaries: tuple[tuple[str, tuple[Symbol, ...]], ...] = ()  # named equilibria, and the states absent there
    where: str | None = field(default=None, compare=False)
    extras: Extras = field(default_factory=Extras)  # `rates` are the right sides without delays and noise
    doubt: str = ""  # why the equations may not mean what they were read as; then nothing follows from them

    @property
    def is_ordinary(self) -> bool:
        """Whether its solutions are those of `rates`, so that theorems on ordinary differential equations apply."""
        return not self.extras.features

    @cached_property
    def ordinary(self) -> "Model":
        """The ordinary system with the same right sides, and so with the same equilibria."""
        return replace(self, extras=Extras())

    @cached_property
    def rate(self) -> dict[Symbol, Expr]:
        return dict(zip(self.states, self.rates, strict=True))

    @cached_property
    def stars(self) -> dict[Symbol, Symbol]:
        return {state: star(state) for state in self.states}

    @cached_property
    def uninfected(self) -> tuple[Symbol, ...]:
        return tuple(state for state in self.states if state not in self.infected)

    @cached_property
    def state_assumptions(self) -> tuple[Condition, ...]:
        return tuple(one for one in self.assumptions if not mentioned(one).isdisjoint(self.states))

    @cached_property
    def region(self) -> Region:
        """The allowed parameter values."""
        return Region((), self.may_be_zero).where(*(a for a in self.assumptions if a not in self.state_assumptions))

    @cached_property
    def ties(self) -> dict[Symbol, Expr]:
        """The parameters that assumed equations fix by the others: q = 1 - p, v = 0."""
        stated = [h for h in self.region.hypotheses if isinstance(h, Compare)]
        values = {h.left: h.right for h in stated if h.operator == "=" and h.left.is_Symbol and h.right.is_Rational}
        margins = [h.difference * sum(h.signs) for h in stated if h.operator in ("<=", ">=")]
        equations = [h.difference for h in stated if h.operator == "="]
        equations += [a for a, b in combinations(margins, 2) if a + b == 0]
        left = [one for equation in equations if symbols_of(one := substitute(equation, values))]
        with suppress(TooLargeError):
            found = list(islice(eliminations(left, self.parameters, self.region), 2)) if left else []
            if len(found) == 1:
                return values | found[0].solved
        return values

    def vanishes(self, expr: Expr) -> bool:
        """Whether an expression is zero for all allowed parameter values."""
        with suppress(ArithmeticError):
            return signs_of(substitute(expr, self.ties), self.region) == ZERO
        return False

    def inside(self, expr: Expr) -> Expr:
        """An expression as it is for positive states, without a case such as "0 if I = 0"."""
        settled = {}
        for part in () if is_rational(expr) else parts(expr):
            if isinstance(part, Rel) and self.states_in(part):
                signs, wanted = evident_signs(part.lhs - part.rhs, self.region), SIGNS[part.rel_op.replace("==", "=")]
                if signs <= wanted or not signs & wanted:
                    settled[part] = S.true if signs <= wanted else S.false
        return substitute(expr, settled)

    @cached_property
    def jacobian(self) -> Rows:
        return tuple(tuple(self._slope(rate, state) for state in self.states) for rate in self.rates)

    def _slope(self, rate: Expr, state: Symbol) -> Expr:
        slope = partial(self.inside(rate), state)
        # The ring would write x^(q-1) as x^q/x, which has no value at the disease-free point.
        return (
            tidy(slope, self.region)
            if slope.is_Add and not any(p.is_Pow and not p.exp.is_Integer for p in parts(slope))
            else slope
        )

    @cached_property
    def _places(self) -> dict[Symbol, int]:
        return {state: k for k, state in enumerate(self.states)}

    def indices(self, states: tuple[Symbol, ...] | list[Symbol]) -> list[int]:
        return [self.states.index(state) for state in states]

    def states_in(self, expr: Expr) -> list[Symbol]:
        return sorted(symbols_of(expr).intersection(self.rate), key=self._places.__getitem__)

    def derivative(self, expr: Expr) -> Expr:
        """The time derivative along solutions."""
        return add(*(multiply(partial(expr, state), self.rate[state]) for state in self.states_in(expr)))

    def divergence(self, multiplier: Expr, states: list[Symbol]) -> Expr:
        return Add(*(partial(multiplier * self.rate[x], x) for x in states))

    def borders(self, exprs: Sequence[Expr]) -> list[Expr]:
        """The functions of the states that vanish where two regimes of these expressions meet."""
        kinks = (part for part in parts(*map(self.inside, exprs)) if isinstance(part, KINKED))
        conditions = (from_sympy(written) for kink in kinks for _, written in branches(kink))
        found = (c.difference for condition in conditions for c in comparisons(condition))
        return [border for border in dict.fromkeys(found) if self.states_in(border)]

    def regimes(self) -> Iterator[tuple["Model", tuple[Condition, ...]]]:
        """The smooth models of which a piecewise one is made, each with the conditions under which it applies."""
        rates = [self.inside(rate) for rate in self.rates]
        kink = next((part for part in parts(*rates) if isinstance(part, KINKED)), None)
        if kink is None:
            yield replace(self, rates=tuple(rates)), ()
            return
        passed: list[Condition] = []
        for value, written in branches(kink):
            for smooth, inner in replace(self, rates=tuple(substitute(r, {kink: value}) for r in rates)).regimes():
                yield smooth, (*passed, from_sympy(written), *inner)
            passed.append(negation(from_sympy(written)))

    def with_rates(self, rates: dict[Symbol, Expr]) -> "Model":
        return replace(self, rates=tuple((self.rate | rates).values()))
