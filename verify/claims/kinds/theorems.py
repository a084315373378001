"""Claims in words: existence, stability, the direction of a bifurcation, Dulac's criterion; and invariant regions."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from sympy import Add, Expr, S

from verify.algebra.checker import Proved, Refuted
from verify.algebra.conditions import Compare, Region, all_of, comparisons, mentioned
from verify.algebra.decide import Effort, find_point
from verify.claims.context import Context
from verify.claims.kinds.kind import Kind
from verify.claims.results import Result, Verdict
from verify.dynamics import existence, stability
from verify.dynamics.argument import Argument, Conclusion, undecided
from verify.dynamics.endemicity import global_endemicity
from verify.dynamics.equilibria import apart
from verify.dynamics.extinction import global_extinction, no_equilibrium
from verify.dynamics.hypotheses import differentiable_on
from verify.dynamics.invariance import invariant, is_affine
from verify.dynamics.limits import stable_by_form
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError
from verify.dynamics.narrowing import in_parts
from verify.dynamics.nextgeneration import transmission_parameters
from verify.dynamics.planar import DULAC
from verify.dynamics.space import StateSpace
from verify.notation.operators import ShapeError, condition, scalar
from verify.notation.tree import FormulaError
from verify.notation.writing import latex


def words(context: Context) -> str:
    """What is printed, as one of the phrases that its kind allows."""
    allowed = KINDS[context.claim.kind].words
    text = " ".join(" ".join(context.claim.formulas).lower().replace("asymptotically", "").split())
    if text not in allowed:
        raise FormulaError(f"{text!r} is not a statement of this kind; the choices are {', '.join(map(repr, allowed))}")
    return text


def concluded(context: Context, conclusion: Conclusion, region: Region) -> Result:
    """The result of a theorem about the points of a region."""
    outcome = conclusion.outcome
    if not conclusion.refuted and isinstance(empty := find_point(region, context.effort), Proved):
        outcome = replace(empty, vacuous=True)
    elif isinstance(outcome, Proved):
        outcome = replace(outcome, vacuous=outcome.vacuous and context.claim.kind == "bifurcation")
    result = context.verdict([outcome], conclusion.certificate, conclusion.reason)
    obligations = conclusion.obligations if isinstance(outcome, Refuted) else ()
    return replace(result, obligations=obligations, grounds=replace(result.grounds, used_hint=conclusion.used_hint))


def setting(context: Context) -> Region:
    """The claim's hypotheses, without the equations of an equilibrium with infection."""
    return context.region(at_point=False)


def _at(context: Context) -> str:
    return context.claim.at if context.claim.at and context.claim.at != DISEASE_FREE else ENDEMIC


def count(context: Context, region: Region) -> Conclusion:
    model, at, wanted = context.analysis.model, _at(context), words(context)
    argue = {"none": no_equilibrium, "at least one": existence.at_least_one, "exactly one": existence.exactly_one}
    return in_parts(model, region, at, lambda special, part: argue[wanted](special, at, part, context.effort))


def _existence(context: Context) -> Result:
    region = setting(context)
    return concluded(context, count(context, region), apart(context.analysis.model, region)[0])


def _papers_functions(context: Context, endemic: bool) -> list[Expr]:
    """What the paper differentiates along the model, as candidates for a Lyapunov function."""
    model, found = context.analysis.model, []
    for other in context.relatives("derivative"):
        with suppress(FormulaError, ShapeError, UndeterminedError):
            function = scalar(other.scope.read(str(other.claim.of)))
            starred = not function.free_symbols.isdisjoint(model.stars.values())
            if (
                starred == endemic
                and function not in model.states
                and (endemic or set(model.states_in(function)) <= set(model.infected))
            ):
                found.append(function)
    return list(dict.fromkeys(found))[:4]


def steadiness(context: Context, region: Region) -> Conclusion:
    def argue(model: Model, part: Region) -> Conclusion:
        return _steadiness(replace(context, analysis=replace(context.analysis, model=model)), part)

    at = str(context.claim.at)
    return _steadiness(context, region) if at == DISEASE_FREE else in_parts(context.analysis.model, region, at, argue)


def _steadiness(context: Context, region: Region) -> Conclusion:
    model, at, wanted = context.analysis.model, str(context.claim.at), words(context)
    if wanted == "globally stable":
        return _globally(context, region)
    stable = wanted == "locally stable"
    # The Hurwitz determinants of a large model are huge, and a Lyapunov function makes them needless.
    if stable and at == ENDEMIC and len(model.states) > 3 and (by_form := stable_by_form(model, region)):
        return by_form
    local = stability.local_stability(
        model, at, region.where(*context.analysis.point(at).conditions), stable, context.effort
    )
    if (
        stable
        and not local.proved
        and not local.refuted
        and (stronger := _globally(replace(context, effort=Effort.QUICK), region)).proved
    ):
        return stronger
    return local


