"""A weighted sum of Volterra terms, with a linear term for each absent state, as a Lyapunov function.

Its derivative is a sum of monomials in the ratios x/x* (see `ratios`), whose coefficients are linear in the weights.
Samples suggest which of them the weights must cancel. That none is then positive is proved.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from typing import Any

from flint import fmpz_mat
from sympy import Expr, S, Symbol

from verify.algebra import matrices
from verify.algebra.building import add, divide, minus, subtract
from verify.algebra.calculus import UndefinedError, partial, size
from verify.algebra.compact import compact
from verify.algebra.conditions import Compare, Region, all_of
from verify.algebra.decide import Effort
from verify.algebra.numbers import Point, approximate
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import normal
from verify.algebra.sampling import points
from verify.algebra.signs import evident_signs
from verify.dynamics.argument import Argument, Theorem, UnprovedError
from verify.dynamics.hypotheses import lipschitz
from verify.dynamics.lyapunov import LASALLE_FOR_VOLTERRA, core
from verify.dynamics.model import Model
from verify.dynamics.ratios import NO_FORM, Ratios, exponents
from verify.dynamics.space import StateSpace
from verify.notation.writing import latex

VOLTERRA = Theorem("Lyapunov functions of Volterra type (Goh 1977; Li, Xiao, Zhang and Yang 2012)", (lipschitz,))
SAMPLES = 8
MAX_TRIES = 300  # choices of the coefficients that are to vanish
TINY = 1e-9
Form = tuple[Expr, ...]  # a coefficient of the derivative: what multiplies each weight


@dataclass(frozen=True)
class Level:
    """Where the function is constant along solutions, these states are at the equilibrium."""

    fixed: set[Symbol]
    bounded: frozenset[Symbol]  # the states that the function keeps bounded, and from 0 unless they are absent


def by_volterra(system: Model, argument: Argument) -> Level:
    """For solutions of `system` that start positive, and the equilibrium of the argument's space."""
    space, states = argument.space, core(system)
    region, ratios = space.resting, Ratios(system, space.point.coordinates, states)
    found = samples(system, region)
    fixed = {*ratios.gauges, *chain(*ratios.cured), *_cancel_self_limitation(ratios, found, argument)}
    if not fixed >= ratios.squared:
        raise UnprovedError(NO_FORM)
    forms, folded = _forms(ratios)
    weights = _weights(ratios, forms, found)
    argument.needs(region, all_of(ratios.goals), "an incidence was not proved to rise, and no faster than linearly")
    positive = [*(Compare(w, ">") for w in weights), *(Compare(matrices.dot(form, weights), ">=") for form in folded)]
    argument.needs(region, all_of(positive), "the weights of the Lyapunov function were not proved positive")
    strict = []
    for monomial, form in forms.items():
        b = matrices.dot(form, weights)
        if _is_negative(b, region, found, argument):
            strict.append(monomial)
        else:
            argument.needs(region, Compare(b, "<="), "the Lyapunov function was not proved to fall")
    fixed = _pinned(ratios, strict, fixed, argument)
    followers = dict.fromkeys(set(system.states) - set(states), S.Zero)
    on = StateSpace(system.with_rates(followers), space.parameters)
    argument.cites(VOLTERRA, _described(ratios, weights), on=on)
    argument.cites(LASALLE_FOR_VOLTERRA, on=on)
    return Level(fixed, frozenset(states))


def samples(model: Model, region: Region, symbols: tuple[Symbol, ...] = (), count: int = SAMPLES) -> list[Point]:
    """Points of a region, or of a larger one, on which to try a guess before its proof."""
    found: list[Point] = []
    for tried in dict.fromkeys((region, region.lightened())):
        with suppress(TooLargeError):
            found = points(tried, (*model.parameters, *model.stars.values(), *symbols), count) or found
        if len(found) > 2:
            break
    if found:
        return found
    raise UnprovedError("no point was found at which to try a proof")


