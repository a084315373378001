"""Regions that no solution leaves, and bounds that every solution meets in the end."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache

from sympy import Add, Expr, Mul, S, Symbol, log

from verify.algebra import matrices
from verify.algebra.calculus import KINKED, is_undefined, partial, parts, substitute, symbols_of
from verify.algebra.checker import Proved, Refuted
from verify.algebra.conditions import (
    NON_NEGATIVE,
    POSITIVE,
    Compare,
    Condition,
    Obligation,
    Region,
    all_of,
    comparisons,
    definedness,
    sides,
    substituted,
)
from verify.algebra.decide import Effort, decide, proves
from verify.algebra.ring import is_rational, normal
from verify.algebra.signs import evident_signs
from verify.dynamics.analysis import Analysis
from verify.dynamics.argument import Argument, Conclusion, Theorem, UnprovedError, undecided
from verify.dynamics.equilibria import Equilibrium, disease_free, resolved
from verify.dynamics.flows import by_shape, conserved, empty_classes, flows, has_infected_inflow, populations
from verify.dynamics.hypotheses import (
    bounded_per_head,
    continuous,
    has_disease_free,
    is_approached,
    lipschitz_on,
    no_jump,
)
from verify.dynamics.model import DISEASE_FREE, Model, UndeterminedError
from verify.dynamics.space import StateSpace
from verify.dynamics.stability import margins_of
from verify.dynamics.totals import dissipative
from verify.notation.writing import latex

# What each wall needs of the flow's smoothness depends on the wall: see `_holds_back`.
NAGUMO = Theorem("Nagumo's theorem on invariant sets", ())
# It is applied to a linear system that lies above the equations.
COMPARISON = Theorem("the comparison theorem for cooperative systems (Kamke)", (continuous,))


def closure(model: Model, region: Region) -> Region:
    return StateSpace(model, region).closure


def is_affine(expr: Expr, states: Sequence[Symbol]) -> bool:
    """A `min` of parameters bends nothing: the decision procedure splits on it."""
    kinks = (part for part in parts(expr) if isinstance(part, KINKED))
    return all(symbols_of(one).isdisjoint(states) for one in (*kinks, *(partial(expr, x) for x in states)))


def face(model: Model, state: Symbol, region: Region) -> Obligation:
    """That a state which is zero does not fall."""
    zero = {state: S.Zero}
    within = replace(region, hypotheses=()).where(*(substituted(h, zero) for h in region.hypotheses))
    return Obligation(within, Compare(resolved(substitute(model.rate[state], zero), model.region), ">="))


def invariant(model: Model, region: Region, bounds: Sequence[Compare], effort: Effort) -> Conclusion:
    """Nagumo's condition on each face of the set that the bounds cut from the non-negative states."""
    if any(bound.operator == "!=" for bound in bounds):
        return undecided("a region is described by inequalities and equations")
    doubt = ""
    walls = [
        sign * b.difference
        for b in bounds
        for sign in (1, -1)
        if -sign not in b.signs and model.states_in(b.difference)
    ]
    closed = region.closed_in(model.states).where(
        *(Compare(b.left, {"<": "<=", ">": ">="}.get(b.operator, b.operator), b.right) for b in bounds)
    )
    if not all(proves(region.closed_in(model.states), one) for bound in bounds for one in definedness(bound)):
        closed = closed.where(*(one for bound in bounds for one in definedness(bound)))
        doubt = "a bound has no value at some non-negative states; multiply it out"
    flat = all(is_affine(wall, model.states) for wall in walls)
    checks = [(face(model, x, closed), {x: S.Zero}, f"${latex(x)}$ is zero and falling") for x in model.states]
    for wall in (wall for wall in walls if wall not in model.states):
        obligation = Obligation(closed.where(Compare(wall, "=")), Compare(model.derivative(wall), ">="))
        checks.append((obligation, {}, f"${latex(wall)}$ is zero and falling"))
    outcomes = [decide(obligation, effort) for obligation, _, _ in checks]
    for outcome, (obligation, zero, what) in zip(outcomes, checks, strict=True):
        if isinstance(outcome, Refuted):
            if any(0 not in bound.signs for bound in bounds) and not is_approached(model, obligation, outcome, zero):
                return undecided("the flow leaves at a point on a strict bound, but the equations may jump there")
            free = [x for x in model.states if x not in (outcome.near or ())]
            point = dict.fromkeys(free, S.One) | dict(outcome.point) | zero
            return Conclusion(
                replace(outcome, point=point), f"{what}, so the solution leaves the region", (), (obligation,)
            )
    if doubt:
        return undecided(doubt)
    argument = Argument(StateSpace(model, region))
    for outcome, (obligation, zero, _) in zip(outcomes, checks, strict=True):
        if not isinstance(outcome, Proved):
            return Conclusion(outcome)
        if any(map(is_undefined, sides(obligation.goal))):
            return undecided("the equations have no value on a face of the region")
        # A curved wall may meet others, or itself, in a cusp, where only a strict sign is enough.
        if not flat and not zero and not argument.shows(obligation.region, Compare(sides(obligation.goal)[0], ">")):
            return undecided("the flow is tangent to a curved part of the boundary")
        argument.takes(Conclusion(outcome), "")
    try:
        for wall in walls:
            _holds_back(wall, any(0 not in b.signs and b.difference in (wall, -wall) for b in bounds), closed, argument)
    except UnprovedError as error:
        return undecided(f"the flow points inwards on each face, but that is not enough, since {error}")
    argument.cites(NAGUMO)
    return argument.concluded("the direction of the flow on each face")


