"""Claims on R_0 and on the matrices behind it. Unless the model fixes the split, any admissible one counts."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

from sympy import S

from verify.algebra import matrices
from verify.algebra.calculus import parts, symbols_of
from verify.algebra.checker import Refuted, refutation
from verify.algebra.conditions import Compare, Obligation, Region, any_of
from verify.algebra.decide import Effort, decide, proves
from verify.algebra.matrices import Rows
from verify.algebra.numbers import RealRoot
from verify.algebra.sampling import height
from verify.algebra.signs import is_wide
from verify.claims.context import Context, Statement, exact_value
from verify.claims.kinds.formulas import compact_form, matrix_checks, scalar_check
from verify.claims.kinds.kind import Kind
from verify.claims.results import Evidence, Result, Verdict, noted
from verify.dynamics.analysis import Link
from verify.dynamics.model import UndeterminedError
from verify.dynamics.nextgeneration import Split, convention, default_split, is_fair, other_splits
from verify.notation.operators import entrywise, matrix, scalar
from verify.notation.tree import FormulaError, Node

MAX_SPLITS = 256
UPSTREAM = ("rate", "coordinate", "F", "V", "V^-1", "FV^-1")
NEEDS_KEY = "fix the split with the model's `new_infections` key"


def _radius_statement(context: Context, split: Split | None = None) -> Statement:
    radius, split = (split.radius, split) if split else (context.analysis.radius(), context.analysis.split())
    hypotheses = [*split.region.hypotheses, *(split.requirements if split.admissible else ())]
    check = scalar_check(context, radius)
    if radius.is_Pow and radius.exp.is_Rational and radius.exp.p == 1:
        check = replace(check, targets=(radius, radius.base))
    return Statement([check], hypotheses, convention(context.analysis.model, split))


def _judge_r0(context: Context) -> Result:
    model, result = context.analysis.model, context.judge(_radius_statement)
    replaced = any(link[0] != "rate" for link in context.analysis.taken)
    if result.verdict == Verdict.CONFIRMED or replaced or not any(other_splits(model)):
        return result
    if result.witness is not None and default_split(model).admissible and (moved := _wrong_threshold(context, result)):
        return moved
    splits = list(islice(other_splits(model), MAX_SPLITS + 1))
    doubt = len(splits) > MAX_SPLITS
    for other in _under_other_splits(context, splits, result.obligations[0].region):
        if other.verdict == Verdict.CONFIRMED and not other.vacuous:
            return other
        doubt |= other.verdict == Verdict.UNDECIDED
    if result.verdict != Verdict.REFUTED:
        return result
    if doubt:
        reason = f"the formula may belong to another split into F and V; {NEEDS_KEY}"
        return Result(context.claim, Verdict.UNDECIDED, reason)
    return noted(result, "no other admissible split gives the printed formula either")


def _under_other_splits(context: Context, splits: list[Split], region: Region) -> Iterator[Result]:
    """The verdict under each admissible split for which the printed value can be an eigenvalue of FV^-1 at all."""
    printed, default = scalar(context.value(context.only())), context.analysis.radius()
    for split in splits:
        pencil = matrices.determinant(entrywise(lambda f, v: f - printed * v, split.f, split.v))
        with suppress(UndeterminedError):
            excluded = isinstance(decide(Obligation(region, Compare(pencil, "=")), Effort.QUICK), Refuted)
            if not excluded and is_fair(context.analysis.model, split):
                result = context.judge(partial(_radius_statement, split=split))
                squared = split.radius != default and proves(
                    region, Compare(split.radius, "=", default**2), Effort.QUICK
                )
                yield noted(result, "this is a host-vector number without its square root") if squared else result


def _wrong_threshold(context: Context, result: Result) -> Result | None:
    """All admissible splits agree on which side of 1 the number lies. A formula that does not is wrong for each."""
    radius, printed = context.analysis.radius(), scalar(context.value(context.only()))
    region, witness = result.obligations[0].region, dict(result.witness or {})
    remark = "the formula puts the threshold 1 in the wrong place, so it is right for no split"
    same_side = any_of([Compare((radius - 1) * (printed - 1), ">"), Compare(radius, "=", printed)])
    exact = witness.keys() >= set(context.analysis.model.parameters)  # an enclosed root is left out
    if exact and refutation(Obligation(region, same_side), witness, ""):
        return noted(result, remark)
    free = [x for x in context.analysis.model.parameters if x in symbols_of(radius)]
    slices = [[Compare(y, "=", v) for y, v in witness.items() if y != x and v.is_Rational] for x in free[:6]]
    for fixed in slices + [[]] * (not is_wide(radius)):
        found = decide(
            Obligation(region.where(*fixed, Compare(radius, "=", S.One)), Compare(printed, "=", S.One)),
            min(context.effort, Effort.PROOF),
        )
        if isinstance(found, Refuted):
            if found.near or height(found.point) > 2 * height(witness) + 20:
                return noted(result, remark)
            point = context.witness(found.point)
            return noted(replace(result, witness=point, evidence=Evidence(exact_value(printed, point), S.One)), remark)
    return None


def _radius_forms(context: Context) -> Iterator[Node]:
    radius = context.analysis.radius()
    if any(isinstance(part, RealRoot) for part in parts(radius)):
        return
    # A paper that prints no root is given the right number in its own convention.
    if (
        radius.is_Pow
        and radius.exp.is_Rational
        and radius.exp.p == 1
        and not any("sqrt" in text or "1/2" in text for text in context.claim.formulas)
    ):
        yield compact_form(context, radius.base)
    yield compact_form(context, radius)


def _generation_matrix(context: Context, split: Split) -> Rows:
    claim, analysis = context.claim, context.analysis
    model = analysis.model
    rows = context.states(claim.order, model.infected)
    columns = context.states(claim.columns, rows)
    states = list(dict.fromkeys([*model.infected, *rows, *columns]))
    if len(states) > len(model.infected):
        # Other states have no new infections, and their part of V comes from the Jacobian.
        n, jacobian = len(model.infected), matrices.block(analysis.jacobian("disease-free"), model.indices(states))
        f = tuple(
            tuple(split.f[i][j] if max(i, j) < n else S.Zero for j in range(len(states))) for i in range(len(states))
        )
        v = tuple(
            tuple(split.v[i][j] if max(i, j) < n else -e for j, e in enumerate(row)) for i, row in enumerate(jacobian)
        )
        taken = {name: value for name, value in analysis.taken.get(("whole",), {}).items() if len(value) == len(states)}
        split = replace(split, f=taken.get("F", f), v=taken.get("V", v))
        analysis = replace(analysis, taken={(name,): value for name, value in taken.items()})
    return matrices.block(
        analysis.generation_matrix(str(claim.of), split),
        *([states.index(x) for x in chosen] for chosen in (rows, columns)),
    )


def _matrix_statement(context: Context, split: Split | None = None) -> Statement:
    split = context.analysis.split(split or _papers_split(context))
    return Statement(
        matrix_checks(context, _generation_matrix(context, split)),
        split.region.hypotheses,
        convention(context.analysis.model, split)[:1],
    )


def _matching_split(context: Context) -> tuple[Split, Result] | None:
    model, quick = context.analysis.model, replace(context, effort=Effort.QUICK)
    for split in (default_split(model), *islice(other_splits(model), 64)):
        with suppress(ArithmeticError):
            result = quick.judge(partial(_matrix_statement, split=split))
            if result.verdict == Verdict.CONFIRMED and (split == default_split(model) or is_fair(model, split)):
                return split, result
    return None


def _papers_split(context: Context) -> Split:
    """The split that the paper's own F shows; its V must go with that."""
    model = context.analysis.model
    if model.new_infections is None and context.claim.of != "F":
        for other in islice((c for c in context.relatives("next-generation") if c.claim.of == "F"), 2):
            with suppress(FormulaError, ValueError):
                if match := _matching_split(other):
                    return match[0]
    return default_split(model)


