"""Sorts a report's findings by what they cost the paper, and numbers the corrections."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum

from verify.claims.results import Report, Result, Verdict


class Tier(Enum):
    THEOREM = "theorem"
    RESULT = "result"
    SLIP = "slip"
    QUERY = "query"


@dataclass(frozen=True)
class Finding:
    result: Result  # of a query, as it is read
    tier: Tier
    number: int | None  # queries are numbered apart; None for a theorem that fails only through other errors
    causes: tuple[Result, ...]
    effects: tuple[Result, ...]


def ordered(report: Report) -> list[Finding]:
    """Each root cause, each theorem that fails, and then the queries. The rest are `effects` of their causes."""
    found = {result.id: result.as_read for result in report.results if result.as_read.verdict.is_finding}
    queried = {result.id for result in report.results if result.query}
    causes = {
        key: tuple(found[c] for c in result.follows_from if c in found and c != key) for key, result in found.items()
    }
    causes = {key: tuple(c for c in own if not causes[c.id]) for key, own in causes.items()}
    effects = {key: tuple(r for r in found.values() if any(c.id == key for c in causes[r.id])) for key in found}
    tiers = {
        key: Tier.QUERY if key in queried else _tier(report, result, effects[key])
        for key, result in found.items()
        if (result.claim.is_theorem and key not in queried) or not causes[key]
    }
    findings: list[Finding] = []
    for tier in Tier:
        first = len(findings) if tier == Tier.QUERY else 0
        for key in sorted((key for key in tiers if tiers[key] == tier), key=lambda key: bool(causes[key])):
            number = None if causes[key] else 1 + sum(finding.number is not None for finding in findings[first:])
            findings.append(Finding(found[key], tier, number, causes[key], effects[key]))
    return findings


def corrections(report: Report) -> list[Finding]:
    return [finding for finding in ordered(report) if finding.number and finding.tier != Tier.QUERY]


def _tier(report: Report, result: Result, effects: Iterable[Result]) -> Tier:
    if result.claim.is_theorem:
        return Tier.THEOREM
    return Tier.SLIP if all(_is_harmless(report, one) for one in (result, *effects)) else Tier.RESULT


def _is_harmless(report: Report, result: Result) -> bool:
    """A step towards something that was confirmed all the same, or a restated equation or sum that stands alone."""
    claim = result.claim
    sound = [other.claim for other in report.results if other.verdict == Verdict.CONFIRMED and not other.vacuous]
    if claim.is_theorem:
        return False
    if claim.step_of:
        return any(other.id == claim.step_of for other in sound)
    if claim.kind == "next-generation":
        return any(other.kind == "r0" and other.model == claim.model for other in sound)
    states = {x.name for x in report.paper.model_of(claim).states}
    restated = claim.kind == "derivative" and {term.strip("$ ") for term in str(claim.of).split("+")} <= states
    return restated and claim.compare == "=" and not (claim.defines or claim.statement or report.paper.drafted)
