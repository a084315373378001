"""A paper's claims in order, each in the light of those before it."""

import sys
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from sympy import Expr

from verify.claims.doubts import fairly_judged
from verify.claims.groups import for_general_size
from verify.claims.judging import FAULTS, KINDS, right_form, trees
from verify.claims.ledger import Ledger
from verify.claims.repair.causes import Causes
from verify.claims.repair.explaining import explained
from verify.claims.results import Note, Report, Result, Verdict
from verify.dynamics.balance import negative_states, unbalanced_flows
from verify.dynamics.model import Model
from verify.notation.operators import scalar
from verify.papers.paper import Paper
from verify.papers.scope import Scope, definitions_of

RECURSION_LIMIT = 20_000  # formulas are walked recursively, and their nesting is bounded


def check_paper(paper: Paper, only: Collection[str] | None = None) -> Report:
    return Report(
        paper, tuple(r for r in check_claims(paper, only) if only is None or r.id in only), model_notes(paper)
    )


def model_notes(paper: Paper) -> tuple[Note, ...]:
    """Each remark once, under the first model that calls for it."""
    notes: dict[str, Note] = {}
    for name, model in paper.models.items():
        with suppress(*FAULTS):
            for text, point in negative_states(model):
                notes.setdefault(text, Note(name, "negative state", text, point))
        with suppress(*FAULTS):
            for text in () if model.extras.lags else unbalanced_flows(model, _shorthand_elsewhere(paper, model)):
                notes.setdefault(text, Note(name, "unbalanced flow", text))
    return tuple(notes.values())


def _shorthand_elsewhere(paper: Paper, model: Model) -> dict[Expr, Expr]:
    """The parameters of a model that the paper defines under another, or in a claim, and what they stand for."""
    tables = [*paper.definitions.values(), definitions_of(paper.data.define)]
    known = dict.fromkeys(x for other in paper.models.values() for x in other.parameters)
    found: dict[Expr, Expr] = {}
    for claim in paper.claims:
        with suppress(*FAULTS):
            tables.append(definitions_of(claim.define))
    for table in tables:
        for x in (x for x in model.parameters if x.name in table and x not in found):
            with suppress(*FAULTS):
                found[x] = scalar(Scope(None, [y for y in known if y.name not in table], (), table).read(x.name))
    return found


def check_claims(paper: Paper, only: Collection[str] | None = None, done: Sequence[Result] = ()) -> Iterator[Result]:
    return (result for result in check_in_steps(paper, only, done) if not result.provisional)


def check_in_steps(
    paper: Paper,
    only: Collection[str] | None,
    done: Sequence[Result],
    judged: Callable[[Ledger, int], Result] = fairly_judged,
) -> Iterator[Result]:
    """A result for each claim after those that are `done`. A finding or query comes first as a provisional one, with
    just its verdict, which so survives if the search for its right form, cause and repair has to be stopped.

    With `only`, the run ends at the last claim named. Earlier ones are checked too, since they may be its causes,
    but theorems among them, which cause nothing, are passed over.
    """
    sys.setrecursionlimit(max(sys.getrecursionlimit(), RECURSION_LIMIT))
    results = list(done)
    causes = Causes(Ledger(paper, results))
    last = max((i for i, claim in enumerate(paper.claims) if only is None or claim.id in only), default=-1)
    for index in range(len(done), last + 1):
        claim, context = paper.claims[index], causes.ledger.context(index)
        passed_over = only is not None and claim.id not in only and KINDS[claim.kind].words
        result = (
            Result(claim, Verdict.UNDECIDED, "it was not selected")
            if passed_over
            else for_general_size(paper, index, judged(causes.ledger, index))
        )
        result = _placed(paper, index, replace(result, trees=trees(context)))
        if result.query:
            finding = _placed(paper, index, replace(result.query.finding, trees=result.trees))
            result = replace(result, query=replace(result.query, finding=finding))
        if result.as_read.verdict.is_finding and not result.groups:
            yield replace(result, provisional=True)
            result = explained(causes, index, result)
        elif result.verdict == Verdict.CONFIRMED:
            rests_on, survives = causes.beneath(index)
            result = replace(result, derived=right_form(context, result), rests_on=rests_on, right_once_mended=survives)
        results.append(result)
        yield result


def abandoned(paper: Paper, index: int, reason: str) -> Result:
    """The result of a claim whose check had to be stopped."""
    return _placed(paper, index, Result(paper.claims[index], Verdict.UNDECIDED, reason, abandoned=True))


def _placed(paper: Paper, index: int, result: Result) -> Result:
    claim = paper.claims[index]
    if paper.drafted:
        file = str(Path(paper.file).parent / claim.source) if claim.source else paper.file
        return replace(result, claim=claim, file=file, line=claim.line)
    return replace(result, claim=claim, file=paper.file, line=paper.lines[index])
