"""The five papers' confirmed equalities, as specimens to plant errors in.

The engine reads their formulas and writes out their shorthand. The models and the numerics are the tests' own.
"""

from collections.abc import Iterator
from functools import cache, partial
from pathlib import Path
from random import Random

from sympy import Expr

from tests.support.five_models import FIVE
from tests.support.numerics import Point
from tests.support.specimens import Specimen, draws, points
from tests.support.terms import Term, from_node, from_sympy, make, value
from verify.claims.context import Context
from verify.claims.judging import judge
from verify.claims.ledger import Ledger
from verify.claims.results import Result, Verdict
from verify.drafting.loading import load
from verify.papers.paper import Paper
from verify.papers.schema import Claim

DERIVATIONS = Path(__file__).parents[1] / "derivations"
KINDS = (
    "r0", "next-generation", "equilibrium", "jacobian", "charpoly", "eigenvalues", "derivative", "formula", "relation",
)  # fmt: skip


def _is_plain_equality(claim: Claim) -> bool:
    """Under hypotheses, random points could not tell whether an edit changes anything."""
    conditional = claim.given or claim.iff or claim.scenario or claim.variables
    return claim.kind in KINDS and claim.compare == "=" and not conditional


def _verdicts(paper: Paper) -> tuple[Result, ...]:
    """Of the equalities and of what binds a name, without the cost of their repairs."""
    results: list[Result] = []
    ledger = Ledger(paper, results)
    for index, claim in enumerate(paper.claims):
        needed = claim.defines or _is_plain_equality(claim)
        results.append(judge(ledger.context(index)) if needed else Result(claim, Verdict.UNDECIDED))
    return tuple(results)


@cache
def _written_out(read: partial, name: str) -> Term:
    meaning = read(name)
    if not isinstance(meaning, Expr):
        raise NotImplementedError("a name for a matrix")
    return from_sympy(meaning)


def _shorthand(read: partial, name: str, point: Point) -> object:
    term = _written_out(read, name)
    if term.text == name:
        raise KeyError(name)
    return value(term, point)


def paper_specimens() -> Iterator[Specimen]:
    for (stem, model), system in FIVE.items():
        paper = load(DERIVATIONS / f"{stem}.toml")
        results = _verdicts(paper)
        drawn = draws(system, Random(0), endemic=True)
        for index, result in enumerate(results):
            is_right = result.verdict == Verdict.CONFIRMED and _is_plain_equality(result.claim)
            if not is_right or paper.model_of(result.claim).name != model:
                continue
            context = Ledger(paper, results).context(index)
            shorthand = partial(_shorthand, partial(Context.read, context))
            try:
                terms = [from_node(context.tree(k)) for k in range(len(result.claim.formulas))]
                term = make("list", *terms) if isinstance(result.claim.printed, list) else terms[0]
                at = points(system, drawn, result.claim.at, shorthand)
                specimen = Specimen(f"{stem} {result.id}", paper, results[:index], term, at)
                if specimen.is_right(term):
                    yield specimen
            except NotImplementedError:
                continue  # inequalities, and operators that the tests' numerics lack
