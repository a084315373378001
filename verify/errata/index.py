"""The index over several errata. What it needs of a report is plain data, so that a long run can keep it as JSON."""

from collections.abc import Mapping, Sequence
from dataclasses import astuple
from typing import Any

from verify.claims.results import Report, Verdict
from verify.errata import statements
from verify.errata.blocks import (
    Bullets,
    Code,
    Document,
    Entry,
    Line,
    Link,
    Math,
    Paragraph,
    Part,
    Table,
    line,
    math,
    paragraph,
    sentence,
)
from verify.errata.ordering import corrections, falls
from verify.errata.reading import Reading, place
from verify.errata.summary import CONVERTED, MEANING, written_by
from verify.errata.systems import citation

HEADINGS = ("Confirmed", "Refuted", "Ill-formed", "Undecided", "Corrections")
FURTHER = ("Vacuous", "Built on an error", "Queries")  # shown only if there are any
KEY = (
    "An ill-formed statement cannot be judged as printed. An error that carries over to later lines is one correction."
)


def _packed(text: Line) -> list[list[str]]:
    return [["str", one] if isinstance(one, str) else [type(one).__name__, *astuple(one)] for one in text]


def _unpacked(data: Sequence[Sequence[str]]) -> Line:
    makers: dict[str, Any] = {"str": str, Math.__name__: math, Code.__name__: Code, Link.__name__: Link}
    return tuple(makers[kind](*fields) for kind, *fields in data)


def index_entry(report: Report, name: str) -> dict[str, Any]:
    """`name` is the stem of the paper's document."""
    reading = Reading(report)
    resting = sum(bool(r.rests_on) and not (r.right_once_mended or r.vacuous) for r in report.results)
    false = [result for result in report.results if result.verdict == Verdict.REFUTED and falls(result)]
    return {
        "name": name,
        "citation": _packed(citation(report.paper)),
        "converted": report.paper.data.paper.converted,
        "counts": [*report.totals.values(), len(corrections(report))],
        "further": [sum(r.vacuous for r in report.results), resting, len(report.queries)],
        "false": [_packed(sentence(place(result), ": ", statements.in_full(reading, result))) for result in false],
    }


def index(entries: Sequence[Mapping[str, Any]]) -> Document:
    rows, papers = [], []
    further = [k for k in range(len(FURTHER)) if any(entry.get("further", (0, 0, 0))[k] for entry in entries)]
    headings = [*HEADINGS, *(FURTHER[k] for k in further)]
    for entry in entries:
        link, false = line(Link(entry["name"], entry["name"])), tuple(map(_unpacked, entry["false"]))
        more = entry.get("further", (0, 0, 0))
        counts = [entry["counts"][0] - more[0] - more[1], *entry["counts"][1:], *(more[k] for k in further)]
        rows.append((link, *(line(str(count)) for count in counts)))
        fallen = (Paragraph(line("These do not hold as stated:"), leads=True), Bullets(false)) * bool(false)
        papers.append(Entry(link, (Paragraph(_unpacked(entry["citation"]), leads=bool(false)), *fallen)))
    table = Table((("Paper", 0.18), *((heading, round(0.81 / len(headings), 3)) for heading in headings)), tuple(rows))
    warning = [Paragraph(line(CONVERTED), aside=True)] * any(entry["converted"] for entry in entries)
    parts = (Part("The papers", tuple(papers)),)
    return Document(line("Errata"), (paragraph(written_by(), ". ", MEANING, " ", KEY), table, *warning), parts)
