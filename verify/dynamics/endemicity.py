"""Global stability of the endemic equilibrium: by a Lyapunov function, or in the plane by Dulac's criterion."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from sympy import Expr, S, Symbol

from verify.algebra.checker import Refuted
from verify.algebra.conditions import Compare, Obligation, Region, any_of
from verify.algebra.decide import Effort, decide
from verify.dynamics import lyapunov
from verify.dynamics.argument import Argument, Conclusion, Theorem, UnprovedError, undecided
from verify.dynamics.equilibria import apart, disease_free, equilibrium
from verify.dynamics.existence import at_most_one, fixed_at, none
from verify.dynamics.hypotheses import lipschitz
from verify.dynamics.invariance import bounded
from verify.dynamics.limits import limit_systems, others_follow, stable_by_form
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError
from verify.dynamics.nextgeneration import transmitting
from verify.dynamics.persistence import persists
from verify.dynamics.space import StateSpace
from verify.dynamics.stability import criterion, local_stability, smooth_part
from verify.notation.writing import latex

DULAC = Theorem("Dulac's criterion and the Poincaré-Bendixson theorem", (lipschitz,))


def global_endemicity(
    model: Model, at: str, given: Region, offered: Sequence[Expr], hint: Expr | None, effort: Effort
) -> Conclusion:
    """`given` does not hold the equilibrium equations. `offered` are the paper's own Lyapunov functions."""
    region, parameters = given.where(*equilibrium(model, at).conditions), apart(model, given)[0]
    if at == ENDEMIC and (by_form := stable_by_form(model, given)):
        return by_form
    local = local_stability(model, at, region, True, effort)
    if local.refuted:
        return local
    if effort == Effort.QUICK:
        return undecided("only the quick methods were tried")
    if rival := _rival(model, at, given, effort):
        return rival
    if at != ENDEMIC:
        return undecided("no counterexample was found, and no method proves global stability on the boundary")
    model = transmitting(model)
    argument = Argument(StateSpace(model, region))
    failures = ["the model has none of the forms for which a Lyapunov function is built"]
    for system, plane in limit_systems(model, parameters):
        if len(states := lyapunov.core(system)) <= 2:
            with argument.attempt(failures):
                argument.takes(local, "local stability was not proved")
                _no_cycle(system, parameters, states, argument)
                argument.takes(at_most_one(model, at, parameters, Effort.PROOF), "uniqueness was not proved")
                persists(model, region, argument)
                others_follow(model, region, plane, set(states), argument)
                return argument.concluded("no closed orbit in the plane")
    for function in dict.fromkeys((*offered, *lyapunov.candidates(model), *[hint] * (hint is not None))):
        with argument.attempt(failures):
            bounded(argument.space, argument)
            lyapunov.by_function(model, region, function, argument)
            return replace(
                argument.concluded("a Lyapunov function"), used_hint=function is hint and hint not in offered
            )
    return undecided(f"no instability and no second attractor was found, but {failures[-1]}")


def _rival(model: Model, at: str, given: Region, effort: Effort) -> Conclusion | None:
    """Another place where positive solutions can end."""
    region, parameters = given.where(*equilibrium(model, at).conditions), apart(model, given)[0]
    with suppress(UndeterminedError):
        unsettled = any_of(Compare(margin, "<=") for margin in criterion(model, DISEASE_FREE, parameters).margins)
        obligation = Obligation(
            smooth_part(model, DISEASE_FREE, region.where(*disease_free(model).conditions)), unsettled
        )
        if isinstance(outcome := decide(obligation, effort), Refuted):
            reason = "the disease-free equilibrium is locally stable too, and attracts some positive solutions"
            return Conclusion(outcome, reason, (), (obligation,))
    if at == ENDEMIC:
        return second if (second := at_most_one(model, at, given, effort, rival=True)).refuted else None
    second = none(model, ENDEMIC, parameters, effort)
    if (
        isinstance(second.outcome, Refuted)
        and second.outcome.near is None
        and none(model, at, fixed_at(given, second.outcome.point, model.parameters), Effort.PROOF).refuted
    ):
        return second
    return None


def _no_cycle(model: Model, parameters: Region, states: list[Symbol], argument: Argument) -> None:
    if len(states) == 1:
        return
    x, y = states
    for multiplier in (1 / y, 1 / x, 1 / (x * y), S.One):
        if argument.shows(
            parameters.where(*model.state_assumptions), Compare(model.divergence(multiplier, states), "<")
        ):
            argument.cites(
                DULAC,
                f"with multiplier ${latex(multiplier)}$ the divergence in ${latex(x)}$ and ${latex(y)}$ is negative",
                StateSpace(model, parameters),
            )
            return
    raise UnprovedError("no Dulac multiplier was found")
