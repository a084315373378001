"""Lyapunov functions for the endemic equilibrium: those that the engine builds, and the check of any."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import combinations

from sympy import Add, Expr, S, Symbol, log

from verify.algebra import matrices
from verify.algebra.calculus import KINKED, partial, parts, substitute, symbols_of
from verify.algebra.compact import compact
from verify.algebra.conditions import Compare, Region, all_of
from verify.algebra.decide import Effort
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import normal, polynomial_in
from verify.dynamics.argument import Argument, Theorem, UnprovedError
from verify.dynamics.elimination import eliminations
from verify.dynamics.flows import by_shape, empty_classes, populations
from verify.dynamics.hypotheses import differentiable_on, lipschitz
from verify.dynamics.invariance import bounded
from verify.dynamics.model import Model, star
from verify.dynamics.settling import collapse
from verify.dynamics.space import StateSpace
from verify.notation.writing import latex

LASALLE = Theorem("LaSalle's invariance principle", (bounded,))
GRAPH = Theorem(
    "Volterra functions weighted by the matrix-tree theorem (Korobeinikov 2007; Shuai and van den Driessche 2013)",
    (lipschitz,),
)
LASALLE_FOR_VOLTERRA = Theorem(LASALLE.name, (lipschitz,))  # the function itself bounds the solutions


def core(model: Model) -> list[Symbol]:
    """The states that the infected ones depend on, directly or not. The others only follow."""
    found, size = set(model.infected), 0
    while len(found) > size:
        size = len(found)
        found.update(*(model.states_in(model.rate[x]) for x in list(found)))
    return [x for x in model.states if x in found]


def volterra(x: Symbol) -> Expr:
    return x - star(x) - star(x) * log(x / star(x))


def _tree_weights(model: Model, infected: list[Symbol]) -> dict[Symbol, Expr]:
    """Kirchhoff's weights: the left null vector of M, where (infected rates) = M (infected) at the equilibrium."""
    columns = {x: dict.fromkeys(infected, S.Zero) for x in infected}
    for x in infected:
        for shape, coefficient in by_shape(model.rate[x], frozenset(model.states)).items():
            sources = [y for y in model.states_in(shape) if y in infected]
            if len(sources) != 1:
                raise UnprovedError("a flow does not depend on exactly one infected state")
            columns[sources[0]][x] += substitute(coefficient * shape / sources[0], model.stars)
    transposed = matrices.rows_of([list(columns[y].values()) for y in infected])
    if len(matrices.components(transposed)) > 1:
        raise UnprovedError("the infected states do not all feed each other")
    return dict(zip(infected, matrices.right_null(transposed, 0), strict=True))


def by_graph(model: Model, region: Region, argument: Argument) -> set[Symbol]:
    """The graph-theoretic theorem, for susceptibles S' = phi(S) - (incidences) and infected X' = (inflows) - m X.

    It needs: phi falls; each incidence rises in S and in its one infected state Y, and no faster than Y; likewise each
    transfer; the incidences of one S depend on S alike, and an infected state takes one share of them all.
    """
    states, every = core(model), frozenset(model.states)
    failure = "the model does not have the form of the graph-theoretic theorem"
    if not set(empty_classes(argument.space.model)).isdisjoint(states):
        raise UnprovedError(failure)
    inflows = {x: by_shape(model.rate[x], every) for x in model.infected}
    goals: list[Compare] = []
    shapes: list[Expr] = []
    for s in (x for x in states if x not in model.infected):
        terms = by_shape(model.rate[s], every)
        losses = {shape: -c for shape, c in terms.items() if set(model.states_in(shape)) - {s}}
        takers = [x for x in model.infected if inflows[x].keys() & losses.keys()]
        if not takers or not all(_is_incidence(model, shape, s) for shape in losses):
            raise UnprovedError(failure)
        first = next(iter(losses))
        goals.append(Compare(partial(Add(*(c * shape for shape, c in terms.items() if shape not in losses)), s), "<"))
        goals += [Compare(partial(shape / first, s), "=") for shape in losses]
        goals += [Compare(q, ">") for shape, c in losses.items() for q in (c, partial(shape, s))]
        goals.append(Compare(substitute(first, {s: S.Zero}), "="))
        for x in takers:
            shares = [inflows[x].pop(shape, S.Zero) / c for shape, c in losses.items()]
            goals += [Compare(shares[0], ">"), *(Compare(share, "=", shares[0]) for share in shares[1:])]
        shapes += losses
    for x, terms in inflows.items():
        terms.pop(x, None)
        if any(len(model.states_in(shape)) != 1 or x in symbols_of(shape) for shape in terms):
            raise UnprovedError(failure)
        goals += [Compare(c, ">") for c in terms.values()]
        shapes += terms
    if len(states) == len(model.infected) or any(isinstance(part, KINKED) for part in parts(*shapes)):
        raise UnprovedError(failure)
    weights = _tree_weights(model, list(model.infected))
    for shape in shapes:
        y = next(y for y in model.states_in(shape) if y in model.infected)
        goals += [Compare(shape, ">"), Compare(partial(shape, y), ">"), Compare(partial(shape / y, y), "<=")]
    argument.needs(region, all_of(goals), "an incidence was not proved to rise, and no faster than linearly")
    shown = ", ".join(
        f"${latex(compact(w, model.region))}$ for ${latex(x)}$" for x, w in weights.items() if len(weights) < 5
    )
    remark = f"the Lyapunov function is a sum of Volterra terms{f', with weights {shown}' * bool(shown)}"
    followers = dict.fromkeys(every - set(states), S.Zero)
    space = StateSpace(model.with_rates(followers), region)
    argument.cites(GRAPH, remark, on=space)
    argument.cites(LASALLE_FOR_VOLTERRA, on=space)
    return set(states)


