"""From a backward bifurcation to an exact endemic equilibrium below the threshold.

Floating point follows the branch. Its point is then rounded, and the equations are solved exactly for some parameters.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from typing import Any

from sympy import Add, Expr, Rational, S, Symbol

from verify.algebra.calculus import by_name, partial, parts, symbols_of
from verify.algebra.checker import Refuted, refutation
from verify.algebra.conditions import FALSE, Compare, Obligation, Region, mentioned, substituted
from verify.algebra.decide import SEARCH, Effort, find_point
from verify.algebra.matrices import Rows
from verify.algebra.numbers import Point, approximate
from verify.algebra.polynomials import TooLargeError
from verify.dynamics.argument import Conclusion
from verify.dynamics.equilibria import apart, disease_free, equilibrium
from verify.dynamics.model import ENDEMIC, Model, UndeterminedError
from verify.dynamics.nextgeneration import critical_block, default_split, transmission_parameter
from verify.dynamics.stability import bifurcation

STEPS = 40
NEWTON_STEPS = 8
Values = dict[Symbol, float]


@lru_cache(maxsize=16)
def below_threshold(model: Model, region: Region) -> Conclusion | None:
    """A refutation of "there is no endemic equilibrium"."""
    with suppress(UndeterminedError, TooLargeError):
        if (rate := _transmission(model)) is None or (block := critical_block(model)) is None:
            return None
        others = (h for h in apart(model, region)[0].hypotheses if rate not in mentioned(h))
        start = bifurcation(model, replace(region, hypotheses=tuple(others)), True, Effort.PROOF).outcome
        if not isinstance(start, Refuted) or start.near:
            return None
        obligation = Obligation(region.where(*equilibrium(model, ENDEMIC).conditions), FALSE)
        for values in list(_branch(model, rate, model.infected[block[-1]], start.point))[::-3][:3]:
            for point in _exact(model, values):
                if found := refutation(obligation, point, SEARCH):
                    return Conclusion(found, "there is an endemic equilibrium", (), (obligation,))
    return None


def _transmission(model: Model) -> Symbol | None:
    """A parameter that occurs in F, and nowhere in V or the disease-free point."""
    split = default_split(model)
    elsewhere = [*chain(*split.v), *disease_free(model).coordinates.values()]
    own = frozenset().union(*map(symbols_of, chain(*split.f))).difference(*map(symbols_of, elsewhere))
    return transmission_parameter(model) or min(
        by_name(own), key=lambda x: x in symbols_of(_divisors(split.f)), default=None
    )


def _divisors(matrix: Rows) -> Expr:
    return Add(*(part.base for part in parts(*chain(*matrix)) if part.is_Pow and part.exp.is_negative))


def _at(exprs: list[list[Expr]], values: Values) -> Any:
    import numpy as np

    from verify.algebra.search import floats

    known = {x: np.float64(value) for x, value in values.items()}
    with np.errstate(all="ignore"):
        return np.array([[floats(expr, known) for expr in row] for row in exprs], float)


def _branch(model: Model, rate: Symbol, lead: Symbol, start: Point) -> Iterator[Values]:
    """Endemic equilibria with ever more of one infected state, for as long as they need ever less transmission."""
    import numpy as np

    whole = dict.fromkeys(model.parameters, S.One) | dict(start)
    values = {x: approximate(value, whole) for x, value in (whole | disease_free(model).coordinates).items()}
    unknowns = [rate if x == lead else x for x in model.states]
    system = [[*(partial(f, x) for x in unknowns), f] for f in map(model.inside, model.rates)]
    values |= dict.fromkeys(model.infected, 1e-7 * min(v for x in model.states if (v := values[x]) > 0))
    for _ in range(STEPS):
        moved = values | {lead: 1.7 * values[lead]}
        for _ in range(NEWTON_STEPS):
            if not np.isfinite(table := _at(system, moved)).all() or np.linalg.det(table[:, :-1]) == 0:
                return
            step = np.linalg.solve(table[:, :-1], table[:, -1])
            moved |= {x: moved[x] - change for x, change in zip(unknowns, step, strict=True)}
        if not 0 < moved[rate] < values[rate] * (1 + 1e-9) or min(moved[x] for x in model.states) <= 0:
            return
        yield (values := moved)


def _exact(model: Model, values: Values) -> Iterator[Point]:
    """Exact equilibria ever nearer to a floating one."""
    import numpy as np

    slopes = _at([[x * partial(model.inside(f), x) for f in model.rates] for x in model.parameters], values)
    slopes /= np.maximum(np.abs(slopes).max(axis=0), 1e-300)
    free: list[int] = []
    for _ in model.states:  # the parameters with most sway over the rates, each beyond that of those before it
        free.append(int(np.linalg.norm(slopes, axis=1).argmax()))
        if not (length := np.linalg.norm(pivot := slopes[free[-1]])) > 1e-9:
            return
        slopes = slopes - np.outer(slopes @ pivot, pivot) / length**2
    names = model.stars | {x: x for k, x in enumerate(model.parameters) if k not in free}
    for digits in (2, 3, 5, 8):
        fixed = {name: Rational(Fraction(f"{values[x]:.{digits}g}")) for x, name in names.items()}
        equations = (c for c in equilibrium(model, ENDEMIC).conditions if isinstance(c, Compare) and c.operator == "=")
        rest = Region((), model.may_be_zero).where(*(substituted(c, fixed) for c in equations))
        if isinstance(found := find_point(rest, Effort.QUICK), Refuted):
            yield dict.fromkeys(model.parameters, S.One) | fixed | dict(found.point)