def _judge_matrix(context: Context) -> Result:
    model = context.analysis.model
    result = context.judge(_matrix_statement)
    fixed = model.new_infections is not None or (
        context.claim.of != "F" and any(c.claim.of == "F" for c in context.relatives("next-generation"))
    )
    if result.verdict != Verdict.REFUTED or fixed or context.analysis.taken or not (match := _matching_split(context)):
        return result
    split, other = match
    if context.claim.of != "F" and any(one.progression for one in split.inflows):
        return Result(
            context.claim,
            Verdict.UNDECIDED,
            f"this is right only if {convention(context.analysis.model, split)[0]}; {NEEDS_KEY}",
        )
    return other


def _matrix_links(context: Context) -> dict[Link, Any]:
    claim, model = context.claim, context.analysis.model
    rows = context.states(claim.order, model.infected)
    columns, states = context.states(claim.columns, rows), list(dict.fromkeys([*model.infected, *rows]))
    if set(rows) != set(states) or set(columns) != set(states):
        return {}
    printed = matrix(context.value(context.only()))
    whole = tuple(tuple(printed[rows.index(x)][columns.index(y)] for y in states) for x in states)
    return {(claim.of,): matrices.block(whole, range(len(model.infected))), ("whole",): {claim.of: whole}}


KINDS = {
    "r0": Kind(
        _radius_statement,
        _judge_r0,
        _radius_forms,
        lambda context: {("r0",): scalar(context.value(context.only()))},
        (*UPSTREAM, "r0"),
    ),
    "next-generation": Kind(
        _matrix_statement,
        _judge_matrix,
        lambda context: [compact_form(context, _generation_matrix(context, _papers_split(context)))],
        _matrix_links,
        UPSTREAM,
    ),
}
