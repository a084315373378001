"""Rates as sums of monomials in the ratios x/x*, and the sign of such a sum.

Let h(m) = m - 1 - log m, which is positive but at m = 1. A sum of b*m over monomials m that vanishes with its gradient
where all ratios are 1 equals the sum of b*h(m). So it is never positive if no b is, the constant term apart.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

from sympy import Expr, Mul, S, Symbol

from verify.algebra.building import add, divide, minus, multiply, power
from verify.algebra.calculus import KINKED, is_undefined, partial, parts, substitute, symbols_of
from verify.algebra.checker import Proved
from verify.algebra.conditions import POSITIVE, ZERO, Compare, Obligation, all_of
from verify.algebra.decide import MEANS, Effort, proves
from verify.algebra.ring import is_rational, normal
from verify.algebra.signs import signs_of
from verify.dynamics.argument import UnprovedError
from verify.dynamics.flows import by_shape
from verify.dynamics.model import Model

NO_FORM = "the model has none of the forms for which a Lyapunov function is built"
Terms = dict[Expr, Expr]  # each monomial's coefficient


def exponents(monomial: Expr) -> dict[Expr, Expr]:
    return {} if monomial is S.One else dict(factor.as_base_exp() for factor in Mul.make_args(monomial))


def is_monomial(shape: Expr) -> bool:
    return all(base.is_Symbol and exponent.is_Integer for base, exponent in exponents(shape).items())


@dataclass
class Ratios:
    """The rates of some states near a point. In a monomial, a state x stands for x/x*, or for itself if x* is 0.

    A susceptible class whose incidence saturates, as p(x), stands for p(x)/p(x*) instead. Any other saturation is a
    curve: a further variable w, which lies between 1 and the ratio of its state, or below an absent state.
    """

    model: Model
    point: Mapping[Symbol, Expr]
    states: list[Symbol]
    rates: dict[Symbol, Terms] = field(default_factory=dict)
    gauges: dict[Symbol, Expr] = field(default_factory=dict)  # p(x)/p(x*)
    curves: dict[Expr, Symbol] = field(default_factory=dict)  # each curve's variable, by its formula
    drivers: dict[Symbol, Symbol] = field(default_factory=dict)  # each curve's state
    squared: set[Symbol] = field(default_factory=set)
    cured: list[tuple[Symbol, Symbol]] = field(default_factory=list)  # each pair whose total has a square
    goals: list[Compare] = field(default_factory=list)  # what has to be proved of the gauges and curves

    def __post_init__(self) -> None:
        if any(
            isinstance(part, KINKED) and self.model.states_in(part)
            for x in self.states
            for part in parts(self.model.rate[x])
        ):
            raise UnprovedError(NO_FORM)
        shapes = {x: by_shape(self.model.rate[x], frozenset(self.model.states)) for x in self.states}
        shapes = {x: {s: c for s, c in own.items() if not self.model.vanishes(c)} for x, own in shapes.items()}
        for x in self.states:
            self._find_gauge(x, shapes[x])
        for x in self.states:
            terms: Terms = {}
            for shape, coefficient in shapes[x].items():
                monomial, value = self._scaled(shape)
                if self.is_absent(x) and not self.absent_in(monomial):
                    raise UnprovedError(NO_FORM)
                terms[monomial] = add(terms.get(monomial, S.Zero), multiply(coefficient, value))
            self.rates[x] = terms
        for x in self.states:
            self._find_square(x)
            self._find_cure(x, shapes)

    def _find_cure(self, x: Symbol, shapes: dict[Symbol, Terms]) -> None:
        """A cure r y -> x, where x + y only decays, is met by a multiple of (x + y - x* - y*)^2.

        The cure adds at most r y* ((x - 1)(y - 1) + (x - 1)^2/x) to the derivative, or r y (x - 1) if y is absent. The
        square takes away the product, and falls unless x and y are at the point. The rest counts as r y* (x - 1).
        """
        terms = self.rates[x]
        if x in (*self.model.infected, *self.gauges, *self.squared) or self.is_absent(x):
            return
        for y in [y for y in self.model.infected if y in terms and (self.is_absent(y) or multiply(x, y) not in terms)]:
            total = {s: add(shapes[x].get(s, S.Zero), shapes[y].get(s, S.Zero)) for s in (*shapes[x], *shapes[y])}
            if {s for s, c in total.items() if not self.model.vanishes(c)} == {S.One, x, y}:
                cure = terms.pop(y)
                self.goals += [Compare(cure, ">"), Compare(total[x], "<"), Compare(total[y], "<")]
                terms[x] = add(terms.get(x, S.Zero), S.Zero if self.is_absent(y) else cure)
                self.cured.append((x, y))

    def _find_square(self, x: Symbol) -> None:
        """Cells that are made in proportion to the infected, and kill them, take the term (x - 1)^2/2.

        Its derivative (x - 1) x' is that of a Volterra term under the rate x x'.
        """
        kills = any(x in exponents(m) and m != x for y in self.model.infected for m in self.rates.get(y, ()))
        linear = all(m is S.One or m in self.states for m in self.rates[x])
        if kills and linear and x not in self.model.infected and not self.is_absent(x):
            self.goals += [Compare(c, ">=") for m, c in self.rates[x].items() if m != x]  # so x stays positive
            self.rates[x] = {multiply(m, x): c for m, c in self.rates[x].items()}
            self.squared.add(x)

    def is_absent(self, variable: Symbol) -> bool:
        return self.point[self.drivers.get(variable, variable)] is S.Zero

    def absent_in(self, monomial: Expr) -> list[Symbol]:
        """The absent states that make a monomial vanish."""
        return [self.drivers.get(v, v) for v in exponents(monomial) if self.is_absent(v)]

    def _frozen(self, expr: Expr, but: Symbol | None) -> Expr:
        """The value with the other states at the point, and each factor that is an absent state left out."""
        others = {y: self.point[y] for y in self.model.states_in(expr) if y != but}
        kept = multiply(*(f for f in Mul.make_args(expr) if others.get(f) is not S.Zero))
        if is_undefined(value := substitute(kept, others)) or value is S.Zero:
            raise UnprovedError(NO_FORM)
        return value

    def _find_gauge(self, x: Symbol, shapes: dict[Expr, Expr]) -> None:
        """With a gauge, what else x does must push it towards the point, and then counts as a constant inflow."""
        contacts = [shape for shape in shapes if x in symbols_of(shape) and len(symbols_of(shape) & {*self.states}) > 1]
        if x in self.model.infected or self.is_absent(x) or not contacts or x not in symbols_of(divide(contacts[0], x)):
            return
        gauge = normal(divide(self._frozen(contacts[0], x), self._frozen(contacts[0], None)), self.model.region)
        own = add(*(multiply(shapes.pop(s), s) for s in list(shapes) if set(self.model.states_in(s)) <= {x}))
        shapes[S.One], self.gauges[x] = substitute(own, {x: self.point[x]}), gauge
        # The function has to grow without bound as x tends to 0, so p(x)/x must have a value there.
        if is_undefined(at_zero := substitute(normal(divide(gauge, x), self.model.region), {x: S.Zero})):
            raise UnprovedError(NO_FORM)
        self.goals += [Compare(at_zero, ">"), Compare(partial(gauge, x), ">"), Compare(partial(own, x), "<")]

    def _scaled(self, shape: Expr) -> tuple[Expr, Expr]:
        """A function of the states as a monomial, and its value where that is 1."""
        involved = self.model.states_in(shape)
        if is_monomial(shape) and self.gauges.keys().isdisjoint(involved):
            if any(n < 0 for n in exponents(shape).values()):
                raise UnprovedError(NO_FORM)
            return shape, substitute(shape, {x: self.point[x] if self.point[x] != 0 else S.One for x in involved})
        rest = [x for x in involved if x not in self.gauges]
        curved = [x for x in rest if x in symbols_of(divide(shape, x))] or rest[-1:]
        if (
            len(curved) != 1
            or len(involved) > 2
            or (self.is_absent(curved[0]) and curved[0] not in Mul.make_args(shape))
        ):
            raise UnprovedError(NO_FORM)
        y, value = curved[0], self._frozen(shape, None)
        partners = [x for x in involved if x != y]
        gauges = [self.gauges.get(x, x if self.is_absent(x) else divide(x, self.point[x])) for x in partners]
        # At the point's y, the shape must follow its partner's gauge.
        for x, gauge in zip(partners, gauges, strict=True):
            if signs_of(self._frozen(shape, x) - value * gauge, self.model.region) != ZERO:
                raise UnprovedError(NO_FORM)
        curve = normal(divide(shape, multiply(value, *gauges)), self.model.region)
        if curve == (y if self.is_absent(y) else divide(y, self.point[y])):
            return multiply(y, *partners), value
        if curve not in self.curves:
            self.curves[curve] = Symbol(f"curve_{len(self.curves)}", finite=True)
            self.drivers[self.curves[curve]] = y
            self.goals += [Compare(curve, ">"), Compare(partial(divide(curve, y), y), "<=")]
            self.goals += [] if self.is_absent(y) else [Compare(partial(curve, y), ">")]
        return multiply(self.curves[curve], *partners), value

    def cancel(self, x: Symbol, monomial: Expr, amount: Expr) -> None:
        """Takes amount * (m - m x) out of x's rate. That adds only -amount * m (x - 1)^2/x to the derivative."""
        terms, higher = self.rates[x], multiply(monomial, x)
        terms[monomial], terms[higher] = terms.get(monomial, S.Zero) - amount, terms[higher] + amount
        self.rates[x] = {m: c for m, c in terms.items() if c is not S.Zero}

    def derivative(self, x: Symbol) -> Terms:
        """The derivative of x's Volterra term, (1 - 1/x) x', or of x itself if it is absent; without its constant."""
        terms = dict(self.rates[x])
        for monomial, coefficient in () if self.is_absent(x) else self.rates[x].items():
            lowered = multiply(monomial, power(x, -1))
            terms[lowered] = terms.get(lowered, S.Zero) - coefficient
        terms.pop(S.One, None)
        return terms


