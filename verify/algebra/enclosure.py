"""One equation in one unknown that is no polynomial, settled by interval bisection."""

import flint
from sympy import Rational, Symbol

from verify.algebra.boxes import Box, Ranges
from verify.algebra.chart import Chart, Constraint, constraint
from verify.algebra.conditions import Compare, Condition, Domain, all_of, mentioned
from verify.algebra.numbers import Evaluator
from verify.algebra.ring import Ring

MAX_BOXES = 600
NARROW = Rational(1, 10**24)  # of a box, relative to its place


def enclosed_root(chart: Chart) -> dict[Symbol, Rational] | bool | None:
    """A rational within NARROW of a point of the chart; False if it has none; None if that could not be told.

    A point is shown by a change of sign across a box on which the other hypotheses hold and the equation is continuous.
    """
    symbols = list(mentioned(*chart.region.hypotheses))
    if len(symbols) != 1 or len(chart.equations) != 1 or chart.region.domain(symbols[0]) is not Domain.POSITIVE:
        return None
    x, ring = symbols[0], Ring([chart.equations[0].difference], chart.region)
    found = constraint(ring, chart.equations[0])
    if not isinstance(found, Constraint) or all(generator.is_Symbol for generator in ring.generators):
        return None
    equation = Compare(ring.expr(found.core), "=")
    others = all_of(h for h in chart.region.hypotheses if h is not chart.equations[0])
    constants = Evaluator({})

    def holds(condition: Condition, low: Rational, high: Rational | None) -> bool | None:
        try:
            with flint.ctx.workprec(constants.precision):
                return Ranges(x, Box.between(low, high), constants).holds(condition)
        except ArithmeticError:
            return None

    boxes: list[tuple[Rational, Rational | None]] = [(Rational(0), Rational(1)), (Rational(1), None)]
    complete = True
    for _ in range(MAX_BOXES):
        if not boxes:
            return False if complete else None
        low, high = boxes.pop()
        if holds(equation, low, high) is False or holds(others, low, high) is False:
            continue
        if high is not None and high - low < NARROW * high:
            signs = {holds(Compare(equation.difference, ">"), end, end) for end in (low, high)}
            bounded = holds(Compare(equation.difference**2, "<", Rational(1)), low, high)
            if signs == {True, False} and bounded and holds(others, low, high):
                return {x: low}
            complete = False
        elif not 1e-30 < (high or low) < 1e30:
            complete = False
        else:
            middle = 16 * low if high is None else high / 16 if low == 0 else (low + high) / 2
            boxes += [(middle, high), (low, middle)]
    return None