def _globally(context: Context, region: Region) -> Conclusion:
    model, at = context.analysis.model, str(context.claim.at)
    text = context.claim.hint.lyapunov if context.claim.hint else None
    try:
        hint = scalar(context.scope.read(text)) if text else None
    except (FormulaError, ShapeError) as error:  # the hint is ours, so its fault is no finding
        raise UndeterminedError(f"the hint cannot be read: {str(error).splitlines()[0]}") from None
    if at == DISEASE_FREE:
        return global_extinction(model, region, _papers_functions(context, False), hint, context.effort)
    return global_endemicity(model, at, region, _papers_functions(context, True), hint, context.effort)


def _stability(context: Context) -> Result:
    words(context)
    region = context.region() if context.claim.at == DISEASE_FREE else setting(context)
    model, at, found = context.analysis.model, str(context.claim.at), steadiness(context, region)
    result = concluded(context, found, context.region())
    if result.vacuous and at != DISEASE_FREE:  # but there may be an equilibrium at which a class is empty
        nowhere = in_parts(model, region, at, lambda special, part: existence.none(special, at, part, context.effort))
        return result if nowhere.proved else concluded(context, found, apart(model, region)[0])
    return result


def on_threshold(context: Context, judge: Callable[[Region], Result]) -> Result:
    """A scenario's transmission rate is set free, since it has to take the value that makes R_0 = 1.

    If several parameters could be that rate, the verdict must be the same for all that can reach the threshold.
    """
    model = context.analysis.model
    values = context.paper.values(context.claim.scenario, model)
    region = setting(context).where(*context.analysis.point(DISEASE_FREE).conditions)
    whole = bool(values) and context.analysis.radius().free_symbols <= values.keys()
    results = {
        x: judge(replace(region, hypotheses=tuple(h for h in region.hypotheses if h != Compare(x, "=", values[x]))))
        for x in (transmission_parameters(model) if whole else ())
        if x in values
    }
    results = {x: result for x, result in results.items() if not result.vacuous}
    if len({result.verdict for result in results.values()}) > 1:
        said = ", ".join(f"{result.verdict} for ${latex(x)}$" for x, result in results.items())
        reason = (
            f"it depends on which parameter is varied to reach $R_0 = 1$: {said}; leave that one out of the scenario"
        )
        return Result(context.claim, Verdict.UNDECIDED, reason)
    return next(iter(results.values())) if results else judge(region)


def _bifurcation(context: Context) -> Result:
    model, forward = context.analysis.model, words(context) == "forward"
    return on_threshold(
        context,
        lambda region: concluded(context, stability.bifurcation(model, region, forward, context.effort), region),
    )


def _invariant(context: Context) -> Result:
    goal = all_of(condition(context.value(node, index)) for index, node in context.items())
    bounds = list(comparisons(goal))
    if all_of(bounds) != goal:
        raise ShapeError("a region is a list of inequalities that all hold")
    region = context.region(goal)
    return concluded(
        context,
        invariant(context.analysis.model, region, bounds, context.effort),
        region.closed_in(context.analysis.model.states).where(goal),
    )


def _dulac(context: Context) -> Result:
    words(context)
    model = context.analysis.model
    states, multiplier = (
        context.states(context.claim.order, model.states),
        scalar(context.scope.read(str(context.claim.of))),
    )
    involved = {y for x in states for y in model.states_in(model.rate[x])} | set(states)
    if len(involved) != 2 or len(states) != 2:
        why = f"these equations involve {len(involved)} states" if len(involved) != 2 else "two states are needed"
        raise FormulaError(
            f"Dulac's criterion holds only in the plane, and {why}; "
            "in more dimensions a negative divergence rules out no closed orbit"
        )
    divergence = model.divergence(multiplier, states)
    region = context.region(Compare(divergence, "<"), Compare(Add(*states), ">"))
    # An orbit may run round a hole, so only those bounds on the states count that leave the region convex.
    convex = replace(region, hypotheses=()).where(
        *(
            h
            for h in region.hypotheses
            if mentioned(h).isdisjoint(states)
            or (isinstance(h, Compare) and h.operator != "!=" and is_affine(h.difference, states))
        )
    )
    plane = replace(model.with_rates({x: S.Zero for x in model.states if x not in states}), assumptions=())
    argument = Argument(StateSpace(plane, convex))
    if any(argument.shows(convex, Compare(divergence, sign), min(context.effort, Effort.PROOF)) for sign in "<>"):
        differentiable_on(plane, [multiplier], convex, argument)
        argument.cites(DULAC)
        return concluded(context, argument.concluded("the sign of the divergence"), region)
    return concluded(
        context, undecided("the divergence was not proved to keep one sign, so the criterion shows nothing"), region
    )


KINDS = {
    "existence": Kind(
        judge=_existence, words=("none", "at least one", "exactly one", "exactly two", "persistent"), rests_on=("rate",)
    ),
    "stability": Kind(
        judge=_stability,
        words=("locally stable", "globally stable", "unstable", "stable without infection"),
        rests_on=("rate",),
    ),
    "bifurcation": Kind(
        judge=_bifurcation,
        words=("forward", "backward", "hopf"),
        rests_on=("rate",),
    ),
    "invariant": Kind(judge=_invariant, rests_on=("rate",)),
    "dulac": Kind(judge=_dulac, words=("no closed orbit",)),
}
