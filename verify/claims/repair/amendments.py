"""The natural repairs of a false theorem. One is offered only if the theorem is then proved."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import islice

from sympy import Add, Expr, Mul, S, Symbol

from verify.algebra.calculus import KINKED, branches, parts, substitute
from verify.algebra.checker import truth
from verify.algebra.compact import inequality, length
from verify.algebra.conditions import Compare, Condition, all_of, comparisons, from_sympy, substituted
from verify.algebra.decide import Effort, proves
from verify.algebra.numbers import Evaluator
from verify.algebra.signs import signs_of
from verify.claims.context import Context
from verify.claims.judging import FAULTS, KINDS, holds
from verify.claims.kinds.theorems import words
from verify.claims.results import Repair, Result, Verdict
from verify.dynamics.equilibria import disease_free
from verify.dynamics.flows import flows
from verify.dynamics.model import DISEASE_FREE, Model
from verify.dynamics.nextgeneration import default_split
from verify.dynamics.stability import at_threshold, centre_coefficient, criterion
from verify.notation.operators import condition
from verify.notation.parser import parse
from verify.notation.printing import to_latex, to_plain
from verify.notation.tree import Node
from verify.notation.writing import latex, plain

WEAKER = {"globally stable": "locally stable", "exactly one": "at least one"}
OPPOSITE = {
    "locally stable": "unstable",
    "unstable": "locally stable",
    "forward": "backward",
    "backward": "forward",
    "none": "at least one",
    "at least one": "none",
}
LONGEST_HYPOTHESIS = 70  # symbols


def amendment(context: Context, result: Result) -> Repair | None:
    claim = context.claim
    with suppress(*FAULTS):
        if claim.iff:
            return _of_equivalence(context, result)
        for said, printed, given in _proposals(context, result):
            if holds(context, Effort.QUICK, printed=printed, given=given):
                return Repair(printed, said, given=tuple(given) if given != claim.given else ())
    return None


def _of_equivalence(context: Context, result: Result) -> Repair | None:
    claim = context.claim
    if claim.kind == "relation" and any(node.text == "hurwitz" for node in context.only().walk()):
        right = [
            plain(replace(c, left=context.compact(c.left)))
            for c in comparisons(condition(context.value(context.only())))
        ]
        if holds(context, iff=right):
            shown = ", ".join(f"${to_latex(parse(text, context.scope.vocabulary))}$" for text in right)
            return Repair(claim.printed, f"the criterion should be {shown}", given=(*claim.given, *right))
    if result.directions[0].verdict == Verdict.CONFIRMED:
        return Repair(claim.printed, '"if and only if" should be "if"', given=(*claim.given, *claim.iff))
    return None


def _proposals(context: Context, result: Result) -> Iterator[tuple[str, str | list[str], list[str]]]:
    claim = context.claim
    changed = list(_changed_hypotheses(context))
    yield from ((said, claim.printed, given) for said, given, strict in changed if strict)
    phrase = words(context) if KINDS[claim.kind].words else ""
    if phrase in OPPOSITE:
        yield f'"{phrase}" should be "{OPPOSITE[phrase]}"', OPPOSITE[phrase], claim.given
    for lead, hypothesis in islice(_further_hypotheses(context, phrase), 8):
        if _excludes(context, hypothesis, result):
            yield (
                f"it holds under the further hypothesis {lead}${latex(hypothesis)}$",
                claim.printed,
                [*claim.given, plain(hypothesis)],
            )
    if phrase in WEAKER and not claim.reading:
        yield f'"{phrase}" should be "{WEAKER[phrase]}"', WEAKER[phrase], claim.given
    yield from ((said, claim.printed, given) for said, given, strict in changed if not strict)


def _changed_hypotheses(context: Context) -> Iterator[tuple[str, list[str], bool]]:
    """Each inequality made strict, and each one reversed."""
    given = context.claim.given
    for k, text in enumerate(given):
        node = parse(text, context.scope.vocabulary).bare
        if node.shape == "relation" and node.text[0] in "<>" and len(node.children) == 2:
            for operator in [node.text[0]] * (len(node.text) == 2) + [{"<": ">", ">": "<"}[node.text[0]]]:
                new = Node("relation", operator, node.children)
                said = f"${to_latex(node)}$ should be ${to_latex(new)}$"
                yield (
                    said,
                    [*given[:k], to_plain(new, context.scope.vocabulary.names), *given[k + 1 :]],
                    operator == node.text[0],
                )


def _excludes(context: Context, hypothesis: Condition, result: Result) -> bool:
    """Whether the counterexample is ruled out, without which no proof is worth trying."""
    with suppress(*FAULTS, KeyError):
        return truth(condition(context.read(plain(hypothesis))), Evaluator(result.witness or {})) is not True
    return False


def _further_hypotheses(context: Context, phrase: str) -> Iterator[tuple[str, Condition]]:
    model, at = context.analysis.model, context.claim.at
    if not phrase:
        return
    if threshold := context.threshold:
        dies_out = phrase == "none" or (
            (at == DISEASE_FREE) == (phrase != "unstable") and context.claim.kind == "stability"
        )
        yield "", Compare(Symbol(threshold), "<" if dies_out else ">", S.One)
    found: list[tuple[str, Condition]] = []
    with suppress(*FAULTS):
        backward = phrase in ("backward", "unstable")
        found.append(
            (
                f"of a {'backward' if backward else 'forward'} bifurcation, " * (context.claim.kind != "bifurcation"),
                inequality(at_threshold(model, centre_coefficient(model)) * (1 if backward else -1), model.region),
            )
        )
    with suppress(*FAULTS):
        found += [("", one) for one in _never_switches(model)]
    with suppress(*FAULTS):
        if (worst := _worst_case(model)) != model:
            found.append(("", Compare(context.compact(default_split(worst).radius, False), "<", S.One)))
    with suppress(*FAULTS):
        if phrase == "locally stable":
            region = context.region()
            margins = [
                m
                for m in criterion(model, str(at), region).margins
                if not proves(region, Compare(m, ">"), Effort.QUICK)
            ]
            found += (
                [("", all_of(inequality(m, model.region) for m in margins))]
                if margins and sum(map(length, margins)) < 400
                else []
            )
    found += [("", Compare(x, "=")) for x in model.parameters if x in model.may_be_zero]
    yield from (
        one for one in found if sum(length(c.left) + length(c.right) for c in comparisons(one[1])) <= LONGEST_HYPOTHESIS
    )


def _never_switches(model: Model) -> Iterator[Condition]:
    """That the first regime of a piecewise model holds even if a state takes the whole population."""
    for kink in (part for part in parts(*model.rates) if isinstance(part, KINKED)):
        whole = dict.fromkeys(model.states, disease_free(model).of(Add(*model.states)))
        bounds = (substituted(c, whole) for c in comparisons(from_sympy(branches(kink)[0][1])))
        yield all_of(c for c in bounds if not proves(model.region, c, Effort.QUICK))


def _worst_case(model: Model) -> Model:
    """The model with nothing that saturates: no brake on a gain of the infected, and no loss but the linear ones."""
    states = frozenset(model.states)

    def unsaturated(flow: Expr) -> Expr:
        if flow.could_extract_minus_sign():
            return (
                flow
                if set(Mul.make_args(flow)) & states
                and len([f for f in Mul.make_args(flow) if model.states_in(f)]) == 1
                else S.Zero
            )
        brakes = [
            f
            for f in Mul.make_args(flow)
            if f.is_Pow and f.exp.is_negative and substitute(f.base, dict.fromkeys(states, S.Zero)) != 0
        ]
        return flow / Mul(*(f for f in brakes if model.states_in(f) and f.base.as_coeff_Add()[0] == 1))

    rates = {x: Add(*map(unsaturated, flows(model.rate[x], states))) for x in model.infected}
    same = all(signs_of(rate - model.rate[x], model.region) == {0} for x, rate in rates.items())
    return model if same else replace(model.with_rates(rates), new_infections=None)
