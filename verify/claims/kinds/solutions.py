"""Relations about one solution, which name its initial values, its peak or its limit."""

from collections.abc import Iterator
from dataclasses import replace

from sympy import Expr, Symbol

from verify.algebra.calculus import substitute
from verify.algebra.conditions import Compare, Condition, Region, all_of, comparisons, mentioned, substituted
from verify.claims.context import Context, Statement
from verify.claims.kinds.kind import Kind
from verify.claims.results import Result
from verify.dynamics.model import UndeterminedError
from verify.dynamics.moments import FINAL, INITIAL, MOMENTS, PEAK, at_moment
from verify.dynamics.solutions import TIME, Outbreak, at_all_times
from verify.notation.operators import scalar
from verify.notation.tree import Node
from verify.notation.writing import written


def moments_in(context: Context, *conditions: Condition) -> list[str]:
    model = context.analysis.model
    used = mentioned(*conditions) - {*model.parameters, *model.states}
    return [moment for moment in MOMENTS if not used.isdisjoint(at_moment(model, moment).values())]


def on_solution(context: Context, kind: Kind) -> Result | None:
    """None if the claim is about no solution."""
    assert kind.statement
    statement, model = kind.statement(context), context.analysis.model
    goals, given = (
        [check.goal for check in statement.checks],
        context.conditions([*context.claim.given, *context.claim.iff]),
    )
    if not (moments := moments_in(context, *goals, *given)):
        return None
    if not model.is_ordinary:
        raise UndeterminedError(f"single solutions are not followed in a model with {model.extras.features[0]}")
    if context.claim.at or context.claim.iff or not mentioned(*given).isdisjoint(model.states):
        raise UndeterminedError("for a solution, `given` speaks of the initial values, and `at` and `iff` are not used")
    context = starting(context, given)
    region = _region(context, goals)
    if moments == [INITIAL] and not mentioned(*goals).isdisjoint([*model.states, TIME]):
        return _at_all_times(context, region, all_of(goals))
    if not mentioned(*goals).isdisjoint(model.states) or set(moments_in(context, *given)) - {INITIAL}:
        raise UndeterminedError("a peak or a limit is compared only with initial values")
    values, hypotheses, remarks = _outcome(context, region, moments)
    checks = [
        replace(
            check,
            goal=substituted(check.goal, values),
            shown=check.shown and (substitute(check.shown[0], values), check.shown[1]),
        )
        for check in statement.checks
    ]
    known = {x for value in values.values() for x in value.free_symbols}
    if any(x not in known for moment in (FINAL, PEAK) for x in _used(context, moment, [c.goal for c in checks])):
        raise UndeterminedError("a state's peak or limit was not derived")
    return context.judge(lambda _: Statement(checks, [*_assumed(context), *hypotheses], remarks))


def _used(context: Context, moment: str, goals: list[Condition]) -> frozenset[Symbol]:
    return mentioned(*goals) & set(at_moment(context.analysis.model, moment).values())


def starting(context: Context, given: list[Condition]) -> Context:
    """Initial values are positive, but for those that the claim sets to 0."""
    model = context.analysis.model
    zero = {c.left for one in given for c in comparisons(one) if c.operator in ("=", ">=") and c.right == 0}
    zero &= set(at_moment(model, INITIAL).values())
    model = replace(model, may_be_zero=model.may_be_zero | zero)
    return replace(context, analysis=replace(context.analysis, model=model))


def _assumed(context: Context) -> list[Condition]:
    model = context.analysis.model
    return [substituted(one, at_moment(model, INITIAL)) for one in model.state_assumptions]


def _region(context: Context, goals: list[Condition]) -> Region:
    """Of the parameters and the initial values."""
    region = context.region(hypotheses=_assumed(context), at_point=False)
    if not mentioned(*goals).isdisjoint(context.analysis.model.stars.values()):
        region = context.region(*(substituted(g, at_moment(context.analysis.model, INITIAL)) for g in goals))
    timeless = (h for h in region.hypotheses if h not in (Compare(TIME, ">"), Compare(TIME, ">=")))
    region = replace(region, hypotheses=tuple(timeless), real=region.real - {TIME})
    if TIME in mentioned(*region.hypotheses) or TIME in context.analysis.model.parameters:
        raise UndeterminedError("a solution is followed for all times, so `given` cannot restrict $t$")
    return region


def _at_all_times(context: Context, region: Region, goal: Condition) -> Result:
    each = list(comparisons(goal))
    if all_of(each) != goal:
        raise UndeterminedError('along a solution, relations are joined only by "and"')
    found = [at_all_times(context.analysis.model, region, one, context.effort) for one in each]
    worst = min(found, key=lambda one: (not one.refuted, one.proved))
    result = context.verdict([one.outcome for one in found], worst.certificate, worst.reason)
    return replace(result, obligations=worst.obligations)


def _outcome(
    context: Context, region: Region, moments: list[str]
) -> tuple[dict[Expr, Expr], list[Condition], list[str]]:
    values: dict[Expr, Expr] = {}
    hypotheses: list[Condition] = []
    remarks = []
    for moment in (moment for moment in moments if moment != INITIAL):
        outbreak = Outbreak.of(context.analysis.model, region)
        own, needed = outbreak.final(region) if moment == FINAL else outbreak.peak(region)
        values, hypotheses, remarks = values | own, hypotheses + needed, [outbreak.remark]
    return values, hypotheses, remarks


def peak_forms(context: Context) -> Iterator[Node]:
    """The right form of a formula for a peak."""
    subject = context.read(str(context.claim.of)) if context.claim.kind == "formula" else None
    if isinstance(subject, Expr) and moments_in(context, Compare(subject, "=")) == [PEAK]:
        context = starting(context, context.conditions(context.claim.given))
        value = substitute(scalar(subject), _outcome(context, _region(context, []), [PEAK])[0])
        names = {
            Node("name", first.name): _name_of(context, first) or Node("call", INITIAL, (Node("name", x.name),))
            for x, first in at_moment(context.analysis.model, INITIAL).items()
        }
        yield written(value).replaced(names)


def _name_of(context: Context, symbol: Symbol) -> Node | None:
    shorthand = (*context.claim.define, *context.paper.definitions[context.analysis.model.name])
    return next(
        (Node("name", name) for name in shorthand if name.isidentifier() and context.read(name) == symbol), None
    )