def _is_negative(b: Expr, region: Region, found: list[Point], argument: Argument) -> bool:
    if evident_signs(b, region) == {-1}:
        return True
    return all(approximate(b, point) < -1e-25 for point in found) and argument.shows(
        region, Compare(b, "<"), Effort.QUICK
    )


def _cancel_self_limitation(ratios: Ratios, found: list[Point], argument: Argument) -> Iterator[Symbol]:
    """A gain m beside a loss m x, as in logistic growth or recovery without immunity, only draws x to the point.

    Yields the states that are so drawn.
    """
    region = argument.space.resting
    for x in (x for x in ratios.states if not ratios.is_absent(x)):
        for higher in sorted(ratios.rates[x], key=lambda m: -exponents(m).get(x, 0)):
            terms, lower = ratios.rates[x], divide(higher, x)
            own = exponents(higher).keys() == {x}
            if x not in exponents(higher) or lower is S.One or higher not in terms or not (own or lower in terms):
                continue
            gain, loss = terms.get(lower, S.Zero), minus(terms[higher])
            amount = loss if own or approximate(subtract(gain, loss), found[0]) > 0 else gain
            if approximate(amount, found[0]) > 0 and argument.shows(region, Compare(amount, ">"), Effort.QUICK):
                ratios.cancel(x, lower, amount)
                if not ratios.absent_in(lower):
                    yield x


def _forms(ratios: Ratios) -> tuple[dict[Expr, Form], list[Form]]:
    """Each monomial's coefficient. A curve is no further from the point than its state, which so takes over its
    coefficient; those that were moved, and must not be negative, come second."""
    each = [ratios.derivative(x) for x in ratios.states]
    forms = {m: tuple(terms.get(m, S.Zero) for terms in each) for own in each for m in own}
    folded = []
    for curve, y in ratios.drivers.items():
        if curve in forms and any(1 in evident_signs(entry, ratios.model.region) for entry in forms[curve]):
            folded.append(forms.pop(curve))
            forms[y] = tuple(map(add, forms.get(y, (S.Zero,) * len(each)), folded[-1]))
    return forms, folded


def _weights(ratios: Ratios, forms: dict[Expr, Form], found: list[Point]) -> list[Expr]:
    import numpy as np

    n, order = len(ratios.states), [*reversed(ratios.model.infected), *ratios.states]
    # Contacts must cancel. Of the linear terms, that of the first infected state follows from the equilibrium.
    ranked = [forms[m] for m in sorted(forms, key=lambda m: order.index(m) if m in order else -1)]
    values = np.array(
        [[[e is not S.Zero and approximate(e, p) for e in form] for form in ranked] for p in found], float
    )
    values = values.reshape(len(found), len(ranked), n)
    gains, losses = (values > 0).any(axis=(0, 2)), (values < 0).any(axis=(0, 2))
    if not np.isfinite(values).all() or (gains & ~losses).any():
        raise UnprovedError(NO_FORM)
    # A weight that nothing determines is that of the first state.
    alike = [tuple(S(int(k == 0) - int(k == j)) for k in range(n)) for j in range(1, n)]
    rows = [*(ranked[k] for k in np.flatnonzero(gains)), *alike]
    spare = np.tile(np.array(alike, float).reshape(n - 1, n), (len(found), 1, 1))
    candidates = np.concatenate([values[:, gains], spare], axis=1)
    for chosen in _bases(candidates[0], n - 1):
        if _is_feasible(candidates[:, chosen], values):
            square = matrices.rows_of([rows[k][1:] for k in chosen])
            with suppress(UndefinedError):
                return [
                    S.One,
                    *(_short(w, ratios.model) for w in matrices.solve(square, [-rows[k][0] for k in chosen])),
                ]
    raise UnprovedError("no weights were found with which a sum of Volterra terms falls")


