"""Global stability of the disease-free point: every limit set is shown to be that point."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Add, Expr, S, Symbol

from verify.algebra import matrices
from verify.algebra.calculus import partial, substitute
from verify.algebra.checker import Open
from verify.algebra.conditions import Compare, Condition, Region, all_of, any_of, definedness, substituted
from verify.algebra.decide import TOO_LARGE, Effort
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import is_rational, normal
from verify.dynamics.argument import Argument, Conclusion, UnprovedError, undecided
from verify.dynamics.boundaries import boundary_rival
from verify.dynamics.equilibria import apart, disease_free
from verify.dynamics.existence import none
from verify.dynamics.hypotheses import has_disease_free
from verify.dynamics.invariance import COMPARISON, closure, is_affine
from verify.dynamics.limits import stable_by_form
from verify.dynamics.lyapunov import LASALLE
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError
from verify.dynamics.nextgeneration import critical_block, default_split, infected_block, irreducibility
from verify.dynamics.settling import collapse
from verify.dynamics.space import StateSpace
from verify.dynamics.stability import NEXT_GENERATION, criterion, local_stability
from verify.dynamics.subcritical import below_threshold
from verify.dynamics.survival import limit_bounds
from verify.notation.writing import latex

UNPROVED = (UnprovedError, UndeterminedError, TooLargeError)
MANY_PARAMETERS = 14
STAYS = "there is an endemic equilibrium, and a solution that starts there stays there"


def global_extinction(
    model: Model, region: Region, offered: Sequence[Expr], hint: Expr | None, effort: Effort
) -> Conclusion:
    """`offered` are the paper's own Lyapunov functions."""
    local = local_stability(model, DISEASE_FREE, region, True, effort)
    if local.refuted:
        return local
    failure = ""
    # With a root in the disease-free point, even a glance at all equilibria is slower than this.
    rooted = effort > Effort.QUICK and not all(map(is_rational, disease_free(model).coordinates.values()))
    if rooted and len(model.parameters) > MANY_PARAMETERS and (below := below_threshold(model, region)):
        return replace(below, reason=STAYS)
    if not none(model, ENDEMIC, region, Effort.QUICK).refuted:
        try:
            return _dies_out(model, region, offered, hint, local)
        except UNPROVED as error:
            failure = str(error) or TOO_LARGE
        if by_form := stable_by_form(model, region, DISEASE_FREE):
            return by_form
    if (other := _none(model, ENDEMIC, region, effort)).refuted:
        return replace(other, reason=STAYS)
    rival = boundary_rival(model, DISEASE_FREE, region, effort)
    return rival or undecided(f"no instability and no endemic equilibrium was found, but {failure}")


def no_equilibrium(model: Model, at: str, region: Region, effort: Effort) -> Conclusion:
    """Where the equations do not show it at once, there is none if the infection dies out."""
    if effort > Effort.QUICK and isinstance(none(model, at, region, Effort.QUICK).outcome, Open) and at == ENDEMIC:
        with suppress(*UNPROVED):
            return _dies_out(model, apart(model, region)[0], (), None, undecided(""))
    return _none(model, at, region, effort)


def _none(model: Model, at: str, region: Region, effort: Effort) -> Conclusion:
    """In a large model, a search of all equilibria is slow, and misses the few that a backward bifurcation gives."""
    hard = at == ENDEMIC and effort > Effort.QUICK and isinstance(none(model, at, region, Effort.QUICK).outcome, Open)
    large = len(model.parameters) > MANY_PARAMETERS
    found = (hard and large and below_threshold(model, region)) or none(model, at, region, effort)
    return (hard and not large and isinstance(found.outcome, Open) and below_threshold(model, region)) or found


def _dies_out(
    model: Model, region: Region, offered: Sequence[Expr], hint: Expr | None, local: Conclusion
) -> Conclusion:
    argument, point = Argument(StateSpace(model, region, DISEASE_FREE)), disease_free(model).coordinates
    failures: list[str] = []
    with argument.attempt(failures):
        has_disease_free(argument.space, argument)
        limit = closure(model, region).where(*limit_bounds(model, region, argument))
        for function in (None, *offered, *_linear_functions(model), *[hint] * (hint is not None)):
            with argument.attempt(failures):
                gone = (
                    _by_comparison(model, region, limit, argument)
                    if function is None
                    else _by_lyapunov(model, limit, function, argument)
                )
                settled = collapse(model, limit, point, gone, argument)
                if len(settled) < len(point):
                    _recovers(model, limit, settled, argument)
                    argument.takes(local, "local stability was not proved")
                found = argument.concluded(
                    "comparison with the linearised infected equations"
                    if function is None
                    else "a linear Lyapunov function"
                )
                return replace(found, used_hint=function is not None and function is hint and hint not in offered)
    raise UnprovedError(" and ".join(dict.fromkeys(failures)))


