"""Sorts a report's findings by what they cost the paper, and numbers the corrections."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

from verify.claims.results import Report, Result, Verdict


class Tier(Enum):
    THEOREM = "theorem"
    RESULT = "result"
    PROOF = "proof"  # a step without which the proof of a true statement is void
    STEP = "step"  # towards a statement that is false or open
    SLIP = "slip"
    QUERY = "query"


@dataclass(frozen=True)
class Finding:
    """A root cause."""

    result: Result  # of a query, as it is read
    tier: Tier
    number: int  # queries are numbered apart
    effects: tuple[Result, ...]


def ordered(report: Report) -> list[Finding]:
    """The gravest first, and the queries last. A cause is as grave as the gravest of its effects."""
    found = {result.id: result.as_read for result in report.results if result.as_read.verdict.is_finding}
    queried = {result.id for result in report.results if result.query}
    roots = [key for key, result in found.items() if not any(c in found and c != key for c in result.follows_from)]
    effects = {key: tuple(r for r in found.values() if key in r.follows_from and r.id not in roots) for key in roots}
    tiers = {
        key: Tier.QUERY
        if key in queried
        else min((_tier(report, r) for r in (found[key], *effects[key]) if r.id not in queried), key=list(Tier).index)
        for key in roots
    }
    findings: list[Finding] = []
    for tier in Tier:
        first = len(findings) if tier == Tier.QUERY else 0
        keys = [key for key in roots if tiers[key] == tier]
        for key in sorted(keys, key=lambda key: _rank(found[key], effects[key]) if tier == Tier.RESULT else 0):
            findings.append(Finding(found[key], tier, len(findings) - first + 1, effects[key]))
    return findings


def corrections(report: Report) -> list[Finding]:
    return [finding for finding in ordered(report) if finding.tier != Tier.QUERY]


def falls(result: Result) -> bool:
    """Whether a theorem is lost. One that is right once an earlier formula is corrected is not."""
    return result.claim.is_theorem and not result.right_once_mended


def _rank(result: Result, effects: Sequence[Result]) -> int:
    """What readers take from a paper comes first: its R_0, and its numbers."""
    kinds = {one.claim.kind for one in (result, *effects)}
    return 0 if "r0" in kinds else 1 if "value" in kinds or result.claim.scenario else 2


def _tier(report: Report, result: Result) -> Tier:
    claim = result.claim
    sound = [other.claim for other in report.results if other.verdict == Verdict.CONFIRMED and not other.vacuous]
    if claim.is_theorem:
        return Tier.THEOREM if falls(result) else Tier.RESULT
    if claim.step_of:
        theorem = next((other for other in sound if other.id == claim.step_of), None)
        return Tier.STEP if not theorem else Tier.SLIP if _mends_the_proof(result, theorem.given) else Tier.PROOF
    if claim.kind == "next-generation":
        harmless = any(other.kind == "r0" and other.model == claim.model for other in sound)
    else:  # an equation or a sum of equations that is restated, and stands alone
        states = {x.name for x in report.paper.model_of(claim).states}
        restated = claim.kind == "derivative" and {term.strip("$ ") for term in str(claim.of).split("+")} <= states
        drafted = report.paper.drafted or report.paper.data.paper.read_from
        harmless = restated and claim.compare == "=" and not (claim.defines or claim.statement or drafted)
    return Tier.SLIP if harmless else Tier.RESULT


def _mends_the_proof(step: Result, hypotheses: Sequence[str]) -> bool:
    """Whether the step can be put right where it stands, under no hypothesis that the theorem lacks."""
    claim, repair = step.claim, step.repair
    if repair and repair.given:
        return {_bare(text) for text in repair.given} <= {_bare(text) for text in (*claim.given, *hypotheses)}
    return bool(repair or step.right_once_mended or (step.derived and claim.compare == "="))


def _bare(text: str) -> str:
    return "".join(text.strip("$").split())
