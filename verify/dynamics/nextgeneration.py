"""The next-generation method of van den Driessche and Watmough (2002): splits into F and V, and the radius of FV^-1."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import chain, combinations
from math import gcd

from sympy import Abs, Add, Expr, Max, Mul, Rational, S, Symbol, sqrt

from verify.algebra import matrices
from verify.algebra.building import add, has_minus, minus, multiply, subtract
from verify.algebra.calculus import (
    KINKED,
    UndefinedError,
    branches,
    by_name,
    partial,
    parts,
    radical,
    substitute,
    symbols_of,
)
from verify.algebra.conditions import NON_NEGATIVE, POSITIVE, ZERO, Compare, Condition, Region, all_of, negation
from verify.algebra.decide import Effort, proves
from verify.algebra.matrices import Rows
from verify.algebra.numbers import RealRoot, approximate
from verify.algebra.ring import is_rational, normal
from verify.algebra.signs import evident_signs, is_wide, signs_of
from verify.dynamics.equilibria import disease_free
from verify.dynamics.flows import flows
from verify.dynamics.model import Model, UndeterminedError
from verify.notation.writing import latex


@dataclass(frozen=True)
class Inflow:
    """A positive term in the equation of an infected state, which a split may count as new infections."""

    row: int
    flow: Expr
    slopes: tuple[Expr, ...]  # its derivatives by the infected states, at the disease-free point
    contact: bool  # it needs two parties, or multiplies its own compartment
    progression: bool  # it only moves on some of those who leave another infected compartment


@dataclass(frozen=True)
class Split:
    f: Rows
    v: Rows
    region: Region
    new_infections: tuple[Expr, ...] = ()
    inflows: frozenset[Inflow] = frozenset()

    @cached_property
    def requirements(self) -> list[Condition]:
        """What the method needs and the region does not ensure: F non-negative, and V a non-singular M-matrix."""
        weak = [e for row in self.f for e in row] + [
            minus(e) for i, row in enumerate(self.v) for j, e in enumerate(row) if i != j
        ]
        minors = [m for c in matrices.components(self.v) for m in matrices.leading_minors(matrices.block(self.v, c))]
        needed = [Compare(e, ">=") for e in weak if e is not S.Zero] + [Compare(minor, ">") for minor in minors]
        return [
            c
            for c in dict.fromkeys(needed)
            if not signs_of(c.left, self.region) <= c.signs and not proves(self.region, c)
        ]

    @cached_property
    def admissible(self) -> bool:
        """Whether the requirements can hold."""
        return not any(proves(self.region, negation(one), Effort.QUICK) for one in self.requirements)

    @cached_property
    def radius(self) -> Expr:
        """The spectral radius of FV^-1, where the requirements hold. Only the rows with new infections matter."""
        rows = [i for i, row in enumerate(self.f) if any(entry is not S.Zero for entry in row)]
        try:
            columns = [matrices.solve(self.v, [S(int(i == j)) for i in range(len(self.v))]) for j in rows]
        except UndefinedError:
            raise UndeterminedError("V is singular; fix the split with the model's `new_infections` key") from None
        return self.radius_of(tuple(tuple(matrices.dot(self.f[i], column) for column in columns) for i in rows))

    def radius_of(self, matrix: Rows) -> Expr:
        radii = [self._perron_root(matrices.block(matrix, indices)) for indices in matrices.components(matrix)]
        radii = list(dict.fromkeys(radius for radius in radii if radius != 0))
        return Max(*radii, evaluate=False) if len(radii) > 1 else radii[0] if radii else S.Zero

    def _perron_root(self, matrix: Rows) -> Expr:
        coefficients = matrices.characteristic(matrix)
        terms = {
            k: c
            for k, c in enumerate(coefficients)
            if k and c != 0 and (0 not in evident_signs(c, self.region) or signs_of(c, self.region) != ZERO)
        }
        if not terms:
            return S.Zero
        period = gcd(*terms)  # only powers of x^period occur: 2 for a host and a vector
        if len(terms) == 1:
            power = minus(terms[period]) if self.admissible else Abs(terms[period], evaluate=False)
            return radical(power, Rational(1, period))
        if not self.admissible:
            raise UndeterminedError(
                "F is not non-negative, or V is no M-matrix; fix the split with the model's `new_infections` key"
            )
        if max(terms) == 2 * period:
            b, c = -terms[period], -terms[2 * period]
            return ((b + sqrt(b**2 + 4 * c)) / 2) ** Rational(1, period)
        return RealRoot(-1, 1, *(terms.get(k, S.Zero) for k in range(1, max(terms) + 1)))


@lru_cache(maxsize=1024)
def _slopes(model: Model, expr: Expr) -> tuple[Expr, ...]:
    """The derivatives by the infected states, at the disease-free point."""
    point, expr = disease_free(model), model.inside(expr)
    for kink in () if is_rational(expr) else (part for part in parts(expr) if isinstance(part, KINKED)):
        if any(model.vanishes(point.of(border)) for border in model.borders([kink])):
            first, *others = (_slopes(model, substitute(expr, {kink: value})) for value, _ in branches(kink))
            if not all(model.vanishes(a - b) for other in others for a, b in zip(first, other, strict=True)):
                raise UndeterminedError(f"${latex(expr)}$ has a kink or a jump at the disease-free point")
            return first
    terms = [Mul.make_args(term) for term in Add.make_args(expr) if not symbols_of(term).isdisjoint(model.infected)]
    vanishing = [next((factor for factor in factors if factor in model.infected), None) for factors in terms]
    if None not in vanishing and is_rational(expr):
        # Where x = 0, the rational function x*g has the slope g along x, and none along the others.
        cofactors: dict[Expr, list[Expr]] = {}
        for x, factors in zip(vanishing, terms, strict=True):
            cofactors.setdefault(x, []).append(multiply(*(f for f in factors if f is not x)))
        with suppress(UndeterminedError):
            return tuple(point.of(add(*cofactors[x])) if x in cofactors else S.Zero for x in model.infected)
    return tuple(point.of(partial(expr, x)) if x in symbols_of(expr) else S.Zero for x in model.infected)


@lru_cache(maxsize=64)
def infected_block(model: Model) -> Rows:
    return tuple(_slopes(model, model.rate[state]) for state in model.infected)


@lru_cache(maxsize=64)
def unlisted_carriers(model: Model) -> tuple[Symbol, ...]:
    """The states that feed the infected ones without any contact, as by relapse, yet are not listed as infected.

    With one of them, the infected block does not decide stability, and R_0 is no threshold.
    """
    point = disease_free(model)
    return tuple(
        y
        for y in model.uninfected
        if any(signs_of(point.of(partial(model.rate[x], y)), model.region) != ZERO for x in model.infected)
    )


def is_gain(model: Model, expr: Expr, unsure: bool = False) -> bool:
    """A factor such as 1 - p, whose sign no assumption fixes, has the sign that it takes for small values.

    For one such as a - b, which has both, the answer is `unsure`.
    """
    signs = evident_signs(expr, model.region)
    if not {1, -1} <= signs:
        return 1 in signs
    region = model.region
    with suppress(UndeterminedError):
        region = region.where(*disease_free(model).conditions)
    if proves(region, Compare(expr, "<="), Effort.QUICK):
        return False
    if proves(region, Compare(expr, ">="), Effort.QUICK):
        return True
    small = dict.fromkeys(symbols_of(expr), Rational(1, 500))
    found = {approximate(expr, small | {x: Rational(1, 100)}) > 0 for x in small} or {approximate(expr, {}) > 0}
    return unsure if len(found) > 1 else found.pop()


def _terms(model: Model, rate: Expr) -> Iterator[Expr]:
    """The flows of an equation, but a product such as beta*(1 - x)*y whole."""
    for term in Add.make_args(rate):
        pieces = flows(term, frozenset(model.states))
        mixed = len({has_minus(piece) for piece in pieces}) > 1
        whole = mixed and all(signs_of(slope, model.region) <= NON_NEGATIVE for slope in _slopes(model, term))
        yield from [term] if whole else pieces


@lru_cache(maxsize=64)
def inflows(model: Model) -> list[Inflow]:
    found, block = [], infected_block(model)
    for row, state in enumerate(model.infected):
        for term in _terms(model, model.rate[state]):
            if (states := model.states_in(term)) == [state] and (
                has_minus(term) and evident_signs(term, model.region) == {-1}
            ):
                continue
            gain = is_gain(model, add(*_slopes(model, term)), states != [state])
            # A net loss such as (p*mu - mu - gamma)*I may hide new infections.
            for flow in [term] if gain else Add.make_args(term.expand()) if states == [state] else []:
                slopes = _slopes(model, flow)
                if gain or is_gain(model, add(*slopes)):
                    sources = [j for j, slope in enumerate(slopes) if slope is not S.Zero]
                    contact = gain and (len(model.states_in(_numerator(flow))) > 1 or states == [state])
                    moved = gain and not contact and all(
                        symbols_of(slopes[j]) & symbols_of(block[j][j]) or slopes[j].is_Rational for j in sources
                    )  # fmt: skip
                    found.append(Inflow(row, flow, slopes, contact, moved))
    return found


def _numerator(flow: Expr) -> Expr:
    factors = Mul.make_args(flow)
    if all(f.is_Symbol or f.is_Rational or (f.is_Pow and f.exp.is_Integer and _is_polynomial(f.base)) for f in factors):
        return multiply(*(f for f in factors if not (f.is_Pow and f.exp.p < 0)))
    return flow.as_numer_denom()[0]


def _is_polynomial(expr: Expr) -> bool:
    return not expr.args or ((expr.is_Add or expr.is_Mul) and all(map(_is_polynomial, expr.args)))


def _split(model: Model, counted: frozenset[Inflow]) -> Split:
    n = len(model.infected)
    rows = [[one for one in counted if one.row == i] for i in range(n)]
    f = tuple(tuple(add(*(one.slopes[j] for one in row)) for j in range(n)) for row in rows)
    return replace(
        with_f(model, f), new_infections=tuple(add(*(one.flow for one in row)) for row in rows), inflows=counted
    )


def with_f(model: Model, f: Rows) -> Split:
    """V is F minus the Jacobian."""

    def difference(new: Expr, net: Expr) -> Expr:
        entry = subtract(new, net)
        return normal(entry, model.region) if new is not S.Zero and entry.is_Add and not is_wide(entry) else entry

    v = tuple(tuple(map(difference, *rows)) for rows in zip(f, infected_block(model), strict=True))
    return Split(f, v, model.region.where(*disease_free(model).conditions))


@lru_cache(maxsize=64)
def default_split(model: Model) -> Split:
    """The model's own split, or else the one that counts every contact as a new infection."""
    if model.new_infections is not None:
        return replace(
            with_f(model, tuple(_slopes(model, new) for new in model.new_infections)),
            new_infections=model.new_infections,
        )
    found = inflows(model)
    return _split(model, frozenset([one for one in found if one.contact] or _without_contacts(model, found)))


