"""What a claim's hypotheses mean for its model, and what its use of R_0 takes for granted."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from verify.algebra.calculus import substitute
from verify.algebra.checker import truth
from verify.algebra.conditions import AllOf, Compare, Condition, mentioned, substituted
from verify.algebra.numbers import Evaluator
from verify.algebra.polynomials import TooLargeError
from verify.algebra.sampling import exponent_symbols
from verify.claims.context import Context
from verify.claims.results import Result, Verdict, noted
from verify.dynamics.model import DISEASE_FREE, UndeterminedError
from verify.dynamics.narrowing import narrowed
from verify.notation.operators import ShapeError, condition, scalar
from verify.notation.parser import parse
from verify.notation.tree import FormulaError, Node
from verify.notation.writing import latex
from verify.papers.scope import R_0

FAULTS = (FormulaError, ShapeError, UndeterminedError, TooLargeError, ArithmeticError)


def under_hypotheses(context: Context) -> Context:
    """The context whose model knows what `given` and the scenario say of its state space."""
    claim, model = context.claim, context.analysis.model
    if not (claim.given or claim.scenario):
        return context
    known: list[Condition] = [Compare(x, "=", v) for x, v in context.paper.values(claim.scenario, model).items()]
    apart = replace(context)
    for text in claim.given:
        with suppress(*FAULTS):
            if not _names(context, text) & {R_0, context.threshold}:  # which would be worked out too early
                one = condition(apart.scope.read(text))
                if claim.kind == "stability":  # an equilibrium on an invariant plane is meant within that plane
                    one = substituted(one, {star: x for x, star in model.stars.items()})
                known += one.members if isinstance(one, AllOf) else [one]
    with suppress(*FAULTS):
        model = narrowed(_with_exponents(context, known).analysis.model, tuple(known))
    return (
        context
        if model is context.analysis.model
        else replace(context, analysis=replace(context.analysis, model=model))
    )


def _names(context: Context, *texts: str) -> set[str]:
    return {node.text for text in texts for node in parse(text, context.scope.vocabulary).walk()}


def _with_exponents(context: Context, known: list[Condition]) -> Context:
    """Whether I^p has a derivative at 0 depends on p. If the model does not say, what the claim says of p is used."""
    model = context.analysis.model
    exponents = exponent_symbols(model.rates) & set(model.parameters)
    with suppress(*FAULTS):
        if not exponents or context.analysis.jacobian(DISEASE_FREE):
            return context
    known = [one for one in known if mentioned(one) <= exponents]
    values = {c.left: c.right for c in known if isinstance(c, Compare) and c.operator == "=" and c.left in exponents}
    rates = tuple(substitute(rate, values) for rate in model.rates)
    model = replace(model, rates=rates, assumptions=tuple(dict.fromkeys((*model.assumptions, *known))))
    return replace(context, analysis=replace(context.analysis, model=model))


def where_r0_counts(context: Context, judge: Callable[[Context], Result]) -> Result:
    """A claim in terms of R_0 is not about values at which that is no reproduction number, such as a negative one."""
    result = judge(context)
    if result.verdict != Verdict.REFUTED or result.witness is None:
        return result
    claim, needed, circular = context.claim, [], False
    with suppress(*FAULTS):
        name = context.threshold or R_0
        if R_0 in context.scope.usage.names - context.bound.keys() or (
            context.scope.is_derived(R_0) and R_0 in _names(context, *claim.given, *claim.iff)
        ):
            split = context.analysis.split()
            needed = [*context.analysis.point(DISEASE_FREE).conditions, *split.requirements * split.admissible]
        elif (assumed := name in _names(context, *claim.given, *claim.iff)) or name in context.scope.usage.names:
            needed, circular = (
                [Compare(scalar(context.there(context.scope.evaluate(Node("name", name)))), ">=")],
                not assumed,
            )
    if not any(_fails(one, result) for one in needed):
        return result
    again = judge(replace(context, granted=tuple(needed)))
    said = " and ".join(f"${latex(one)}$" for one in needed)
    if again.vacuous and claim.scenario:  # the paper's own values are such
        return result
    if again.verdict == Verdict.CONFIRMED and (again.vacuous or circular):
        return Result(
            claim, Verdict.UNDECIDED, f"it fails only where $R_0$ is no reproduction number, which needs {said}"
        )
    remark = f"it is judged where $R_0$ is a reproduction number, which needs {said}"
    return noted(again, remark)


def _fails(condition: Condition, result: Result) -> bool:
    with suppress(ArithmeticError, KeyError):
        return truth(condition, Evaluator(result.witness or {})) is False
    return False
