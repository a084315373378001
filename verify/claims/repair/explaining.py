"""What comes with a finding: a fair counterexample, the right form, the root cause, and what is true instead."""

from dataclasses import replace

from verify.claims.context import Context
from verify.claims.judging import KINDS, right_form
from verify.claims.repair.amendments import Amendments
from verify.claims.repair.causes import Causes, is_same_line
from verify.claims.repair.repairs import repair
from verify.claims.repair.witnesses import in_feasible_region, with_its_rivals
from verify.claims.results import Query, Result, Verdict


def explained(causes: Causes, index: int, result: Result) -> Result:
    """For a finding or a query. What is right for someone who believes a queried formula falls only if that does."""
    finding = _explained(causes, index, result.as_read)
    if result.query:
        return replace(result, query=replace(result.query, finding=finding), follows_from=finding.follows_from)
    queries = [causes.ledger.results[causes.position[root]].query for root in finding.follows_from]
    if not queries or not queries[0] or not all(queries):
        return finding
    return Result(
        finding.claim,
        Verdict.UNDECIDED,
        f"it fails only through {' and '.join(finding.follows_from)}, whose reading is uncertain",
        trees=finding.trees,
        follows_from=finding.follows_from,
        query=Query(queries[0].reading, finding),
        file=finding.file,
        line=finding.line,
    )


def _explained(causes: Causes, index: int, result: Result) -> Result:
    context, earlier = causes.ledger.context(index), causes.ledger.results
    claim, has_rival = context.claim, False
    if result.verdict == Verdict.REFUTED:
        result, rivals = with_its_rivals(context, in_feasible_region(context, result))
        has_rival = any(rival.stable for rival in rivals)
    if claim.compare not in ("<", ">"):  # nothing is less than its own value
        result = replace(result, derived=right_form(context, result))
    follows_from, is_sound = causes.of(index, result, has_rival)
    result = replace(result, follows_from=follows_from, right_once_mended=is_sound)
    # A line that is right as another quantity is needed as it stands: what it is called is wrong.
    if is_sound or any(
        one.verdict == Verdict.CONFIRMED and one.claim.of != claim.of and is_same_line(one.claim, claim)
        for one in earlier[-8:]
    ):
        return result
    if _is_editable(context, result) and (mended := repair(context, result)):
        return replace(result, repair=mended)
    if result.verdict != Verdict.REFUTED or not (_is_statement(context) or claim.is_theorem):
        return result
    amendments = Amendments(context, result, earlier, has_rival)
    mended = amendments.best()
    return replace(result, repair=mended, remarks=() if mended else tuple(amendments.remarks()))


def _is_editable(context: Context, result: Result) -> bool:
    """A formula that renders a sentence is the transcriber's, so that no edit of it would mend the paper."""
    claim = context.claim
    rendered = (claim.kind == "relation" or claim.is_theorem) and claim.statement and claim.reading and not claim.doubt
    return not (KINDS[claim.kind].words or claim.iff or (rendered and result.verdict == Verdict.REFUTED))


def _is_statement(context: Context) -> bool:
    """Whether it can hold under other hypotheses, as an identity cannot."""
    claim = context.claim
    if claim.kind == "relation" and not claim.iff:
        return any(node.bare.text != "=" for _, node in context.items())
    return bool(KINDS[claim.kind].words or claim.iff or claim.compare != "=")