def _without_contacts(model: Model, found: list[Inflow]) -> list[Inflow]:
    """Where the susceptibles are a parameter, infection is a rate times a size, and progression a bare rate."""
    counted = [one for one in found if not one.progression]
    products = [one for one in counted if any(len(symbols_of(slope)) > 1 for slope in one.slopes)]
    one_door = len({one.row for one in products}) == 1 and all(
        one.row != products[0].row for one in counted if one not in products
    )
    acyclic = one_door and all(len(c) == 1 for c in matrices.components(_split(model, frozenset(products)).v))
    return products if acyclic and not model.uninfected else counted


def other_splits(model: Model) -> Iterator[Split]:
    """Every other way to count the inflows, the likelier first. Not all of them are admissible."""
    if model.new_infections is not None:
        return
    found, default = inflows(model), default_split(model).inflows
    rows = [frozenset(one for one in default if one.row == row) for row in sorted({one.row for one in default})]
    by_row = (frozenset().union(*chosen) for k in (1, 2) for chosen in combinations(rows, k))
    by_term = (default ^ frozenset(changed) for k in range(1, len(found) + 1) for changed in combinations(found, k))
    seen = {default, frozenset()}
    for counted in chain(by_row, [frozenset(found)], by_term):
        if counted not in seen:
            seen.add(counted)
            yield _split(model, counted)


