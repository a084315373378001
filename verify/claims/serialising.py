"""Results as JSON, format 1. docs/commands.md lists the fields."""

from typing import Any

from verify.algebra.numbers import Point
from verify.claims.results import Report, Result
from verify.notation.writing import plain

FORMAT = 1


def report_json(report: Report) -> dict[str, Any]:
    data = report.paper.data
    return {
        "file": report.paper.file,
        "title": report.paper.title,
        "totals": {str(verdict): count for verdict, count in report.totals.items()},
        "vacuous": sum(result.vacuous for result in report.results),
        "queries": len(report.queries),
        "claims": [result_json(result) for result in report.results],
        "notes": [
            {"model": n.model, "topic": n.topic, "text": n.text, "witness": _point(n.witness)} for n in report.notes
        ],
        "unchecked": [one.model_dump() for one in data.unchecked],
    }


def result_json(result: Result) -> dict[str, Any]:
    grounds = result.grounds
    return {
        "id": result.id,
        "kind": result.claim.kind,
        "where": result.claim.where,
        "file": result.file,
        "line": result.line,
        "page": result.claim.page,
        "element": result.claim.element,
        "at": result.claim.at,
        "verdict": str(result.verdict),
        "vacuous": result.vacuous,
        "reason": str(result.fault or result.reason) or None,
        **_error(result),
        "query": result.query and {"reading": result.query.reading, **_error(result.query.finding)},
        "follows_from": list(result.follows_from),
        "rests_on": list(result.rests_on),
        "directions": {d.name: {"verdict": str(d.verdict), "witness": _point(d.witness)} for d in result.directions},
        "grounds": {
            "methods": list(grounds.methods),
            "certificate": list(grounds.certificate),
            "substitution": _point(grounds.substitution),
            "relies_on": list(grounds.relies_on),
            "used_hint": grounds.used_hint,
        },
    }


def _error(result: Result) -> dict[str, Any]:
    """The fields that a finding and a query share."""
    repair, evidence = result.repair, result.evidence
    return {
        "entries": [list(entry) for entry in result.entries],
        "derived": result.derived and result.derived.text,
        "witness": _point(result.witness),
        "values": evidence
        and {"printed": plain(evidence.printed), "true": plain(evidence.true), "of": evidence.subject or None},
        "repair": repair.printed if repair and not repair.given else None,
        "correction": repair and {"words": repair.words, "printed": repair.printed, "given": list(repair.given)},
        "remarks": list(result.remarks),
    }


def _point(point: Point | None) -> dict[str, str] | None:
    return None if point is None else {symbol.name: plain(value) for symbol, value in point.items()}
