"""What a model may have beyond its right sides: a fractional order, controls, delays, noise and general functions."""

from dataclasses import dataclass

from sympy import Expr, Symbol

ByState = tuple[tuple[Symbol, Expr], ...]
CAPUTO, CONFORMABLE = "Caputo", "conformable"


@dataclass(frozen=True)
class Lag:
    """`symbol` stands for the value of `state` at the time t - `delay`."""

    symbol: Symbol
    state: Symbol
    delay: Expr


@dataclass(frozen=True)
class GeneralFunction:
    name: str
    arguments: tuple[Symbol, ...]
    vanishing: tuple[bool, ...]  # for each argument, whether the function is 0 where that is


@dataclass(frozen=True)
class Extras:
    orders: tuple[Expr, ...] = ()  # the different orders of the fractional derivatives
    operator: str = CAPUTO
    controls: tuple[Symbol, ...] = ()  # among the parameters
    cost: Expr | None = None
    adjoints: ByState = ()
    lags: tuple[Lag, ...] = ()
    delayed_rates: ByState = ()  # the right sides with their lags
    noise: tuple[ByState, ...] = ()  # for each Brownian motion, its coefficients
    functions: tuple[GeneralFunction, ...] = ()

    @property
    def features(self) -> list[str]:
        """In words, what sets the model apart from an ordinary system with known right sides."""
        found = {"a fractional order": self.orders, "a delay": self.lags, "noise": self.noise}
        return [name for name, present in (found | {"a general function": self.functions}).items() if present]

    @property
    def present(self) -> dict[Expr, Expr]:
        """Each lagged state's value at rest."""
        return {lag.symbol: lag.state for lag in self.lags}
