"""That every non-negative solution is bounded."""

from collections.abc import Callable
from dataclasses import replace

from sympy import Add, S

from verify.claims.context import Context
from verify.claims.kinds import theorems
from verify.claims.results import Result, Verdict
from verify.dynamics.argument import UnprovedError, undecided
from verify.dynamics.flows import populations
from verify.dynamics.invariance import attractor
from verify.dynamics.model import DISEASE_FREE
from verify.notation.writing import plain
from verify.papers.schema import Claim

UNPROVED = "the solutions were not proved to be bounded"


def is_claimed(claim: Claim) -> bool:
    return claim.kind == "invariant" and [text.strip().lower() for text in claim.formulas] == ["bounded"]


def judge(context: Context, invariance: Callable[[Context], Result]) -> Result:
    model, region = context.analysis.model, theorems.setting(context)
    if not model.is_ordinary or model.vanishes(model.derivative(Add(*model.states))):
        return _by_invariant_sets(context, invariance)
    try:
        return theorems.concluded(context, attractor(model, region)[1], region)
    except UnprovedError as error:
        return theorems.concluded(context, undecided(str(error)), region)


def _by_invariant_sets(context: Context, invariance: Callable[[Context], Result]) -> Result:
    """Every solution starts in a set in which each total is at most a multiple of its level without infection."""
    claim, model = context.claim, context.analysis.model
    levels = {
        total: S.One if model.vanishes(model.derivative(total)) else context.analysis.point(DISEASE_FREE).of(total)
        for total in (Add(*group) for group in populations(model))
    }
    if 0 in levels.values():
        return Result(claim, Verdict.UNDECIDED, UNPROVED)
    sets = {
        "printed": [f"{plain(total)} <= multiple*({plain(level)})" for total, level in levels.items()],
        "variables": [*claim.variables, "multiple"],
        "given": [*claim.given, "multiple >= 1"],
    }
    result = invariance(replace(context, claim=claim.model_copy(update=sets)))
    if result.verdict == Verdict.CONFIRMED and not result.vacuous:
        return replace(result, claim=claim, obligations=())
    return Result(claim, Verdict.UNDECIDED, UNPROVED)
