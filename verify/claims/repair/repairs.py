"""The fewest edits that make a printed formula right. Numbers propose them, and a proof accepts them."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice, pairwise

from verify.algebra.calculus import by_name
from verify.algebra.conditions import ZERO, Region, comparisons, mentioned
from verify.algebra.decide import Effort
from verify.algebra.signs import signs_of
from verify.claims.context import Check, Context
from verify.claims.judging import FAULTS, KINDS, holds, trees
from verify.claims.repair.edits import TYPO, Edit, Editor, applied, are_compatible
from verify.claims.repair.estimates import Estimates, generic_point
from verify.claims.repair.pool import names_in_reach
from verify.claims.repair.proposals import by_value, meanings, paths, renamings
from verify.claims.repair.relations import other_relations
from verify.claims.results import Repair, Result, Verdict
from verify.notation.operators import condition
from verify.notation.tree import FormulaError
from verify.papers.scope import UndefinedNameError

MAX_PROOFS = 10


def repair(context: Context, result: Result) -> Repair | None:
    refuted = result.verdict == Verdict.REFUTED
    proposals = islice(_for_refuted(context, result), MAX_PROOFS) if refuted else _for_ill_formed(context, result)
    with suppress(*FAULTS):
        for edits in filter(are_compatible, proposals):
            texts = [
                applied(text, [s for e in edits if e.index == k for s in e.splices])
                for k, text in enumerate(context.claim.formulas)
            ]
            printed = texts[0] if isinstance(context.claim.printed, str) else texts
            mended = replace(context, claim=context.claim.model_copy(update={"printed": printed}))
            if (proved := holds(mended, Effort.PROOF if refuted else Effort.QUICK)) and not _says_nothing(mended):
                return Repair(
                    printed,
                    "; ".join(dict.fromkeys(edit.words for edit in edits)),
                    tuple(filter(None, trees(mended))),
                    tuple((edit.index, span) for edit in edits for span in edit.marks),
                    obligations=proved.obligations,
                    is_typo=context.claim.kind != "value" and len(edits) < 3 and all(e.cost <= TYPO for e in edits),
                )
    return None


def _says_nothing(context: Context) -> bool:
    """Whether a relation has come to compare a thing with itself."""
    relations = [tree.bare for tree in trees(context) if tree and tree.bare.shape == "relation"]
    if context.claim.kind == "relation" and len(context.claim.formulas) == len(relations) == 1:
        bounds = (one for one in comparisons(condition(context.value(relations[0]))) if one.operator != "=")
        if any(signs_of(one.difference, context.analysis.model.region) == ZERO for one in bounds):
            return True
    return any(left.bare == right.bare for tree in relations for left, right in pairwise(tree.children))


def _estimates(context: Context, checks: Sequence[Check], region: Region) -> Iterator[Estimates]:
    model = context.analysis.model
    goals = (check.goal for check in checks)
    symbols = {*model.parameters, *model.states, *model.stars.values(), *mentioned(*region.hypotheses, *goals)}
    if (point := generic_point(region, by_name(symbols), 1)) is not None:
        # Where either sign of ± may hold, one of them is right at the point, and mends the formula there.
        for sign in (1, -1) if context.scope.usage.both_signs else (1,):
            yield Estimates(context if sign == context.sign else replace(context, sign=sign), point)


def _for_refuted(context: Context, result: Result) -> Iterator[Sequence[Edit]]:
    claim, statement = context.claim, KINDS[context.claim.kind].statement
    if statement is None or not result.obligations:
        return
    if claim.kind == "value" and result.derived:
        right = result.derived.tree.children if result.derived.tree.shape == "tuple" else [result.derived.tree]
        wrong = [
            (item, new)
            for k, (item, new) in enumerate(zip(context.items(), right, strict=True))
            if not result.entries or (1, k + 1) in result.entries
        ]
        yield [Editor(claim.formulas[k], k).renaming([(node,)], new) for (k, node), new in wrong]
        return
    checks = statement(context).checks
    for estimates in _estimates(context, checks, result.obligations[0].region):
        yield from by_value(estimates, checks)
    if claim.kind == "relation":
        yield from other_relations(context)


def _for_ill_formed(context: Context, result: Result) -> Iterator[Sequence[Edit]]:
    fault = result.fault
    if fault is None or fault.text not in context.claim.formulas:
        return
    index = context.claim.formulas.index(fault.text)
    if isinstance(fault, UndefinedNameError):
        yield from _for_undefined(context, fault, index)
    elif fault.message.startswith(("this bracket", "this brace")) and len(fault.text) < 3_000:
        yield from _for_bracket(fault, index)


def _for_undefined(context: Context, fault: FormulaError, index: int) -> Iterator[Sequence[Edit]]:
    names = {name for k in range(len(context.claim.formulas)) for name in context.tree(k).names}
    unknown = {name for name in names if not context.scope.vocabulary.resolve(name)} - {"e"} or {"e"}
    if len(unknown) > 1:
        return
    name, editor = min(unknown), Editor(fault.text, index)
    removals = [
        [edit]
        for path in paths(context.tree(index))
        if path[-1].span == fault.span and path[-1].shape == "name"
        for need, part in ((1, path), (0, path[:-1] if len(path) > 1 and path[-2].shape == "signed" else path))
        for edit in editor.removals(part, 1, need)
    ]
    computed = _by_meaning(context, name)
    if computed is None:
        yield from (renamings(context, name, new) for new in names_in_reach(context)[:80])
    yield from (edits for edits in computed or () if len({edit.words for edit in edits}) == 1)
    yield from removals
    yield from (edits for edits in computed or () if len({edit.words for edit in edits}) > 1)


def _by_meaning(context: Context, name: str) -> list[Sequence[Edit]] | None:
    """What an undefined name stands for, with the edits that the formula needs besides. None if values cannot tell."""
    claim, statement = context.claim, KINDS[context.claim.kind].statement
    if statement is None:
        return None
    found: list[Sequence[Edit]] = []
    with suppress(*FAULTS):
        readable = replace(context, claim=claim.model_copy(update={"define": claim.define | {name: "7/5"}}))
        stated = statement(readable)
        region = readable.region(*(check.goal for check in stated.checks), hypotheses=stated.hypotheses)
        for estimates in _estimates(readable, stated.checks, region):
            for new, renamed in islice(meanings(estimates, stated.checks, name), 3):
                found += (
                    [*renamings(context, name, new), *rest] for rest in islice(by_value(renamed, stated.checks), 3)
                )
        exact = claim.kind not in ("relation", "value", "charpoly", "polynomial", "r0") and claim.compare == "="
        return found if found or exact else None
    return None


def _for_bracket(fault: FormulaError, index: int) -> Iterator[Sequence[Edit]]:
    text, (start, end) = fault.text, fault.span
    bracket = text[end - 1 : end]
    yield [Edit(1, "a bracket has no partner and should not be there", ((fault.span, ""),), (), index)]
    partner = {"(": ")", "[": "]", "{": "}", ")": "(", "]": "[", "}": "{"}.get(bracket, "")
    closes = bracket in "([{"
    partner = (
        ("\\right" if closes else "\\left") * text.startswith(("\\left", "\\right"), start)
        + "\\" * (text[end - 2 : end - 1] == "\\")
        + partner
    )
    pattern = r"(?<=[\w)\]}])(?![\w^])" if closes else r"(?<![\w\\^])(?=[\w(\[\\])"
    places = [m.start() for m in re.finditer(pattern, text) if (m.start() > start) == closes]
    for at in (places[::-1] if closes else places)[:80]:
        yield [
            Edit(
                1,
                f"{'a closing' if closes else 'an opening'} bracket is missing",
                (((at, at), partner),),
                (),
                index,
            )
        ]
