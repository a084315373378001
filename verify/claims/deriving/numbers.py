"""A derivation's formulas at the values that a file gives. They are computed in floating point and decide nothing."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import count
from math import inf, isfinite

from sympy import Expr, Float, Rational, Symbol

from verify.algebra.calculus import substitute, symbols_of
from verify.algebra.conditions import Compare, Condition, mentioned
from verify.algebra.numbers import Evaluator, Point, approximate
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import polynomial_in
from verify.claims.deriving.lines import Line, Section, listed
from verify.dynamics.model import Model, star
from verify.notation.tree import Node
from verify.papers.paper import Paper

Numbers = dict[str, float]


def numbers(paper: Paper, model: Model, sections: Sequence[Section]) -> dict[str, Section]:
    """A section for each scenario that gives some derived formula a value."""
    lines = {section.key: section.lines for section in sections}
    found = {}
    for name in paper.scenarios:
        point = paper.values(name, model)
        values = _evaluated([*lines.get("r0", ()), *lines.get("disease_free", ())], point)
        remarks = []
        for stars, equilibrium in zip(count(), _equilibria(model, lines.get("endemic", ()), point)):
            values |= {f"{x.name}{'_star' * stars}": float(value) for x, value in equilibrium.items()}
            remarks += _stability(model, point, equilibrium, stars) if model.is_ordinary else []
        values |= _evaluated(lines.get("sensitivity", ()), point)
        if missing := [x for x in model.parameters if x not in point]:
            remarks.append(f"no value is given for {listed(missing)}")
        elif not all(_holds(one, point) for one in model.region.hypotheses):
            remarks.append("these values do not meet the model's assumptions")
        if values:
            shown = tuple(Line(label, _rounded(value), Float(value)) for label, value in values.items())
            found[name] = Section("numbers", f"At the values of the scenario {name}", shown, tuple(remarks))
    return found


def _evaluated(lines: Sequence[Line], point: Point) -> Numbers:
    """The formulas that hold some parameter, and none without a value."""
    formulas = {one.label: one.value for one in lines if isinstance(one.value, Expr)}
    values = {label: approximate(f, point) for label, f in formulas.items() if symbols_of(f) <= point.keys()}
    varying = any(symbols_of(formulas[label]) for label in values) or "R_0" in values
    return {label: value for label, value in values.items() if varying and isfinite(value)}


def _holds(condition: Condition, point: Point) -> bool:
    with suppress(ArithmeticError):
        return mentioned(condition) <= point.keys() and Evaluator(point).holds(condition) is not False
    return False


def _equilibria(model: Model, lines: Sequence[Line], point: Point) -> Iterator[dict[Symbol, Expr]]:
    """The lines are, for each regime: its condition, an equation for one coordinate, and the other coordinates."""
    regimes: list[list[Line]] = [[]]
    for one in lines:
        if not one.label and any(earlier.label for earlier in regimes[-1]):
            regimes.append([])
        regimes[-1].append(one)
    for regime in regimes:
        conditions = [one.value for one in regime if not isinstance(one.value, Expr | tuple)]
        equation = next((c for c in conditions if isinstance(c, Compare) and c.operator == "="), None)
        formulas = {Symbol(one.label): one.value for one in regime if isinstance(one.value, Expr)}
        for root in _positive_roots(model, equation, point) if equation else [{}]:
            known = {**point, **root}
            if not formulas.keys() | root.keys() or any(not symbols_of(f) <= known.keys() for f in formulas.values()):
                continue
            values = {x: approximate(f, known) for x, f in formulas.items()}
            if all(0 <= value < inf for value in values.values()):
                found = root | {x: Rational(value) for x, value in values.items()}
                whole = {**known, **found, **{x: found[star(x)] for x in model.states if star(x) in found}}
                infected = any(found.get(star(x)) for x in model.infected)
                if infected and all(_holds(c, whole) for c in conditions if c is not equation):
                    yield {x: found[x] for x in model.stars.values() if x in found}


def _positive_roots(model: Model, equation: Compare, point: Point) -> list[dict[Symbol, Expr]]:
    left = substitute(equation.difference, point)
    import numpy as np

    with suppress(ArithmeticError, TooLargeError, np.linalg.LinAlgError):
        for x in symbols_of(left) & set(model.stars.values()) if len(symbols_of(left)) == 1 else ():
            roots = np.roots([approximate(c, {}) for c in polynomial_in(left, x, model.region) or ()])
            return [{x: Rational(root)} for root in sorted(r.real for r in roots if not r.imag and r.real > 0)]
    return []


def _stability(model: Model, point: Point, equilibrium: Mapping[Symbol, Expr], stars: int) -> list[str]:
    states = [x for x in model.states if star(x) in equilibrium]
    whole = {**point, **{x: equilibrium[star(x)] for x in states}}
    entries = [[model.jacobian[i][j] for j in model.indices(states)] for i in model.indices(states)]
    if any(not symbols_of(entry) <= whole.keys() for row in entries for entry in row):
        return []
    import numpy as np

    matrix = np.array([[approximate(entry, whole) for entry in row] for row in entries])
    if not np.isfinite(matrix).all() or abs(top := np.linalg.eigvals(matrix).real.max()) < 1e-10 * abs(matrix).max():
        return []
    which = "the next endemic equilibrium" if stars else "the endemic equilibrium"
    state = "locally stable" if top < 0 else "unstable"
    return [f"numerically, {which} is {state}: the largest real part of an eigenvalue is {top:.3g}"]


def _rounded(value: float) -> Node:
    mantissa, _, exponent = f"{abs(value):.5g}".partition("e")
    digits = Node("number", f"{mantissa}e{int(exponent)}" if exponent else mantissa)
    return Node("signed", "-", (digits,)) if value < 0 else digits
