"""The usual theorems on a model: those that are proved, and those that were tried."""

from collections.abc import Callable

from sympy import S

from verify.algebra.checker import Open, Proved
from verify.algebra.compact import inequality
from verify.algebra.conditions import ZERO, Compare, Region
from verify.algebra.decide import TOO_LARGE, Effort, find_point
from verify.algebra.polynomials import TooLargeError
from verify.algebra.signs import signs_of
from verify.claims.deriving.conventions import traps
from verify.claims.deriving.lines import Found, Unproved, line
from verify.dynamics import existence
from verify.dynamics.argument import Conclusion
from verify.dynamics.endemicity import global_endemicity
from verify.dynamics.equilibria import disease_free, equilibrium
from verify.dynamics.extinction import global_extinction, no_equilibrium
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError
from verify.dynamics.nextgeneration import default_split
from verify.dynamics.stability import at_threshold, bifurcation, centre_coefficient, local_stability
from verify.notation.writing import latex

Attempt = tuple[str, Region, Callable[[], Conclusion]]  # a statement, where it applies, and its argument
FREE, EFFORT = "the disease-free equilibrium is", Effort.PROOF


def direction(model: Model) -> Found:
    a = at_threshold(model, centre_coefficient(model))
    if signs_of(a, model.region) == ZERO:
        yield "the quadratic term on the centre manifold is 0, so it does not decide the direction"
    else:
        for forward in (True, False):
            if bifurcation(model, _parameters(model), forward, EFFORT).proved:
                way = "forward" if forward else "backward"
                yield f"the bifurcation at $R_0 = 1$ is {way} for all parameter values"
                break
        else:
            backward = latex(inequality(a, model.region))
            yield f"the bifurcation at $R_0 = 1$ is backward where ${backward}$, and forward where the reverse holds"
    yield line(model, "a_c", a)
    yield "$a_c$ is the quadratic coefficient on the centre manifold at $R_0 = 1$, up to a positive factor"


def stability(model: Model) -> Found:
    proved = False
    for group in _without_threshold(model) if traps(model) or default_split(model).radius == 0 else _usual(model):
        for statement, region, argue in group:
            try:
                if isinstance(find_point(region, Effort.QUICK), Proved):
                    continue
                outcome = argue().outcome
            except (UndeterminedError, TooLargeError, ArithmeticError) as error:
                outcome = Open(str(error) or TOO_LARGE)
            if isinstance(outcome, Proved):
                yield f"{statement} (proved by {outcome.methods[0]})"
                proved = True
                break
            why = outcome.reason if isinstance(outcome, Open) else "a counterexample was found"
            yield Unproved(f"{statement} ({why})")
    if not proved:
        yield "none of the usual statements was proved"


def _parameters(model: Model) -> Region:
    return model.region.where(*disease_free(model).conditions)


def _without_threshold(model: Model) -> list[list[Attempt]]:
    anywhere = _parameters(model)

    def attempt(state: str, stable: bool) -> Attempt:
        statement = f"for all parameter values, {FREE} {state}"
        return statement, anywhere, lambda: local_stability(model, DISEASE_FREE, anywhere, stable, EFFORT)

    return [[attempt("unstable", False), attempt("locally asymptotically stable", True)]]


def _usual(model: Model) -> list[list[Attempt]]:
    """Within a group, the strongest statement comes first."""
    radius = default_split(model).radius
    below, within, above = (_parameters(model).where(Compare(radius, sign, S.One)) for sign in ("<", "<=", ">"))
    endemic = above.where(*equilibrium(model, ENDEMIC).conditions)
    return [
        [
            (
                rf"if $R_0 \le 1$, {FREE} globally asymptotically stable",
                within,
                lambda: global_extinction(model, within, (), None, EFFORT),
            ),
            (
                f"if $R_0 < 1$, {FREE} globally asymptotically stable",
                below,
                lambda: global_extinction(model, below, (), None, EFFORT),
            ),
            (
                f"if $R_0 < 1$, {FREE} locally asymptotically stable",
                below,
                lambda: local_stability(model, DISEASE_FREE, below, True, EFFORT),
            ),
        ],
        [(f"if $R_0 > 1$, {FREE} unstable", above, lambda: local_stability(model, DISEASE_FREE, above, False, EFFORT))],
        [
            (
                r"if $R_0 \le 1$, there is no endemic equilibrium",
                within,
                lambda: no_equilibrium(model, ENDEMIC, within, EFFORT),
            )
        ],
        [
            (
                "if $R_0 > 1$, there is exactly one endemic equilibrium",
                above,
                lambda: existence.exactly_one(model, ENDEMIC, above, EFFORT),
            ),
            (
                "if $R_0 > 1$, there is an endemic equilibrium",
                above,
                lambda: existence.at_least_one(model, ENDEMIC, above, EFFORT),
            ),
        ],
        [
            (
                "if $R_0 > 1$, an endemic equilibrium is globally asymptotically stable",
                endemic,
                lambda: global_endemicity(model, ENDEMIC, above, (), None, EFFORT),
            ),
            (
                "if $R_0 > 1$, every endemic equilibrium is locally asymptotically stable",
                endemic,
                lambda: local_stability(model, ENDEMIC, endemic, True, EFFORT),
            ),
        ],
    ]