def by_ratios(model: Model, obligation: Obligation) -> Proved | None:
    """A proof that a sum of monomials in the states, such as the derivative of a Volterra sum, is never positive."""
    goal, region = obligation.goal, obligation.region
    if (
        not isinstance(goal, Compare)
        or goal.operator not in ("<=", ">=")
        or goal.symbols.isdisjoint(model.stars.values())
    ):
        return None
    expr = goal.difference if goal.operator == "<=" else minus(goal.difference)
    states = model.states_in(expr)
    if len(states) < 2 or not is_rational(expr) or any(region.signs(x) != POSITIVE for x in states):
        return None
    shapes = by_shape(expr, frozenset(states))
    if not all(map(is_monomial, shapes)) or any(region.signs(model.stars[x]) != POSITIVE for x in states):
        return None
    terms = {shape: multiply(c, substitute(shape, model.stars)) for shape, c in shapes.items()}
    slopes = (add(*(multiply(exponents(m).get(x, S.Zero), b) for m, b in terms.items())) for x in states)
    goals = [Compare(b, "=") for b in (add(*terms.values()), *slopes)]
    goals += [Compare(b, "<=") for monomial, b in terms.items() if monomial is not S.One]
    proof = proves(region, all_of(goals), Effort.QUICK)
    return proof and replace(proof, methods=(*proof.methods, MEANS))
