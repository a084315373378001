"""A region as a union of charts, each of which writes some symbols as rational functions of the others.

Equilibrium equations are hard in the states but linear in some parameters, and an inequality is an equation with a
slack variable. Every step here is an equivalence, so a region without charts is empty.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import lru_cache
from itertools import product

from flint import fmpq
from sympy import Add, Expr, Mul, Rational, S, Symbol, sqrt

from verify.algebra.calculus import (
    KINKED,
    UndefinedError,
    branches,
    is_undefined,
    partial,
    parts,
    size,
    substitute,
    symbols_of,
)
from verify.algebra.conditions import (
    ANY_SIGN,
    NON_NEGATIVE,
    NON_ZERO,
    OPERATORS,
    POSITIVE,
    ZERO,
    AnyOf,
    Compare,
    Condition,
    Region,
    Signs,
    flipped,
    from_sympy,
    mentioned,
    negation,
    sides,
    substituted,
)
from verify.algebra.numbers import RealRoot
from verify.algebra.polynomials import Factored, Polynomial, TooLargeError, sign_product
from verify.algebra.ring import Ring
from verify.algebra.signs import evident_signs, is_linear, signs_of, unexpanded_signs

MAX_STEPS = 600
MAX_WRITTEN = 150_000  # terms, over all steps
LONG = 5_000  # nodes, written out
BACKTRACKING = 24  # further steps spent on looking for a chart that leaves fewer conditions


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
        if (split := _cases(chart, ring, constraints)) is not None:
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


def _cases(chart: Chart, ring: Ring, constraints: list[Constraint]) -> list[Chart] | None:
    """Simpler charts that together are this one, if a disjunction, a kink, a root or a product calls for them."""
    hypotheses = chart.region.hypotheses
    for hypothesis in hypotheses:
        if isinstance(hypothesis, AnyOf):
            rest = [h for h in hypotheses if h is not hypothesis]
            return [chart.having(*rest, member) for member in hypothesis.members]
    found = list(parts(*sides(*hypotheses)))
    # Cases go from the outside in, since a branch need have a value only where it applies.
    for kink in (*(part for part in found if part.is_Piecewise), *reversed(found)):
        if isinstance(kink, KINKED):
            return list(_regimes(chart, kink))
    for root in reversed(found):
        if (isinstance(root, RealRoot) or (root.is_Pow and root.exp.is_Rational and root.exp.q > 1)) and symbols_of(
            root
        ):
            return [_lifted(chart, root, found)]
    for one in constraints:
        vanishing = [k for k, power in one.core.powers.items() if power > 0]
        if one.signs == ZERO and len(vanishing) > 1:
            rest = [h for h in hypotheses if h is not one.source]
            with suppress(TooLargeError):
                return [chart.having(*rest, Compare(ring.factor_expr(k), "=")) for k in vanishing]
    return next(filter(None, (_simplex(chart, ring, one) for one in constraints)), None)


def _simplex(chart: Chart, ring: Ring, one: Constraint) -> list[Chart] | None:
    """Shares that add up to less than a number, as x/(1 + x + y) and y/(1 + x + y). None can be solved for alone."""
    if one.factor is None or (polynomial := ring.factors[one.factor]).total_degree() != 1 or len(polynomial) < 3:
        return None
    *slopes, (last, whole) = polynomial.terms()
    shares = {ring.generators[monomial.index(1)]: Rational(int(-whole), int(a)) for monomial, a in slopes}
    fits = all(x.is_Symbol and top > 0 and -1 not in chart.region.signs(x) for x, top in shares.items())
    if any(last) or not fits or 1 in one.signs:
        return None
    rest, cases = chart.having(*(h for h in chart.region.hypotheses if h is not one.source)), []
    if -1 in one.signs:
        inner, fresh = rest, {}
        for x in shares:
            inner, fresh[x] = inner.with_symbol("share", chart.region.signs(x))
        cases.append(inner.putting({x: shares[x] * y / Add(1, *fresh.values()) for x, y in fresh.items()}))
    if 0 in one.signs:
        x, top = shares.popitem()
        cases.append(rest.putting({x: top * (1 - Add(*(y / most for y, most in shares.items())))}))
    return cases


def _regimes(chart: Chart, kink: Expr) -> Iterator[Chart]:
    passed: list[Condition] = []
    for value, written in branches(kink):
        condition = from_sympy(written)
        yield chart.having(*(substituted(h, {kink: value}) for h in chart.region.hypotheses), *passed, condition)
        passed.append(negation(condition))


def _lifted(chart: Chart, root: Expr, found: list[Expr]) -> Chart:
    """The chart with a new symbol for a root, and the equation that defines it."""
    if isinstance(root, RealRoot):
        # A symbolic root is a spectral radius: the non-negative root to the right of all others.
        chart, symbol = chart.with_symbol("root", NON_NEGATIVE)
        polynomial = Add(*(c * symbol**k for k, c in enumerate(reversed(root.args[1:]))))
        values, defining = {root: symbol}, [Compare(polynomial, "=")]
        for _ in root.args[3:]:
            polynomial = partial(polynomial, symbol)
            defining.append(Compare(polynomial, ">="))
    else:
        shift = _shift(root, found, chart.region)
        chart, symbol = chart.with_symbol("root", evident_signs(root, chart.region) if shift == 0 else POSITIVE)
        alike = [part for part in found if part.is_Pow and part.base == root.base and part.exp.is_Rational]
        values = {part: (symbol - shift) ** part.exp.p for part in alike if part.exp.q == root.exp.q}
        defining = [Compare((symbol - shift) ** root.exp.q, "=", root.base)]
    return chart.having(*(substituted(h, values) for h in chart.region.hypotheses), *defining)


def _shift(root: Expr, found: list[Expr], region: Region) -> Expr:
    """The b of a sum b + sqrt(b^2 + c) with c positive, or 0. That sum is positive, and so the better new symbol.

    A logistic population with inflow is such a sum, and stays a parameter in this way.
    """
    plain = sqrt(root.base) if root.exp.q == 2 else S.Zero
    for total, sign in product((part for part in found if part.is_Add), (1, -1) if plain else ()):
        if sign * plain in total.args and signs_of(root.base - (sign * total - plain) ** 2, region) == POSITIVE:
            return sign * total - plain
    return S.Zero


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