def _recovers(model: Model, limit: Region, settled: set[Symbol], argument: Argument) -> None:
    """Under logistic growth, zero is an equilibrium too. A positive state leaves it if it grows per head."""
    point = disease_free(model).coordinates
    for x in (x for x in model.uninfected if point[x] != 0):
        values = {y: point[y] for y in settled}
        within = replace(limit, hypotheses=()).where(*(substituted(h, values) for h in limit.hypotheses))
        per_head = normal(model.rate[x] / x, model.region)
        growth = substitute(per_head, values)
        if (
            x not in settled
            and all(argument.shows(limit, one, Effort.QUICK) for one in definedness(Compare(per_head, ">")))
            and all(argument.shows(within.where(Compare(x, a, point[x])), Compare(growth, b)) for a, b in ("<>", "><"))
        ):
            argument.certificate.append(f"a positive ${latex(x)}$ then tends to ${latex(point[x])}$")
            settled = collapse(model, limit, point, settled | {x}, argument)
    if len(settled) < len(point):
        raise UnprovedError("without infection, the other states were not proved to settle")


def _tangency(model: Model, limit: Region) -> list[Condition]:
    """On an invariant set, a total that reaches its bound has its maximum there."""
    bounds = [h for h in limit.hypotheses if isinstance(h, Compare) and h.operator == "<=" and h.left in model.states]
    return [any_of([replace(h, operator="<"), Compare(model.derivative(h.left), "=")]) for h in bounds]


def _by_comparison(model: Model, region: Region, limit: Region, argument: Argument) -> set[Symbol]:
    radius = criterion(model, DISEASE_FREE, region).radius
    if radius is None:
        raise UnprovedError("F and V were not proved admissible")
    gaps = [
        matrices.dot(row, model.infected) - model.rate[x]
        for x, row in zip(model.infected, infected_block(model), strict=True)
    ]
    argument.needs(
        limit,
        all_of(Compare(gap, ">=") for gap in gaps),
        "the infected equations were not proved to lie below their linearisation",
    )
    if not argument.shows(region, Compare(radius, "<", S.One)):
        # At R_0 = 1 the left Perron vector gives a Lyapunov function, which falls wherever a gap is positive.
        block = critical_block(model) or []
        argument.needs(region, Compare(radius, "<=", S.One), r"$R_0 \le 1$ was not proved")
        argument.needs(region, irreducibility(model, block), "a link between infected states may vanish")
        # Where no gap is positive the flow is linear and irreducible, so these states are all positive or all zero.
        present = limit.where(*_tangency(model, limit), *(Compare(model.infected[i], ">") for i in block))
        argument.needs(
            present, Compare(Add(*(gaps[i] for i in block)), ">"), "at $R_0 = 1$ the comparison was not proved strict"
        )
        argument.cites(LASALLE)
    argument.cites(NEXT_GENERATION)
    argument.cites(COMPARISON, "there the infected states grow no faster than under $F - V$")
    return set(model.infected)


def _linear_functions(model: Model) -> list[Expr]:
    """For each row of F, the infections that the present infected will go on to cause: that row times V^-1."""
    split = default_split(model)
    rows = [row for row in split.f if any(entry != 0 for entry in row)]
    if len(rows) > 3 or len(model.infected) > 12:
        return []
    return [
        matrices.dot(
            [normal(w, model.region) for w in matrices.solve(matrices.transpose(split.v), row)], model.infected
        )
        for row in rows
    ]


def _by_lyapunov(model: Model, limit: Region, function: Expr, argument: Argument) -> set[Symbol]:
    states, rate = model.states_in(function), model.derivative(function)
    failure = "no linear Lyapunov function was proved to fall"
    if not states or not set(states) <= set(model.infected) or not is_affine(function, model.states):
        raise UnprovedError(failure)
    argument.needs(limit, all_of([*(Compare(partial(function, x), ">") for x in states), Compare(rate, "<=")]), failure)
    tangent = limit.where(*_tangency(model, limit))
    gone = {
        x for x in model.infected if argument.shows(tangent.where(Compare(x, ">")), Compare(rate, "<"), Effort.QUICK)
    }
    if not collapse(model, limit, disease_free(model).coordinates, gone, argument) >= set(states):
        raise UnprovedError("the set on which the Lyapunov function is constant was not proved free of infection")
    argument.cites(LASALLE, f"there ${latex(function)}$ falls until it is zero")
    return set(states)
