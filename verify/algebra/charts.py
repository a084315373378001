"""A region as a union of charts, each of which writes some symbols as rational functions of the others.

Equilibrium equations are hard in the states but linear in some parameters, and an inequality is an equation with a
slack variable. Every step here is an equivalence, so a region without charts is empty.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache

from sympy import Mul, Symbol

from verify.algebra.calculus import (
    KINKED,
    UndefinedError,
    is_undefined,
    parts,
    symbols_of,
)
from verify.algebra.chart import Chart, Constraint, constraint
from verify.algebra.conditions import (
    ANY_SIGN,
    NON_NEGATIVE,
    NON_ZERO,
    OPERATORS,
    POSITIVE,
    ZERO,
    Compare,
    Condition,
    Region,
    Signs,
    flipped,
    mentioned,
    sides,
)
from verify.algebra.polynomials import Polynomial, TooLargeError, sign_product
from verify.algebra.ring import Ring
from verify.algebra.signs import is_linear, unexpanded_signs
from verify.algebra.splitting import cases_of

MAX_STEPS = 600
MAX_WRITTEN = 150_000  # terms, over all steps
BACKTRACKING = 24  # further steps spent on looking for a chart that leaves fewer conditions


@lru_cache(maxsize=512)
def charts(region: Region) -> tuple[Chart, ...]:
    """Equations and simple bounds go first, since many claims share them and they have the first pick of symbols."""
    first = _simple(region)
    if first and len(first) < len(region.hypotheses):
        rest = [h for h in region.hypotheses if h not in first]
        begun = [chart.where(*rest) for chart in charts(replace(region, hypotheses=first))]
        try:
            return tuple(leaf for chart in begun for leaf in refine(chart))
        except TooLargeError:  # the long hypotheses can still be evaluated, which is all that a search needs
            return tuple(begun)
    return tuple(refine(Chart(region)))


def _simple(region: Region) -> tuple[Condition, ...]:
    return tuple(
        h for h in region.hypotheses if isinstance(h, Compare) and (h.operator == "=" or is_linear(h.difference))
    )


def refine(chart: Chart) -> list[Chart]:
    return _Refinement().run(chart)


class _Refinement:
    def __init__(self) -> None:
        self.steps = self.terms = 0
        self.spare = BACKTRACKING

    def run(self, chart: Chart) -> list[Chart]:
        self.steps += 1
        if self.steps > MAX_STEPS or self.terms > MAX_WRITTEN:
            raise TooLargeError
        hypotheses = chart.region.hypotheses
        if values := {h.left: h.right for h in chart.equations if h.left.is_Symbol and h.right.is_Rational}:
            return self.run(chart.putting(values))
        ring = Ring(sides(*hypotheses), chart.region)
        found = _constraints(chart, ring)
        self.terms += sum(map(len, ring.factors))
        if found is None:
            return []
        constraints, others = found
        chart = chart.having(*(c.source for c in constraints), *others)
        if (split := cases_of(chart, ring, constraints)) is not None:
            return [leaf for case in split for leaf in self.run(case)]
        best: list[Chart] | None = None
        for is_equation, move in _moves(chart, ring, constraints):
            before = self.steps
            leaves = self.run(move)
            if best is not None:
                self.spare -= self.steps - before
            if best is None or _cost(leaves) < _cost(best):
                best = leaves
            if not is_equation or not _cost(best) or self.spare <= 0 or self.terms > MAX_WRITTEN // 15:
                break
        return [chart] if best is None else best


def _cost(leaves: list[Chart]) -> int:
    return sum(9 * len(leaf.equations) + len(leaf.region.hypotheses) for leaf in leaves)


def _constraints(chart: Chart, ring: Ring) -> tuple[list[Constraint], list[Condition]] | None:
    """The hypotheses that still say something; None if they contradict each other evidently."""
    constraints: list[Constraint] = []
    others: list[Condition] = []
    for hypothesis in chart.region.hypotheses:
        if not isinstance(hypothesis, Compare):
            others.append(hypothesis)
            continue
        difference = hypothesis.difference
        try:
            if is_undefined(difference) and not any(isinstance(part, KINKED) for part in parts(difference)):
                return None
            signs = unexpanded_signs(difference, chart.region)
            settled = signs <= hypothesis.signs or not signs & hypothesis.signs
            found = bool(signs & hypothesis.signs) if settled else constraint(ring, hypothesis)
        except UndefinedError:
            return None
        except TooLargeError:
            others.append(hypothesis)
            continue
        if found is False:
            return None
        if isinstance(found, Constraint):
            constraints.append(found)
    known: dict[int, Signs] = {}
    for one in constraints:
        if one.factor is not None:
            known[one.factor] = known.get(one.factor, ANY_SIGN) & one.signs
    for one in constraints:
        signs = POSITIVE
        for k, power in one.core.powers.items():
            possible = known.get(k, ANY_SIGN) & ring.factor_signs(k)
            signs = sign_product(signs, frozenset(s ** abs(power) for s in possible if s or power > 0))
        if not signs & one.signs:
            return None
    return constraints, others


def solvable(ring: Ring, polynomial: Polynomial) -> Iterator[tuple[Symbol, Polynomial, Polynomial]]:
    """Each symbol x, outside the atoms, with polynomial = a*x + b."""
    degrees = polynomial.degrees()
    present = [(k, generator) for k, generator in enumerate(ring.generators) if degrees[k]]
    inside = frozenset().union(*(symbols_of(generator) for _, generator in present if not generator.is_Symbol))
    for k, generator in present:
        if degrees[k] == 1 and generator.is_Symbol and generator not in inside:
            yield generator, *divmod(polynomial, ring.factors[k])


def _moves(chart: Chart, ring: Ring, constraints: list[Constraint]) -> Iterator[tuple[bool, Chart]]:
    """Each way to solve one condition for one symbol, best first, and whether that condition is an equation."""
    uses = {one: mentioned(one) for one in chart.region.hypotheses}
    # A long divisor, such as the total population, is best left as it is.
    divisors = [part.base for part in parts(*sides(*uses)) if part.is_Pow and part.exp.is_negative]
    below = frozenset().union(*(symbols_of(divisor) for divisor in divisors if len(divisor.args) > 3))
    ranked = []
    for one in constraints:
        if one.factor is None or one.signs == NON_ZERO or len(ring.factors[one.factor]) > 1_500:
            continue
        polynomial = -ring.factors[one.factor] if -1 in one.signs else ring.factors[one.factor]
        for x, a, b in solvable(ring, polynomial):
            form = _form(one.signs, chart.region.domain(x).value, ring.polynomial_signs(a), ring.polynomial_signs(b))
            if form:
                stage = (
                    3 if form == "forced" else 1 if form == "equation" else 0 if polynomial.total_degree() == 1 else 2
                )
                elsewhere = sum(x in symbols for symbols in uses.values())
                ranked.append(((stage, x in below, elsewhere, len(a), len(b), x.name), form, one, x, a, b))
    for _, form, one, x, a, b in sorted(ranked, key=lambda move: move[0]):
        rest = chart.having(*(h for h in chart.region.hypotheses if h is not one.source))
        slope, constant = ring.factor(a), ring.factor(b)
        if form in ("equation", "forced"):
            # The slope is not 0, since the constant is not. A quotient of evident sign would forget that.
            if len(signs := ring.polynomial_signs(a)) == 2:
                rest = rest.where(Compare(ring.expr(slope), OPERATORS[signs - ZERO]))
            yield True, rest.putting({x: ring.expr(-constant * slope**-1)})
            continue
        rest, slack = rest.with_symbol("slack", NON_NEGATIVE if 0 in one.signs else POSITIVE)
        if form == "sum":
            yield False, rest.putting({x: (slack + ring.expr(-constant)) / ring.expr(slope)})
        else:
            yield False, rest.putting({x: Mul(ring.expr(-constant * slope**-1), 1 / (1 + slack))})


def generic_part(chart: Chart) -> Chart:
    """A part of the chart, for a search: an equation a*x + b = 0 is solved for x, although a and b may both vanish."""
    for equation in chart.equations:
        ring = Ring([equation.difference], chart.region)
        if isinstance(found := constraint(ring, equation), Constraint) and found.factor is not None:
            options = list(solvable(ring, ring.factors[found.factor]))
            if options:
                x, a, b = min(options, key=lambda option: (len(option[1]) + len(option[2]), option[0].name))
                rest = chart.having(*(h for h in chart.region.hypotheses if h is not equation))
                return generic_part(rest.putting({x: ring.expr(-ring.factor(b) * ring.factor(a) ** -1)}))
    return chart


def _form(wanted: Signs, domain: Signs, a: Signs, b: Signs) -> str | None:
    """How a*x + b = 0, or a*x + b > 0, can be solved for x."""
    if wanted == ZERO:
        if 0 in a and 0 in b:
            return None
        return "equation" if sign_product(a - ZERO, flipped(b)) <= domain else "forced"
    if 0 not in a and (domain == ANY_SIGN or (a == POSITIVE and 1 not in b)):
        return "sum"
    return "ratio" if a == flipped(POSITIVE) and b == POSITIVE == domain else None
