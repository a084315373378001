"""Claims of the form "if and only if". Each direction is judged, and the claim holds if both do."""

from dataclasses import replace

from sympy import S

from verify.algebra.checker import Refuted
from verify.algebra.conditions import Compare, Condition, Obligation, Region, all_of, any_of, negation
from verify.algebra.decide import Effort, decide, find_point
from verify.claims.context import Check, Context, Statement
from verify.claims.kinds import formulas, theorems
from verify.claims.premises import under_hypotheses
from verify.claims.results import Direction, Grounds, Result, Verdict
from verify.dynamics.argument import Conclusion, undecided
from verify.dynamics.equilibria import apart
from verify.dynamics.existence import fixed_at
from verify.dynamics.model import DISEASE_FREE
from verify.dynamics.stability import centre_coefficient, criterion, described, smooth_part
from verify.notation.operators import condition

OPPOSITES = {
    "none": "at least one",
    "at least one": "none",
    "exactly one": "none",
    "globally stable": "unstable",
}
ARGUMENTS = {"existence": theorems.count, "stability": theorems.steadiness}


def equivalence(context: Context) -> Result:
    claim = context.claim
    sufficed = replace(context, claim=claim.model_copy(update={"given": [*claim.given, *claim.iff], "iff": []}))
    sufficed = under_hypotheses(sufficed)
    kind = (formulas.KINDS | theorems.KINDS)[claim.kind]
    forth = kind.judge(sufficed) if kind.judge else sufficed.judge(kind.statement)  # type: ignore[arg-type]
    halves = {"if": forth, "only if": _necessity(context)}
    directions = tuple(Direction(name, half.verdict, half.witness, half.reason) for name, half in halves.items())
    order = [Verdict.REFUTED, Verdict.UNDECIDED, Verdict.CONFIRMED]
    name, worst = min(halves.items(), key=lambda half: (order.index(half[1].verdict), half[1].vacuous))
    if worst.verdict == Verdict.CONFIRMED:
        merged = (
            tuple(dict.fromkeys(x for half in halves.values() for x in getattr(half.grounds, key)))
            for key in ("methods", "certificate", "relies_on")
        )
        methods, certificate, relies_on = merged
        worst = replace(
            worst,
            grounds=Grounds(methods, certificate, {}, relies_on),
            obligations=forth.obligations + halves["only if"].obligations,
        )
    elif worst.verdict == Verdict.REFUTED:
        lead = "the condition holds, but " if name == "if" else "the condition fails, but "
        worst = replace(
            worst, reason=lead + (worst.reason or ("the statement does not" if name == "if" else "the statement holds"))
        )
    return replace(worst, claim=claim, directions=directions)


def _necessity(context: Context) -> Result:
    """That the printed statement implies the conditions."""
    needed = all_of(context.conditions(context.claim.iff))
    if context.claim.kind == "relation":
        printed = [condition(context.value(node, index)) for index, node in context.items()]
        return context.judge(lambda own: Statement([Check(needed)], printed))
    wanted = theorems.words(context)
    if wanted in ("locally stable", "unstable"):
        return _by_eigenvalues(context, needed, wanted)
    if context.claim.kind == "bifurcation":
        return _by_centre_manifold(context, needed, wanted)
    model, argue = context.analysis.model, ARGUMENTS[context.claim.kind]
    failing = (context.region() if context.claim.at == DISEASE_FREE else theorems.setting(context)).where(
        negation(needed)
    )
    opposite = argue(replace(context, claim=context.claim.model_copy(update={"printed": OPPOSITES[wanted]})), failing)
    if opposite.proved:
        return theorems.concluded(context, opposite, apart(model, failing)[0])
    for found in (opposite.outcome, find_point(failing, context.effort)):
        if isinstance(found, Refuted) and not found.near:
            there = fixed_at(failing, found.point, model.parameters)
            exact = found is opposite.outcome and wanted in ("none", "at least one")
            inhabited = context.claim.kind != "stability" or isinstance(
                find_point(there.where(*context.analysis.point(str(context.claim.at)).conditions)), Refuted
            )
            if exact or (inhabited and argue(replace(context, effort=Effort.PROOF), there).proved):
                return theorems.concluded(context, Conclusion(found, opposite.reason if exact else ""), failing)
    return theorems.concluded(
        context, undecided("the statement was neither ruled out nor found where the condition fails"), failing
    )


def _by_eigenvalues(context: Context, needed: Condition, wanted: str) -> Result:
    """A paper that says "only if" means the linear test, so a point with an eigenvalue on the axis refutes nothing."""
    model, at = context.analysis.model, str(context.claim.at)
    region: Region = context.region(needed)
    margins = criterion(model, at, region).margins
    linear = (
        all_of(Compare(m, ">") for m in margins)
        if wanted == "locally stable"
        else any_of(Compare(m, "<") for m in margins)
    )
    obligation = Obligation(smooth_part(model, at, region).where(linear), needed)
    outcome = decide(obligation, context.effort)
    reason = described(model, at, wanted, outcome.near or outcome.point) if isinstance(outcome, Refuted) else ""
    remark = f'in the "only if" direction, "{wanted}" is read as what the eigenvalues of the Jacobian show'
    return theorems.concluded(context, Conclusion(outcome, reason, (remark,), (obligation,)), region)


def _by_centre_manifold(context: Context, needed: Condition, wanted: str) -> Result:
    model, reason = context.analysis.model, f"$R_0 = 1$ and the bifurcation is {wanted}"

    def judge(region: Region) -> Result:
        threshold = smooth_part(model, DISEASE_FREE, region.where(Compare(context.analysis.radius(), "=", S.One)))
        direction = Compare(centre_coefficient(model), "<" if wanted == "forward" else ">")
        obligation = Obligation(threshold.where(direction), needed)
        found = Conclusion(decide(obligation, context.effort), reason, (), (obligation,))
        return theorems.concluded(context, found, threshold)

    return theorems.on_threshold(context, judge)
