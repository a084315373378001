"""Further claims in words: a Hopf point, two equilibria, persistence, and stability without infection."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from sympy import S

from verify.algebra.calculus import is_undefined, substitute
from verify.algebra.checker import Refuted
from verify.algebra.conditions import Compare, Obligation, all_of, any_of
from verify.algebra.decide import decide, proves
from verify.claims.context import Check, Context, Statement
from verify.claims.kinds import theorems
from verify.claims.results import Direction, Result, Verdict
from verify.dynamics.argument import Argument, Conclusion, UnprovedError, undecided
from verify.dynamics.equilibria import apart
from verify.dynamics.hopf import Spectrum, hopf_bifurcation
from verify.dynamics.hypotheses import lipschitz
from verify.dynamics.invariance import is_affine
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, UndeterminedError
from verify.dynamics.multiplicity import exactly_two
from verify.dynamics.narrowing import in_parts
from verify.dynamics.persistence import persists
from verify.dynamics.space import StateSpace
from verify.dynamics.stability import ROUTH_HURWITZ, criterion, margins_of, smooth_part
from verify.notation.operators import ShapeError, scalar, symbol
from verify.notation.tree import FormulaError
from verify.notation.writing import latex


def judge_further(context: Context, phrase: str) -> Result:
    claim = context.claim
    sufficed = claim.model_copy(update={"given": [*claim.given, *claim.iff], "iff": []})
    forth = replace(ARGUMENTS[phrase](replace(context, claim=sufficed)), claim=claim)
    if not claim.iff:
        return forth
    needed = all_of(context.conditions(claim.iff))
    back = phrase == "hopf" and proves(_at_rest(context).region(needed).where(_spectrum(context).condition), needed)
    directions = (
        Direction("if", forth.verdict, forth.witness, forth.reason),
        Direction("only if", Verdict.CONFIRMED if back else Verdict.UNDECIDED),
    )
    if forth.verdict == Verdict.CONFIRMED and not back:
        forth = Result(claim, Verdict.UNDECIDED, 'the "if" direction is proved, but not the other')
    return replace(forth, directions=directions)


def _at_rest(context: Context) -> Context:
    return replace(context, claim=context.claim.model_copy(update={"at": context.claim.at or ENDEMIC}))


def _spectrum(context: Context) -> Spectrum:
    return Spectrum.of(context.analysis, context.claim.at or ENDEMIC)


def _hopf(context: Context) -> Result:
    context = _at_rest(context)
    if not isinstance(context.claim.of, str):
        raise UndeterminedError("name the bifurcation parameter with `of`")
    parameter = symbol(context.scope.read(context.claim.of))
    if parameter not in context.analysis.model.parameters:
        raise ShapeError("`of` must be a parameter")
    region = context.region()
    found = hopf_bifurcation(
        _spectrum(context),
        lambda expr: scalar(context.there(context.scope.slope(expr, parameter))),
        StateSpace(context.analysis.model, region, str(context.claim.at)),
        context.effort,
    )
    return theorems.concluded(context, found, region)


def _exactly_two(context: Context) -> Result:
    model, region = context.analysis.model, theorems.setting(context)
    at = context.claim.at if context.claim.at and context.claim.at != DISEASE_FREE else ENDEMIC
    found = in_parts(model, region, at, lambda special, part: exactly_two(special, at, part, context.effort))
    return theorems.concluded(context, found, apart(model, region)[0])


def _persistent(context: Context) -> Result:
    model = context.analysis.model
    region = apart(model, theorems.setting(context))[0].where(*context.analysis.point(DISEASE_FREE).conditions)
    argument, smooth = Argument(StateSpace(model, region)), smooth_part(model, DISEASE_FREE, region)
    unsettled = Obligation(smooth, any_of(Compare(m, "<=") for m in criterion(model, DISEASE_FREE, region).margins))
    if isinstance(outcome := decide(unsettled, context.effort), Refuted):
        reason = "the disease-free equilibrium is locally stable, so a small outbreak dies out"
        return theorems.concluded(context, Conclusion(outcome, reason, (), (unsettled,)), region)
    try:
        persists(model, region, argument)
    except UnprovedError as error:
        return theorems.concluded(context, undecided(str(error)), region)
    return theorems.concluded(context, argument.concluded("uniform persistence"), region)


def _without_infection(context: Context) -> Result:
    """Castillo-Chavez, Feng and Huang's first condition: in X' = F(X, 0), every solution tends to one point."""
    model = context.analysis.model
    point, region = context.analysis.point(DISEASE_FREE), context.region()
    argument = Argument(StateSpace(model, region, DISEASE_FREE))
    rates = {x: substitute(model.rate[x], dict.fromkeys(model.infected, S.Zero)) for x in model.uninfected}
    if all(is_affine(rate, model.states) for rate in rates.values()):
        matrix = argument.space.along(model.with_rates(rates).jacobian, model.uninfected)
        goals = [(region, Compare(margin, ">")) for margin in margins_of(matrix, model.region)]
        argument.cites(ROUTH_HURWITZ, "without infection the equations are linear")
    elif all(model.states_in(rate) == [x] for x, rate in rates.items()):
        lipschitz(argument.space, argument)
        goals = [
            (region.where(Compare(x, side, point.coordinates[x])), Compare(rate, pull))
            for x, rate in rates.items()
            for side, pull in ("<>", "><")
        ]
    else:
        raise UndeterminedError("without infection the equations are neither linear nor independent of each other")
    proved = all(argument.shows(*goal) for goal in goals)
    found = argument.concluded("the flow without infection") if proved else undecided("it was not proved to settle")
    return theorems.concluded(context, found, region)


def without_disease_free(context: Context) -> Result | None:
    """The refutation of a printed disease-free point at which infection still arises, as it does from immigrants."""
    claim, model = context.claim, context.analysis.model
    with suppress(FormulaError, ShapeError, UndeterminedError):
        anywhere = replace(context, claim=claim.model_copy(update={"at": None}))
        states = anywhere.states([claim.of] if isinstance(claim.of, str) else claim.of, model.states)
        printed = (scalar(anywhere.value(node, index)) for index, node in anywhere.items())
        point = dict(zip(states, printed, strict=False)) | dict.fromkeys(model.infected, S.Zero)
        inflows = {x: substitute(model.rate[x], point) for x in model.infected}
        checks = [
            Check(Compare(inflow, "="), subject=f"the rate of ${latex(x)}$ there")
            for x, inflow in inflows.items()
            if not model.states_in(inflow) and not is_undefined(inflow)
        ]
        if checks and (result := anywhere.judge(lambda _: Statement(checks))).verdict == Verdict.REFUTED:
            reason = "infection arises even where there is none, so there is no disease-free equilibrium"
            return replace(result, claim=claim, reason=reason)
    return None


ARGUMENTS: dict[str, Callable[[Context], Result]] = {
    "hopf": _hopf,
    "exactly two": _exactly_two,
    "persistent": _persistent,
    "stable without infection": _without_infection,
}
