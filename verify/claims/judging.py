"""From a claim in its context to a verdict, whatever its kind."""

from contextlib import suppress
from dataclasses import replace

from verify.algebra.decide import TOO_LARGE, Effort
from verify.algebra.polynomials import TooLargeError
from verify.claims.circular import informative
from verify.claims.context import Context
from verify.claims.kinds import equilibria, formulas, linearisation, reproduction, theorems
from verify.claims.kinds.equivalence import equivalence
from verify.claims.kinds.kind import Kind
from verify.claims.results import Formula, Result, Verdict, formula
from verify.dynamics.model import UndeterminedError
from verify.notation.operators import ShapeError
from verify.notation.tree import FormulaError, Node
from verify.papers.schema import THEOREM_KINDS

KINDS: dict[str, Kind] = formulas.KINDS | equilibria.KINDS | linearisation.KINDS | reproduction.KINDS | theorems.KINDS
FAULTS = (FormulaError, ShapeError, UndeterminedError, TooLargeError, ArithmeticError)


def judge(context: Context) -> Result:
    claim, kind = context.claim, KINDS[context.claim.kind]
    try:
        with context.blaming(claim.formulas[0] if len(claim.formulas) == 1 else ""):
            if not kind.words:
                for index in range(len(claim.formulas)):
                    context.scope.value(context.tree(index), claim.formulas[index])
            features = context.analysis.model.extras.features
            if features and claim.kind in (*THEOREM_KINDS, "dulac"):
                raise UndeterminedError(f"no theorem is known here for a model with {features[0]}")
            if claim.iff:
                return equivalence(context)
            if kind.judge:
                return kind.judge(context)
            assert kind.statement
            return context.judge(kind.statement)
    except FormulaError as error:
        return Result(claim, Verdict.ILL_FORMED, error.message, fault=error)
    except (UndeterminedError, ArithmeticError) as error:
        return Result(claim, Verdict.UNDECIDED, str(error) or "a quantity that the claim needs has no value")
    except TooLargeError:
        return Result(claim, Verdict.UNDECIDED, TOO_LARGE)


def holds(context: Context, effort: Effort = Effort.PROOF, **changes: object) -> Result | None:
    """The result of the claim with some keys changed, if that is confirmed, and not for want of any point."""
    result = judge(replace(context, claim=context.claim.model_copy(update=changes), effort=effort))
    return result if result.verdict == Verdict.CONFIRMED and not result.vacuous else None


def trees(context: Context) -> tuple[Node | None, ...]:
    found: list[Node | None] = [None] * len(context.claim.formulas)
    for index in range(len(found)):
        with suppress(FormulaError):
            found[index] = context.tree(index)
    return () if KINDS[context.claim.kind].words else tuple(found)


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
        forms = (informative(context, form) for form in KINDS[context.claim.kind].right_forms(context))
        for tree in (form.replaced(calls) for form in forms if form):
            if holds(context, printed=formula(tree, names).text):
                return formula(tree, names, context.read(formula(tree, names).text))
    return None
