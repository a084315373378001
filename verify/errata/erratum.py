"""A paper's erratum: a summary, the corrections with the gravest first, the queries, and appendices."""

from collections.abc import Mapping, Sequence

from verify.claims.results import Report, Verdict
from verify.errata.appendices import appendices
from verify.errata.blocks import Document, Figure, Paragraph, Part, line, paragraph, prose
from verify.errata.corrections import Corrections
from verify.errata.ordering import Tier, ordered
from verify.errata.reading import Reading
from verify.errata.summary import TITLES, provenance, summary
from verify.errata.systems import citation

INTRODUCTIONS = {
    Tier.SLIP: "Each is a line of working whose outcome holds all the same, or on which no result was found to depend.",
    Tier.QUERY: "Each of these is wrong under its likeliest reading, but that reading is not certain. None is counted "
    "as an error.",
}


def erratum(report: Report, figures: Mapping[str, Figure], examples: Sequence[Figure]) -> Document:
    findings, cited = ordered(report), report.paper.data.paper
    corrections = Corrections(Reading(report), findings, figures)
    parts = [Part("Summary", tuple(summary(corrections)))]
    for tier, title in TITLES.items():
        if entries := [corrections.entry(finding) for finding in findings if finding.tier == tier]:
            verdicts = tuple(dict.fromkeys(verdict for entry in entries for verdict in entry.verdicts))
            lead = [paragraph(INTRODUCTIONS[tier])] if tier in INTRODUCTIONS else []
            parts.append(Part(title, (*lead, *entries), verdicts))
    is_cited = bool(cited.authors or cited.venue or cited.year or cited.doi)
    opening = (*[Paragraph(citation(report.paper))] * is_cited, Paragraph(provenance(report), aside=True))
    totals = report.totals | {Verdict.CONFIRMED: len(corrections.confirmed)}
    totals[Verdict.UNDECIDED] += sum(result.vacuous for result in report.results)  # they are listed with those
    heading = line("Errata for “" if report.findings else "Check of “", prose(report.paper.title), "”")
    return Document(heading, opening, (*parts, *appendices(corrections, examples)), tuple(totals.items()))
