"""One chart: some symbols as rational functions of the others, and what is left of the hypotheses."""

from dataclasses import dataclass, field, replace
from functools import lru_cache

from flint import fmpq
from sympy import Expr, Symbol

from verify.algebra.calculus import (
    UndefinedError,
    size,
    substitute,
)
from verify.algebra.conditions import (
    ANY_SIGN,
    NON_ZERO,
    OPERATORS,
    POSITIVE,
    ZERO,
    Compare,
    Condition,
    Region,
    Signs,
    substituted,
)
from verify.algebra.polynomials import Factored, TooLargeError, sign_product
from verify.algebra.ring import Ring

LONG = 5_000  # nodes, written out


@dataclass(frozen=True, eq=False)
class Chart:
    region: Region  # what is left of the hypotheses, in the free symbols
    solved: dict[Symbol, Expr] = field(default_factory=dict)
    fresh: int = 0  # how many symbols were introduced

    def where(self, *conditions: Condition) -> "Chart":
        return replace(self, region=self.region.where(*(substituted(c, self.solved) for c in conditions)))

    def having(self, *hypotheses: Condition) -> "Chart":
        return replace(self, region=replace(self.region, hypotheses=()).where(*hypotheses))

    def with_symbol(self, stem: str, signs: Signs) -> tuple["Chart", Symbol]:
        # The assumption keeps it apart from any name of a paper's.
        symbol = Symbol(f"{stem}_{self.fresh + 1}", finite=True)
        region = self.region if signs == POSITIVE else self.region.closed_in([symbol])
        return Chart(region, self.solved, self.fresh + 1), symbol

    def putting(self, values: dict[Symbol, Expr]) -> "Chart":
        """The chart in which these symbols are no longer free. What their domains said stays as a condition."""
        domains = [(value, self.region.domain(symbol).value) for symbol, value in values.items()]
        hypotheses = [substituted(h, values) for h in self.region.hypotheses]
        hypotheses += [Compare(value, OPERATORS[signs]) for value, signs in domains if signs != ANY_SIGN]
        solved = {symbol: substitute(value, values) for symbol, value in self.solved.items()}
        return replace(self.having(*hypotheses), solved=solved | values)

    @property
    def equations(self) -> list[Compare]:
        return [h for h in self.region.hypotheses if isinstance(h, Compare) and h.operator == "="]


@dataclass(frozen=True)
class Constraint:
    """A condition whose factors of known sign were divided out: `core` must have one of `signs`."""

    source: Compare
    core: Factored
    signs: Signs

    @property
    def factor(self) -> int | None:
        """The one factor that decides the condition, if there is one."""
        deciding = [k for k, power in self.core.powers.items() if power > 0 or self.signs not in (ZERO, NON_ZERO)]
        if len(deciding) != 1:
            return None
        power = self.core.powers[deciding[0]]
        return (
            deciding[0]
            if self.signs in (ZERO, NON_ZERO) or (power % 2 and (power > 0 or 0 not in self.signs))
            else None
        )


@lru_cache(maxsize=256)
def _is_oversized(expr: Expr) -> bool:
    """To fail takes longer than anything else in the ring, and every step of a chart would do it again."""
    try:
        Ring([expr], Region()).convert(expr)
    except TooLargeError:
        return True
    except UndefinedError:
        pass
    return False


def constraint(ring: Ring, comparison: Compare) -> Constraint | bool:
    """The comparison in the ring, or its truth where the coefficients show it."""
    if size(comparison.difference) > LONG and _is_oversized(comparison.difference):
        raise TooLargeError
    value = ring.convert(comparison.difference)
    possible = ring.signs(value)
    if possible & comparison.signs and not possible <= comparison.signs and comparison.operator != "!=":
        value = ring.refined(value)
        possible = ring.signs(value)
    if possible <= comparison.signs or not possible & comparison.signs:
        return bool(possible & comparison.signs)
    core = Factored(fmpq(1), {k: p for k, p in value.powers.items() if len(ring.factor_signs(k)) > 1})
    signs = ZERO if possible & comparison.signs == ZERO else comparison.signs
    return Constraint(comparison, core, sign_product(signs, ring.signs(value * core**-1)))