def _bases(rows: Any, count: int) -> Iterator[list[int]]:
    """Sets of so many independent rows, the earlier rows first."""
    import numpy as np

    tries = MAX_TRIES

    def extended(chosen: list[int], left: Any) -> Iterator[list[int]]:
        nonlocal tries
        if len(chosen) == count:
            yield chosen
            return
        for k in range(chosen[-1] + 1 if chosen else 0, len(rows) - count + len(chosen) + 1):
            if tries > 0 and left[k].any():
                tries -= 1
                pivot = np.abs(left[k]).argmax()
                multiples = np.outer(left[:, pivot] / left[k, pivot], left[k])
                yield from extended([*chosen, k], np.where(np.isclose(left, multiples, TINY, 0), 0, left - multiples))

    return extended([], rows)


def _is_feasible(vanishing: Any, values: Any) -> bool:
    import numpy as np

    try:
        rest = np.linalg.solve(vanishing[:, :, 1:], -vanishing[:, :, :1])
    except np.linalg.LinAlgError:
        return False
    weights = np.concatenate([np.ones((len(values), 1, 1)), rest], axis=1)
    return bool((weights > 0).all() and (values @ weights <= 1e-6 * (np.abs(values) @ weights)).all())


def _short(weight: Expr, model: Model) -> Expr:
    with suppress(TooLargeError):
        return min(normal(weight, model.region), weight, key=size)
    return weight


def _pinned(ratios: Ratios, strict: list[Expr], fixed: set[Symbol], argument: Argument) -> set[Symbol]:
    """The states that are at the point on an invariant set where each of these monomials is 1, or 0 if it is absent."""
    variables, units = [*ratios.states, *ratios.drivers], [m for m in strict if not ratios.absent_in(m)]
    fixed = fixed | {absent[0] for m in strict if len(set(absent := ratios.absent_in(m))) == 1}
    units += [x for x in ratios.states if x in fixed and not ratios.is_absent(x)]

    def rank(monomials: list[Expr]) -> int:
        rows = [[int(exponents(m).get(v, 0)) for v in variables] for m in monomials]
        return int(fmpz_mat(rows).rank()) if rows else 0

    while True:
        before, known = (len(fixed), len(units)), rank(units)
        for v in variables:
            if not ratios.is_absent(v) and rank([*units, v]) == known:
                fixed.add(x := ratios.drivers.get(v, v))
                units += [w for w in variables if ratios.drivers.get(w, w) == x and w not in units]
        known = rank(units)
        # A curve that bends meets its state's ratio only at the point.
        for formula, w in ratios.curves.items():
            if (y := ratios.drivers[w]) not in fixed and not ratios.is_absent(y) and rank([*units, w / y]) == known:
                bends = Compare(partial(formula / y, y), "<")
                units += [y] * argument.shows(argument.space.resting, bends, Effort.QUICK)
        known = rank(units)
        # A state that stays put has no net rate. If all its other terms move as one, they stay put too.
        for x in (x for x in ratios.states if x in fixed and not ratios.is_absent(x)):
            terms = {m: c for m, c in ratios.rates[x].items() if fixed.isdisjoint(ratios.absent_in(m))}
            moving = [m for m in terms if rank([*units, m]) > known]
            if (
                moving
                and not any(map(ratios.absent_in, terms))
                and all(rank([*units, divide(m, moving[0])]) == known for m in moving)
                and argument.shows(argument.space.resting, Compare(add(*map(terms.get, moving)), "!="), Effort.QUICK)
            ):
                units.append(moving[0])
                break
        if (len(fixed), len(units)) == before:
            return fixed


def _described(ratios: Ratios, weights: list[Expr]) -> str:
    absent = ", ".join(f"${latex(x)}$" for x in ratios.states if ratios.is_absent(x))
    said = f"the Lyapunov function is a sum of Volterra terms{f', and of linear terms in {absent}' * bool(absent)}"
    said += "".join(f", with a square for ${latex(x)}$" for x in ratios.states if x in ratios.squared)
    said += "".join(f", with a square for ${latex(x + y)}$" for x, y in ratios.cured)
    if len(weights) > 5 or sum(map(size, weights)) > 120:
        return said
    each = (
        f"${latex(compact(w, ratios.model.region))}$ for ${latex(x)}$"
        for x, w in zip(ratios.states, weights, strict=True)
    )
    return f"{said}, with weights {', '.join(each)}"
