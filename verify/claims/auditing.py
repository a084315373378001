"""Before a theorem is refuted, its witness goes to numerics that know only the equations as the paper gives them."""

from contextlib import suppress

from verify.algebra.conditions import Compare, Condition, all_of, comparisons, negation, to_sympy
from verify.claims.context import Context
from verify.claims.kinds.theorems import words
from verify.claims.results import Result, Verdict
from verify.dynamics.model import DISEASE_FREE, UndeterminedError
from verify.notation.operators import condition

THEOREMS = ("existence", "stability", "bifurcation", "invariant")
# Where "only if" fails, the statement holds, and so its opposite fails.
OPPOSITES = {
    "none": "at least one",
    "locally stable": "unstable",
    "globally stable": "unstable",
    "unstable": "locally stable",
    "forward": "backward",
    "backward": "forward",
}


def disagreement(context: Context, result: Result) -> str | None:
    claim, model = context.claim, context.paper.model_of(context.claim)
    if result.verdict != Verdict.REFUTED or claim.kind not in THEOREMS or not model.is_ordinary or not result.witness:
        return None
    from verify.audit.witness import Case, objection  # NumPy is slow to load

    statement = "invariant" if claim.kind == "invariant" else words(context)
    hypotheses: list[Condition] = [*model.region.hypotheses, *context.conditions(claim.given)]
    hypotheses += [Compare(x, ">=" if x in context.analysis.model.may_be_zero else ">") for x in model.parameters]
    if claim.kind != "bifurcation":  # which sets a rate free
        hypotheses += [Compare(x, "=", value) for x, value in context.paper.values(claim.scenario, model).items()]
    if claim.iff and result.directions[0].verdict == Verdict.REFUTED:
        hypotheses += context.conditions(claim.iff)
    elif claim.iff:
        statement = OPPOSITES.get(statement, "")
        hypotheses.append(negation(all_of(context.conditions(claim.iff))))
    free, bounds = None, []
    with suppress(UndeterminedError):
        free = list(context.analysis.point(DISEASE_FREE).coordinates.values())
    if claim.kind == "invariant":
        bounds = [c for index, node in context.items() for c in comparisons(condition(context.value(node, index)))]
    about_free = claim.at == DISEASE_FREE and claim.kind == "stability"
    said = objection(
        Case(
            statement,
            model.rate,
            model.parameters,
            model.infected,
            list(map(to_sympy, hypotheses)),
            list(map(to_sympy, context.analysis.model.state_assumptions)),
            result.witness,
            None if about_free else dict(model.boundaries).get(str(claim.at), ()),
            free,
            bool(model.disease_free),
            list(map(to_sympy, bounds)),
        )
    )
    return said and f"a counterexample was derived, but an independent check of it disagrees: {said}"
