"""What keeps a guess from becoming an accusation: other fair readings, and what a paper takes for granted."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace

from sympy import Add, S

from verify.algebra.calculus import symbols_of
from verify.algebra.checker import Proved
from verify.algebra.conditions import Compare, mentioned
from verify.algebra.decide import Effort, find_point
from verify.claims.auditing import disagreement
from verify.claims.context import Context
from verify.claims.judging import FAULTS, holds, judge
from verify.claims.ledger import Ledger
from verify.claims.results import Query, Result, Verdict
from verify.dynamics.analysis import Analysis
from verify.dynamics.equilibria import disease_free, equilibrium
from verify.dynamics.flows import conserved, flows
from verify.dynamics.model import ENDEMIC
from verify.dynamics.nextgeneration import unlisted_carriers
from verify.notation.operators import condition
from verify.notation.parser import parse_name
from verify.notation.writing import latex, plain
from verify.papers.loading import amount
from verify.papers.schema import THEOREM_KINDS
from verify.papers.scope import R_0


def fairly_judged(ledger: Ledger, index: int) -> Result:
    context = ledger.context(index)
    claim = context.claim
    others = (ledger.context(index, other) for other in claim.readings())
    if claim.guess:
        return _guessed(context, others)
    result = judge(context)
    uncertain = ""
    if claim.alternatives:
        if len(verdicts := {result.verdict, *(judge(other).verdict for other in others)}) > 1:
            said = ", ".join(sorted(verdicts))
            uncertain = f"its fair readings disagree ({said}): {claim.doubt or 'say which is meant'}"
    elif claim.doubt and result.vacuous:
        uncertain = f"as it was read, no values satisfy its hypotheses: {claim.doubt}"
    if result.verdict == Verdict.UNDECIDED and claim.hint and claim.hint.point:
        result = _at_hint(context, claim.hint.point) or result
    if claim.doubt and not claim.alternatives and result.verdict.is_finding:
        uncertain = f"it fails as it was read, but that reading is uncertain: {claim.doubt}"
    if not uncertain and (bounds := _modest(context, result)):
        given = [*claim.given, *map(plain, bounds)]
        again = judge(replace(context, claim=claim.model_copy(update={"given": given})))
        if again.verdict == Verdict.REFUTED:
            result = replace(again, claim=claim)
        else:
            uncertain = f"no counterexample has {' and '.join(f'${latex(one)}$' for one in bounds)}, which may be meant"
    if uncertain and result.verdict != Verdict.REFUTED:
        return Result(claim, Verdict.UNDECIDED, uncertain)
    if reason := _misgiving(context, result):
        return Result(claim, Verdict.UNDECIDED, reason)
    if uncertain:
        query = Query(claim.reading or claim.doubt or "the first of its readings is meant", result)
        return Result(claim, Verdict.UNDECIDED, uncertain, query=query)
    return result


def _modest(context: Context, result: Result) -> list[Compare]:
    """A factor that only ever modifies a rate, as in sigma*beta, is likely at most 1, though a document may not say so.

    These are such bounds, if the counterexample to a theorem that was read from a document breaks one."""
    model, witness = context.analysis.model, result.witness or {}
    if (
        result.verdict != Verdict.REFUTED
        or context.claim.kind not in THEOREM_KINDS
        or not context.paper.data.paper.read_from
    ):
        return []
    terms = [
        term
        for rate in model.rates
        for flow in flows(rate, frozenset(model.states))
        for term in Add.make_args(flow.as_numer_denom()[0].expand())
    ]
    products = [symbols_of(term) & {*model.parameters} for term in terms]
    shares = [
        x
        for x in model.parameters
        if (own := [one - {x} for one in products if x in one])
        and all(any(x not in other and one & other for other in products) for one in own)
    ]
    return [Compare(x, "<=", S.One) for x in shares] * any(x in witness and witness[x] > 1 for x in shares)


def _guessed(context: Context, others: Iterable[Context]) -> Result:
    """A guess can only be confirmed, so no time goes into a counterexample."""
    result = holds(context)
    if result and all(map(holds, others)) and not _misgiving(context, result):
        return result
    return Result(context.claim, Verdict.UNDECIDED, str(context.claim.guess))


def _misgiving(context: Context, result: Result) -> str | None:
    for misgiving in (_free_total, _counters, _carriers, _other_convention, _starting_region, disagreement):
        with suppress(*FAULTS):
            if reason := misgiving(context, result):
                return reason
    return None


def _at_hint(context: Context, point: dict[str, str]) -> Result | None:
    """A counterexample among the points with these values is one to the whole claim."""
    given = [*context.claim.given, *(f"{parse_name(name)} = {plain(amount(value))}" for name, value in point.items())]
    result = judge(replace(context, claim=context.claim.model_copy(update={"given": given})))
    return (
        replace(result, grounds=replace(result.grounds, used_hint=True)) if result.verdict == Verdict.REFUTED else None
    )


def _free_total(context: Context, result: Result) -> str | None:
    """A paper whose population is constant means one size for it, which its equations alone do not give."""
    model = context.analysis.model
    totals = [total for total in conserved(model) if mentioned(*model.state_assumptions).isdisjoint(total.free_symbols)]
    if (
        result.verdict != Verdict.REFUTED
        or not totals
        or set(result.witness or ()).isdisjoint([*model.states, *model.stars.values()])
    ):
        return None
    if model.disease_free:
        choices = [[Compare(total, "=", disease_free(model).of(total)) for total in totals]]
    else:
        sizes = [x for x in model.parameters if x.name[0] in "NKHM"]
        choices = [[Compare(total, "=", size) for total in totals] for size in (S.One, *sizes[:3])]
        choices += [[Compare(total, "=", size) for total, size in zip(totals, sizes, strict=False)]] * (len(totals) > 1)
    for levels in choices:
        if holds(
            replace(context, analysis=Analysis(replace(model, assumptions=(*model.assumptions, *levels)))), Effort.QUICK
        ):
            said = " and ".join(f"${latex(level)}$" for level in levels)
            return f"it holds only where {said}, which the model leaves open; say so with the model's `assume` key"
    return None


def _counters(context: Context, result: Result) -> str | None:
    """A state that only counts, such as the dead, never comes to rest. A paper's equilibria leave it out."""
    model, claim = context.analysis.model, context.claim
    counters = [x for x in model.uninfected if all(x not in symbols_of(rate) for rate in model.rates)]
    if not counters or not (result.vacuous or claim.kind in ("existence", "stability")):
        return None
    kept = {x: rate for x, rate in model.rate.items() if x not in counters}
    point = tuple((x, value) for x, value in model.disease_free if x in kept)
    smaller = replace(model, states=tuple(kept), rates=tuple(kept.values()), disease_free=point)
    if isinstance(find_point(smaller.region.where(*equilibrium(smaller, ENDEMIC).conditions), Effort.QUICK), Proved):
        return None
    other = judge(replace(context, analysis=Analysis(smaller), effort=Effort.PROOF))
    if (other.verdict, other.vacuous) == (result.verdict, result.vacuous):
        return None
    names = ", ".join(f"${latex(x)}$" for x in counters)
    return f"{names} only counts, and never comes to rest; if its equation is left out, the claim is {other.verdict}"


