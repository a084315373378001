"""A compartment model: an autonomous system of ODEs, some of whose states are infected."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from sympy import Add, Expr, Symbol

from verify.algebra.calculus import partial, parts, symbols_of
from verify.algebra.conditions import Condition, Region, mentioned
from verify.algebra.matrices import Rows
from verify.algebra.ring import tidy
from verify.dynamics.extras import Extras

DISEASE_FREE, ENDEMIC = "disease-free", "endemic"


class UndeterminedError(Exception):
    """The model does not determine what was asked for. The message says what would."""


def star(state: Symbol) -> Symbol:
    """The symbol for a state's value at an equilibrium with infection."""
    return Symbol(f"{state.name}_star")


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
    def jacobian(self) -> Rows:
        return tuple(tuple(self._slope(rate, state) for state in self.states) for rate in self.rates)

    def _slope(self, rate: Expr, state: Symbol) -> Expr:
        slope = partial(rate, state)
        # The ring would write x^(q-1) as x^q/x, which has no value at the disease-free point.
        return (
            tidy(slope, self.region)
            if slope.is_Add and not any(p.is_Pow and not p.exp.is_Integer for p in parts(slope))
            else slope
        )

    def indices(self, states: tuple[Symbol, ...] | list[Symbol]) -> list[int]:
        return [self.states.index(state) for state in states]

    def states_in(self, expr: Expr) -> list[Symbol]:
        return [state for state in self.states if state in symbols_of(expr)]

    def derivative(self, expr: Expr) -> Expr:
        """The time derivative along solutions."""
        return Add(*(partial(expr, state) * self.rate[state] for state in self.states_in(expr)))

    def divergence(self, multiplier: Expr, states: list[Symbol]) -> Expr:
        return Add(*(partial(multiplier * self.rate[x], x) for x in states))

    def with_rates(self, rates: dict[Symbol, Expr]) -> "Model":
        return replace(self, rates=tuple((self.rate | rates).values()))