def _is_incidence(model: Model, shape: Expr, susceptible: Symbol) -> bool:
    others = [x for x in model.states_in(shape) if x != susceptible]
    return susceptible in symbols_of(shape) and len(others) == 1 and others[0] in model.infected


def with_squares(model: Model) -> Iterator[Expr]:
    """For waning immunity: a Volterra term and squares, weighted so that the derivative has no cross terms."""
    states = core(model)
    contacts = [
        x for x in states if x not in model.infected and any(x in symbols_of(model.rate[y]) for y in model.infected)
    ]
    if len(contacts) == 1 and len(populations(model)) == 1 and len(states) <= 5:
        with suppress(UnprovedError, TooLargeError, ArithmeticError):
            yield _squares(model, states, contacts[0])


def _squares(model: Model, states: list[Symbol], susceptible: Symbol) -> Expr:
    total, rest = Add(*states), [x for x in states if x != susceptible]
    weights = {x: Symbol(f"weight_{x.name}", finite=True) for x in rest}
    # In the coordinates (total, rest), each term's derivative is its offset times its drift.
    drifts = {total: model.derivative(total)} | {x: model.rate[x] for x in rest}
    terms = {x: (x - star(x)) ** 2 / 2 for x in rest}
    for x in (x for x in rest if x in model.infected and susceptible in symbols_of(model.rate[x])):
        drifts[x], saturation = normal(model.rate[x], model.region).as_numer_denom()
        drifts[x] = normal(drifts[x] / x, model.region)
        if (coefficients := polynomial_in(saturation, x, model.region)) is None or set(model.states_in(saturation)) - {
            x
        }:
            raise UnprovedError
        # The integral of saturation * (1 - x*/x).
        powers = (x ** (k + 1) / (k + 1) - star(x) * x**k / k for k in range(1, len(coefficients)))
        terms[x] = matrices.dot(coefficients[::-1], [volterra(x), *powers])

    coordinates = list(drifts)

    def slope(expr: Expr, along: Expr) -> Expr:
        by_total = partial(expr, susceptible)
        return by_total if along == total else partial(expr, along) - by_total

    # Where a linear class has deaths of its own, the square of all the others cancels their cross term.
    for x in (x for x in rest if drifts[x] == model.rate[x] and not model.vanishes(slope(drifts[total], x))):
        others = total - x
        weights[others] = Symbol(f"weight_without_{x.name}", finite=True)
        drifts[others], terms[others] = model.derivative(others), (others - substitute(others, model.stars)) ** 2 / 2
    crossed = [
        Add(*(weights.get(k, S.One) * slope(k, a) * slope(drifts[k], b) for k in drifts for a, b in (pair, pair[::-1])))
        for pair in combinations(coordinates, 2)
    ]
    found = next(eliminations(crossed, list(weights.values()), model.region), None)
    if (
        found is None
        or found.residual
        or len(found.solved) < len(weights)
        or any(map(model.states_in, found.solved.values()))
    ):
        raise UnprovedError
    return (total - substitute(total, model.stars)) ** 2 / 2 + Add(
        *(found.solved[weights[x]] * terms[x] for x in terms)
    )


def by_function(model: Model, region: Region, function: Expr, argument: Argument) -> None:
    """Checks that a function proves the endemic equilibrium globally stable."""
    states, rate = model.states_in(function), model.derivative(function)
    target = argument.space.point.coordinates
    if any(target[x] == 0 for x in states):
        raise UnprovedError("the Lyapunov function is about a class that is empty")
    differentiable_on(model, [function], region, argument)
    slopes = {x: partial(function, x) for x in states}
    hessian = matrices.rows_of([[partial(slope, y) for y in states] for slope in slopes.values()])
    minimum = [Compare(substitute(slope, model.stars), "=") for slope in slopes.values()]
    minimum += [Compare(minor, ">") for minor in matrices.leading_minors(hessian)]
    argument.needs(
        region, all_of(minimum), "the Lyapunov function was not proved convex, with its minimum at the equilibrium"
    )
    # A logarithm keeps its state away from zero; any other state may tend there.
    at_zero = {x: substitute(normal(x * slope, region), {x: S.Zero}) for x, slope in slopes.items()}
    barred = [x for x in states if argument.shows(region, Compare(at_zero[x], "<"), Effort.QUICK)]
    if not set(barred) & set(model.infected):
        raise UnprovedError("the Lyapunov function does not keep the infection from dying out")
    argument.needs(region, Compare(rate, "<="), "the Lyapunov function was not proved to fall")
    limit = region.closed_in(x for x in model.states if x not in barred)
    fixed: set[Symbol] = set()
    for x in states:
        # The means do not say where they are tight, so they are asked for a little more: half of a decay term.
        decays = Add.make_args(-by_shape(model.rate[x], frozenset(model.states)).get(x, S.Zero).expand())
        scales = [decay * partial(slopes[x], x) * x / (2 * star(x)) for decay in decays if x in barred and decay != 0]
        spare = (all_of([Compare(scale, ">"), Compare(rate, "<=", -scale * (x - star(x)) ** 2)]) for scale in scales)
        if argument.shows(limit.where(Compare(x, "!=", star(x))), Compare(rate, "<"), Effort.QUICK) or any(
            argument.shows(region, goal) for goal in spare
        ):
            fixed = collapse(model, limit, target, fixed | {x}, argument)
        if len(fixed) == len(model.states):
            argument.cites(LASALLE_FOR_VOLTERRA, f"${latex(function)}$ is a Lyapunov function")
            return
    raise UnprovedError("the Lyapunov function may be constant away from the equilibrium")