def _holds_back(wall: Expr, strict: bool, closed: Region, argument: Argument) -> None:
    """That no solution crosses a wall along which the flow may run, nor reaches a strict one in finite time, as under
    x' = -sqrt(x). It is enough that the wall's own rate is Lipschitz, but for terms that push inwards."""
    model = argument.space.model
    rate, beyond = model.derivative(wall), argument.space.region.closed_in(model.states).where(Compare(wall, "<"))
    if is_rational(rate) and not any(p.is_Pow and p.exp < 0 and model.states_in(p) for p in parts(rate)):
        return
    if not strict and (wall in model.states or argument.shows(beyond, Compare(rate, ">="), Effort.QUICK)):
        return
    touching = closed.where(Compare(wall, "="))
    if not is_rational(rate):
        with argument.attempt([]):
            no_jump(model, [rate], touching, argument)
            argument.needs(touching, Compare(rate, ">"), "")
            return
    for term in flows(rate, frozenset(model.states)):
        if wall in model.states and bounded_per_head(model, term, wall, closed):
            continue
        poles = _harmless_poles(term, closed, argument)
        lipschitz_on(model, [substitute(term, poles)], touching, argument)


def _harmless_poles(term: Expr, closed: Region, argument: Argument) -> dict[Expr, Expr]:
    """The divisors of a term that are totals, as 1, if the term is Lipschitz like S I/N or the total never vanishes."""
    model, found = argument.space.model, {}
    powers = dict(factor.as_base_exp() for factor in Mul.make_args(term))
    for base, power in powers.items():
        if base.is_Add and power.is_Integer and power < 0 and is_affine(base, model.states):
            states = [x for x in model.states_in(base) if evident_signs(partial(base, x), closed) == POSITIVE]
            if not evident_signs(base, closed) <= NON_NEGATIVE:
                continue
            degree = Add(*(powers.get(x, S.Zero) for x in states))
            if (degree.is_Integer and degree + power >= 1) or _stays_positive(base, closed, argument):
                found[base] = S.One
    return found


def _stays_positive(total: Expr, closed: Region, argument: Argument) -> bool:
    """Whether a total that the equations divide by is constant, or is driven away from zero."""
    model = argument.space.model
    if total in conserved(model) or argument.shows(closed, Compare(total, ">"), Effort.QUICK):
        return True
    zero = dict.fromkeys(model.states_in(total), S.Zero)
    at_zero = substitute(normal(model.derivative(total), model.region), zero)
    return is_affine(total, model.states) and argument.shows(closed, Compare(at_zero, ">"))