def is_fair(model: Model, split: Split) -> bool:
    """Whether a split is admissible. One that leaves a contact in V must be so wherever the default is."""
    default = default_split(model)
    if not split.admissible:
        return False
    region = default.region.where(*default.requirements)
    return not any(
        one.contact and len(model.states_in(one.flow)) > 1 for one in default.inflows - split.inflows
    ) or all(proves(region, requirement) for requirement in split.requirements)


def convention(model: Model, split: Split) -> list[str]:
    """In prose: what counts as a new infection, and what the method then needs."""
    counted = [
        f"${latex(new)}$ into ${latex(x)}$"
        for x, new in zip(model.infected, split.new_infections, strict=False)
        if new != 0
    ]
    said = [f"the new infections are {', '.join(counted) or 'none'}", *disease_free(model).notes]
    if not split.admissible:
        return [*said, "F is not non-negative, or V is no M-matrix, so this number need not be a threshold"]
    return said + [f"the method needs ${latex(one)}$" for one in split.requirements]


def transmission_parameters(model: Model) -> list[Symbol]:
    """The parameters that occur in F and nowhere in V or the disease-free point; if some scale all of F, those."""
    split = default_split(model)
    entries = [entry for entry in chain(*split.f) if entry != 0]
    elsewhere = frozenset().union(*map(symbols_of, (*chain(*split.v), *disease_free(model).coordinates.values())))
    found = [
        x
        for x in by_name(frozenset().union(*map(symbols_of, entries)) - elsewhere)
        if all(evident_signs(partial(e, x), model.region) == POSITIVE for e in entries if x in symbols_of(e))
    ]
    return [x for x in found if all(model.vanishes(x * partial(e, x) - e) for e in entries)] or found