def _carriers(context: Context, result: Result) -> str | None:
    """A paper may count as infected a state, such as one from which people relapse, that the file does not."""
    model = context.analysis.model
    if not result.verdict.is_finding or model.new_infections or not (carriers := unlisted_carriers(model)):
        return None
    infected = tuple(x for x in model.states if x in (*model.infected, *carriers))
    if not holds(replace(context, analysis=Analysis(replace(model, infected=infected)))):
        return None
    names = ", ".join(f"${latex(x)}$" for x in carriers)
    return f"it holds if {names}, from which infection returns, counts as infected; say so with the `infected` key"


def _other_convention(context: Context, result: Result) -> str | None:
    """The derived R_0 of a host and a vector has a square root, which many papers leave out."""
    if result.verdict == Verdict.REFUTED and R_0 in context.scope.usage.names - context.bound.keys():
        radius = context.analysis.radius()
        if (
            radius.is_Pow
            and radius.exp == S.Half
            and holds(replace(context, analysis=context.analysis.taking({("r0",): radius.base})), Effort.QUICK)
        ):
            return "it holds if $R_0$ is taken without its square root; bind the paper's own $R_0$ with `defines`"
    return None


def _starting_region(context: Context, result: Result) -> str | None:
    """States in `given` mean the equilibrium's coordinates, where a paper may have meant the initial ones."""
    if result.vacuous and context.claim.kind == "stability" and "global" in context.claim.formulas[0]:
        stated = (condition(context.scope.read(text)) for text in context.claim.given)
        if not mentioned(*stated).isdisjoint(context.analysis.model.states):
            return "the equilibrium itself fails `given`; global stability is judged from every positive state"
    return None