def _sums(model: Model) -> list[list[Symbol]]:
    """The sets of states whose total may be bounded: a state, a population, and that less its last infected."""
    groups = [group for group in populations(model) if len(group) > 1]
    lesser = [
        [x for x in group if x != last] for group in groups for last in [x for x in group if x in model.infected][-1:]
    ]
    return [*groups, *([x] for x in model.states), *(group for group in lesser if len(group) > 1)]


def _disease_free(model: Model) -> Equilibrium | None:
    """There is none if infected members come in from outside."""
    return None if has_infected_inflow(model) else disease_free(model)


def _levels(model: Model, group: list[Symbol]) -> Iterator[Expr]:
    """Values that a total may never exceed for long: its disease-free one, or the 1 of a factor 1 - x."""
    if (point := _disease_free(model)) is None:
        terms = by_shape(model.derivative(Add(*group)), frozenset(model.states))
        if S.One in terms and group[0] in terms and not model.vanishes(terms[group[0]]):
            yield normal(-terms[S.One] / terms[group[0]], model.region)
    elif (level := point.of(Add(*group))) != 0:
        yield level
    elif set(group) <= set(empty_classes(model)):
        yield S.Zero
    for part in parts(*(model.rate[x] for x in group)):
        if part.is_Add and model.states_in(part) == group and not model.states_in(part + Add(*group)):
            yield part + Add(*group)


def attractor(
    model: Model, region: Region, held: frozenset[Symbol] = frozenset()
) -> tuple[tuple[Condition, ...], Conclusion]:
    """Proves that solutions stay non-negative and bounded, and finds bounds that hold on every limit set.

    A Lyapunov function may have shown that the states in `held` are bounded.
    """
    if held:
        with suppress(UndeterminedError):
            return attractor(model, region)
        return _attractor(model, StateSpace(model, region).parameters.lightened(), held)
    # Most claims can share one proof, for all parameters at which there is a disease-free point.
    space, exists = StateSpace(model, region), (point.conditions if (point := _disease_free(model)) else ())
    try:
        if exists:
            has_disease_free(space, Argument(space))
    except UnprovedError:
        return _attractor(model, space.parameters.lightened())
    try:
        return _attractor(model, model.region.where(*exists))
    except UnprovedError:
        return _attractor(model, space.parameters.lightened().where(*exists))


def bounded(space: StateSpace, argument: Argument) -> None:
    """A hypothesis: solutions stay non-negative and bounded, and the flow is continuous on their limit sets."""
    argument.takes(attractor(space.model, space.region)[1], "")


@lru_cache(maxsize=64)
def _attractor(
    model: Model, region: Region, given: frozenset[Symbol] = frozenset()
) -> tuple[tuple[Condition, ...], Conclusion]:
    space = StateSpace(model, region)
    argument, closed = Argument(space), space.closure
    assumed = [c for one in model.state_assumptions for c in comparisons(one)]
    argument.takes(invariant(model, region, assumed, Effort.PROOF), "the states were not proved to stay non-negative")
    continuous(space, argument)
    known = _denominators(model, closed, argument)
    totals = conserved(model)
    held = {*given, *(x for total in totals for x in model.states_in(total))}
    known += [Compare(total, "=", disease_free(model).of(total)) for total in totals]
    for group in _sums(model):
        total = Add(*group)
        rate = model.derivative(total)
        for level in () if total in totals else _levels(model, group):
            if not argument.shows(region, Compare(level, "=", level), Effort.QUICK):  # it has a value
                continue
            for side, pull, bound in ((">", "<", "<="), ("<", ">", ">=")):
                if argument.shows(closed.where(Compare(total, side, level)), Compare(rate, pull), Effort.QUICK):
                    if len(group) > 1 or not proves(closed.where(*known), Compare(total, bound, level), Effort.QUICK):
                        known.append(Compare(total, bound, level))
                    held.update(group if bound == "<=" else ())
    if len(dissipative(_sums(model), held, closed, argument)) < len(model.states):
        raise UnprovedError("the solutions were not proved to be bounded")
    known += _cooperative_bounds(model, closed.where(*known), argument) or _further_bounds(model, known, argument)
    shown = [f"${latex(c)}$" for c in known if isinstance(c, Compare) and c.operator == "<="]
    argument.certificate += [f"solutions are bounded{', and every limit set has ' * bool(shown)}{', '.join(shown)}"]
    return tuple(known), argument.concluded("bounds on limit sets")