def transmission_parameter(model: Model) -> Symbol | None:
    """One of them, for a picture or a formula. No verdict may hang on the choice."""
    return next(iter(transmission_parameters(model)), None)


def critical_block(model: Model) -> list[int] | None:
    """The one irreducible set of infected states within which there are new infections, by index among them."""
    f = default_split(model).f
    found = [c for c in matrices.components(infected_block(model)) if any(f[i][j] != 0 for i in c for j in c)]
    return found[0] if len(found) == 1 else None


def transmitting(model: Model) -> Model:
    """The same system, in which those who infect nobody, such as the isolated, do not count as infected."""
    with suppress(UndeterminedError):
        if (block := critical_block(model)) and len(block) < len(model.infected):
            new = model.new_infections and tuple(model.new_infections[i] for i in block)
            smaller = replace(model, infected=tuple(model.infected[i] for i in block), new_infections=new)
            if disease_free(smaller).coordinates == disease_free(model).coordinates and not unlisted_carriers(smaller):
                return smaller
    return model


def irreducibility(model: Model, indices: list[int]) -> Condition:
    """That no link between these infected states vanishes, as one may with a parameter that can be zero."""
    block = matrices.block(infected_block(model), indices)
    return all_of(Compare(e, ">") for i, row in enumerate(block) for j, e in enumerate(row) if i != j and e != 0)
