"""From a claim in its context to a verdict, whatever its kind."""

from contextlib import suppress
from dataclasses import replace
from itertools import chain

from verify.algebra.decide import TOO_LARGE, Effort
from verify.algebra.polynomials import TooLargeError
from verify.claims.circular import informative
from verify.claims.context import Context
from verify.claims.kinds import boundedness, equilibria, formulas, further, linearisation, reproduction, theorems
from verify.claims.kinds.equivalence import equivalence
from verify.claims.kinds.extended import judge_extended, quasi_forms
from verify.claims.kinds.kind import Kind
from verify.claims.kinds.solutions import on_solution, peak_forms
from verify.claims.premises import under_hypotheses, where_r0_counts
from verify.claims.results import Formula, Result, Verdict, formula
from verify.dynamics.model import DISEASE_FREE, UndeterminedError
from verify.notation.operators import ShapeError
from verify.notation.tree import FormulaError, Node
from verify.notation.writing import written

KINDS: dict[str, Kind] = formulas.KINDS | equilibria.KINDS | linearisation.KINDS | reproduction.KINDS | theorems.KINDS
FAULTS = (FormulaError, ShapeError, UndeterminedError, TooLargeError, ArithmeticError)


def judge(context: Context) -> Result:
    if doubt := context.analysis.model.doubt:
        return Result(context.claim, Verdict.UNDECIDED, f"in the model, {doubt}")
    result = where_r0_counts(context, _judge)
    with suppress(FormulaError):
        if result.verdict.is_finding and (doubt := context.scope.usage.doubt):
            return Result(context.claim, Verdict.UNDECIDED, doubt)
    return result


def _judge(context: Context) -> Result:
    claim, kind = context.claim, KINDS[context.claim.kind]
    try:
        with context.blaming(claim.formulas[0] if len(claim.formulas) == 1 else ""):
            if boundedness.is_claimed(claim):
                return boundedness.judge(context, _judge)
            if not kind.words:
                for index in range(len(claim.formulas)):
                    context.scope.value(context.tree(index), claim.formulas[index])
            return (
                _by_right_sides(context)
                if context.analysis.model.is_ordinary
                else judge_extended(context, _by_right_sides)
            )
    except FormulaError as error:
        return Result(claim, Verdict.ILL_FORMED, error.message, fault=error)
    except (UndeterminedError, ArithmeticError) as error:
        return Result(claim, Verdict.UNDECIDED, str(error) or "a quantity that the claim needs has no value")
    except TooLargeError:
        return Result(claim, Verdict.UNDECIDED, TOO_LARGE)


def _by_right_sides(context: Context) -> Result:
    claim, kind = context.claim, KINDS[context.claim.kind]
    if kind.words and (phrase := theorems.words(context)) in further.ARGUMENTS:
        return further.judge_further(context, phrase)
    if claim.kind in ("relation", "formula", "value") and (result := on_solution(context, kind)):
        return result
    if claim.iff:
        return equivalence(context)
    if kind.judge:
        return kind.judge(context)
    assert kind.statement
    try:
        return context.judge(kind.statement)
    except UndeterminedError:
        if (claim.kind, claim.at) == ("equilibrium", DISEASE_FREE) and (
            result := further.without_disease_free(context)
        ):
            return result
        raise


def holds(context: Context, effort: Effort = Effort.PROOF, **changes: object) -> Result | None:
    """The result of the claim with some keys changed, if that is confirmed, and not for want of any point."""
    context = replace(context, claim=context.claim.model_copy(update=changes), effort=effort)
    result = judge(under_hypotheses(context) if "given" in changes else context)
    return result if result.verdict == Verdict.CONFIRMED and not result.vacuous else None


def trees(context: Context) -> tuple[Node | None, ...]:
    found: list[Node | None] = [None] * len(context.claim.formulas)
    for index in range(len(found)):
        with suppress(FormulaError):
            found[index] = context.tree(index)
    return () if KINDS[context.claim.kind].words or boundedness.is_claimed(context.claim) else tuple(found)


def right_form(context: Context, result: Result) -> Formula | None:
    """The printed formula if it is right; otherwise the first candidate that is confirmed when pasted in its place."""
    with suppress(*FAULTS):
        if KINDS[context.claim.kind].words or context.claim.iff:
            return None
        names = context.scope.vocabulary.names
        if result.verdict == Verdict.CONFIRMED:
            printed = tuple(map(context.tree, range(len(context.claim.formulas))))
            tree = printed[0] if len(printed) == 1 else Node("tuple", "", printed)
            return formula(tree, names, context.value(tree))
        calls = {  # a function of a state is written with its argument: T(I)
            Node("name", name): Node("call", name, tuple(Node("name", x) for x in definition.arguments))
            for name, definition in context.paper.definitions[context.analysis.model.name].items()
            if definition.arguments
        }
        calls |= {
            Node("name", x.name): Node("call", "lag", (written(lag.state), written(lag.delay)))
            for x, lag in context.scope.usage.lags.items()
        }
        candidates = chain(peak_forms(context), quasi_forms(context), KINDS[context.claim.kind].right_forms(context))
        forms = (informative(context, form) for form in candidates)
        for tree in (form.replaced(calls) for form in forms if form):
            if holds(context, printed=formula(tree, names).text):
                return formula(tree, names, context.read(formula(tree, names).text))
    return None