def _denominators(model: Model, closed: Region, argument: Argument) -> list[Condition]:
    """The flow must be continuous on limit sets. A total that it divides by has to be driven away from zero."""
    found: list[Condition] = []
    for part in parts(*model.rates):
        pole = part.is_Pow and not evident_signs(part.exp, closed) <= NON_NEGATIVE
        if pole and not part.exp.is_Rational and argument.shows(closed, Compare(part.exp, ">"), Effort.QUICK):
            continue
        base = part.args[0] if pole or isinstance(part, log) else S.One
        if (states := model.states_in(base)) and evident_signs(base, closed) != POSITIVE:
            if argument.shows(closed, Compare(base, ">"), Effort.QUICK):
                continue
            if not is_affine(base, states) or not argument.shows(closed, _is_total(base, states), Effort.QUICK):
                raise UnprovedError(f"${latex(base)}$ may vanish")
            if not _stays_positive(base, closed, argument):
                raise UnprovedError(f"${latex(base)}$ may tend to zero")
            found.append(Compare(base, ">"))
    return found


def _is_total(expr: Expr, states: list[Symbol]) -> Condition:
    """That an affine function is a total with positive weights."""
    at_zero = Compare(substitute(expr, dict.fromkeys(states, S.Zero)), "=")
    return all_of([at_zero, *(Compare(partial(expr, x), ">") for x in states)])


def _further_bounds(model: Model, known: list[Condition], argument: Argument) -> list[Condition]:
    """What returns to one of several susceptible classes is limited by the bound on their population."""
    point, found = _disease_free(model), list[Condition]()
    present = {x: point.coordinates[x] for x in model.uninfected if point.coordinates[x] != 0} if point else {}
    for group in (group for group in populations(model) if len(present.keys() & group) > 1):
        for x in (x for x in group if x in present and Compare(x, "<=", present[x]) not in known):
            above = argument.space.closure.where(*known, Compare(x, ">", present[x]))
            if argument.shows(above, all_of([Compare(present[x], ">"), Compare(model.rate[x], "<")]), Effort.QUICK):
                found.append(Compare(x, "<=", present[x]))
    return found


def _cooperative_bounds(model: Model, known: Region, argument: Argument) -> list[Condition]:
    """Susceptible classes that exchange members, as under vaccination, are bounded together."""
    if (point := _disease_free(model)) is None:
        return []
    present = [x for x in model.uninfected if point.coordinates[x] != 0]
    if not any(len(set(group) & set(present)) > 1 for group in populations(model)):
        return []
    matrix = matrices.block(Analysis(model).jacobian(DISEASE_FREE), model.indices(present))
    offsets = [x - point.coordinates[x] for x in present]
    goals = [Compare(model.rate[x], "<=", matrices.dot(row, offsets)) for x, row in zip(present, matrix, strict=True)]
    goals += [Compare(e, ">=") for i, row in enumerate(matrix) for j, e in enumerate(row) if i != j]
    if not argument.shows(
        known, all_of([*goals, *(Compare(m, ">") for m in margins_of(matrix, model.region))]), Effort.QUICK
    ):
        return []
    argument.cites(COMPARISON)
    return [Compare(x, "<=", point.coordinates[x]) for x in present]
