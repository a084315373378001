"""A paper's erratum. The gravest findings come first."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

from verify.claims.results import Report, Result, Verdict
from verify.errata import evidence, statements
from verify.errata.blocks import (
    Block,
    Bullets,
    Document,
    Entry,
    Figure,
    Line,
    Paragraph,
    Part,
    Strong,
    Table,
    capitalised,
    counted,
    flat,
    joined,
    line,
    paragraph,
    prose,
    sentence,
    sentences,
)  # fmt: skip
from verify.errata.corrections import Corrections, remarks
from verify.errata.ordering import Tier, ordered
from verify.errata.reading import Reading, model_name, place, within
from verify.errata.systems import citation, systems

TIERS = {
    Tier.THEOREM: ("Theorems and conclusions that need correction", ""),
    Tier.RESULT: ("Results and steps that need correction", ""),
    Tier.SLIP: (
        "Slips that change no conclusion",
        "Each is a line of working whose outcome holds all the same, or on which no result was found to depend.",
    ),
    Tier.QUERY: (
        "Queries to the authors",
        "Each of these is wrong under its likeliest reading, but that reading is not certain. None is counted as an "
        "error.",
    ),
}
R0 = prose("the printed $R_0$")
CONVERTED = (
    "The check ran on text converted from a PDF, and on a transcription of that text. A wrong formula may therefore be "
    "a fault of the conversion and not of the paper: please compare each item with the published version."
)
DRAFTED = (
    "The statements were read from the manuscript by a program. Please compare each item with the place that it cites."
)
MEANING = (
    "Each statement was derived anew from the model's equations by computer algebra. “Confirmed” means proved for all "
    "values that the statement allows. A counterexample is exact, and can be checked by substitution."
)


def erratum(report: Report, figures: Mapping[str, Figure], examples: Sequence[Figure]) -> Document:
    reading, findings, data = Reading(report), ordered(report), report.paper.data
    corrections = Corrections(reading, findings, figures)
    confirmed = [result for result in report.results if result.verdict == Verdict.CONFIRMED]
    parts = [
        Part("Summary", tuple(_summary(corrections))),
        Part("The model", (*systems(report.paper), *_notes(report))),
    ]
    for tier, (title, introduction) in TIERS.items():
        entries = [corrections.entry(finding) for finding in findings if finding.tier == tier]
        verdicts = tuple(dict.fromkeys(verdict for entry in entries for verdict in entry.verdicts))
        parts.append(Part(title, (*[paragraph(introduction)] * bool(introduction and entries), *entries), verdicts))
    theorems = _by_place(result for result in confirmed if result.claim.is_theorem or not result.trees)
    parts += [
        Part("Likely conversion damage", tuple(_damage(report))),
        Part("Not decided", tuple(_undecided(reading)), (Verdict.UNDECIDED,)),
        Part("The numerical examples, run again", tuple(examples)),
        Part(
            "Theorems and conclusions confirmed",
            tuple(
                Entry(where, tuple(_theorems(corrections, alike)), (Verdict.CONFIRMED,))
                for where, alike in theorems.items()
            ),
            (Verdict.CONFIRMED,),
        ),
        Part("Formulas and steps confirmed", tuple(_confirmed(reading, confirmed)), (Verdict.CONFIRMED,)),
        Part("Not checked", tuple(_unchecked(report))),
    ]
    cited = data.paper.authors or data.paper.venue or data.paper.year or data.paper.doi
    opening = map(Paragraph, filter(None, [citation(report.paper) if cited else (), prose(data.paper.note or "")]))
    heading = line("Errata for “" if report.findings else "Check of “", prose(report.paper.title), "”")
    return Document(heading, tuple(opening), tuple(part for part in parts if part.blocks), tuple(report.totals.items()))


def _tally(corrections: Corrections) -> Line:
    report = corrections.reading.report
    totals, total = report.totals, len(report.results)
    if not total:
        return line("The paper file holds no statement to check.")
    phrases = {
        Verdict.CONFIRMED: ("is confirmed", "are confirmed"),
        Verdict.REFUTED: ("does not hold", "do not hold"),
        Verdict.ILL_FORMED: ("cannot be judged as printed",) * 2,
        Verdict.UNDECIDED: ("was not decided", "were not decided"),
    }
    counts = joined(counted(totals[verdict], *words) for verdict, words in phrases.items() if totals[verdict])
    roots, found = len(corrections.numbers), len(report.findings)
    causes = line(
        f"the {found} findings come down to {counted(roots, 'correction')}, since some errors carry over to later lines"
    )
    asked = f"there {counted(len(report.queries), 'query', 'queries')} to the authors"
    return sentences(
        sentence(f"of the {counted(total, 'statement')} checked, ", counts),
        sentence(causes) if roots < found else (),
        sentence(asked.replace(" ", " is " if len(report.queries) == 1 else " are ", 1)) if report.queries else (),
    )


def _by_place(results: Iterable[Result]) -> dict[Line, list[Result]]:
    places: dict[Line, list[Result]] = {}
    for result in results:
        places.setdefault(place(result), []).append(result)
    return places


def _gist(corrections: Corrections, results: Sequence[Result]) -> Line:
    """What these statements say, with the corrections that concern them. Many that stand are only counted."""

    def remark(*alike: Result) -> Line:
        steps = corrections.faulty_steps(*alike)
        if alike[0].verdict.is_finding:
            return line(" (", corrections.cited(alike), ")")
        if alike[0].vacuous:
            return line(" (only vacuously: no values satisfy its hypotheses)")
        return line(" (for its proof, see ", steps, ")") if steps else ()

    if len(results) > 4 and all(one.verdict == Verdict.CONFIRMED and not one.vacuous for one in results):
        return line(f"{len(results)} statements, listed below", remark(*results))
    reading = corrections.reading
    said = (line(statements.in_words(reading, one) if one.claim.is_theorem else R0, remark(one)) for one in results)
    return joined(dict.fromkeys(said), "; ", "; ")


def _summary(corrections: Corrections) -> Iterator[Block]:
    report = corrections.reading.report
    yield Paragraph(_tally(corrections))
    conclusions = [result for result in report.results if result.claim.is_theorem or result.claim.kind == "r0"]
    conclusions.sort(key=lambda result: result.id in corrections.causes)
    headings = {
        Verdict.REFUTED: "What does not hold as stated",
        Verdict.ILL_FORMED: "What cannot be judged as printed",
        Verdict.CONFIRMED: "What stands",
        Verdict.UNDECIDED: "What was not decided",
    }
    for verdict, heading in headings.items():
        places = _by_place(result for result in conclusions if result.verdict == verdict)
        if places:
            yield Paragraph(line(Strong(heading)), leads=True)
            yield Bullets(tuple(sentence(where, ": ", _gist(corrections, alike)) for where, alike in places.items()))
    warning = DRAFTED if report.paper.drafted else CONVERTED if report.paper.data.paper.converted else ""
    yield Paragraph(line(MEANING, " " * bool(warning), warning), aside=True)


def _notes(report: Report) -> Iterator[Block]:
    items = []
    for note in report.notes:
        model = report.paper.models[note.model]
        named = line("in ", within(model_name(report.paper, model)), ", ") if len(report.paper.models) > 1 else ()
        example = sentence("for example, take ", evidence.witness(model, note.witness)) if note.witness else ()
        items.append(sentences(sentence(named, prose(note.text)), example))
    if items:
        yield Paragraph(
            line(Strong("Remarks."), " These are not counted as errors, since a model may intend them."), leads=True
        )
        yield Bullets(tuple(items))


def _damage(report: Report) -> Iterator[Block]:
    rows = [(place(r), sentence(prose(r.claim.damage))) for r in report.results if r.claim.damage]
    rows += [(prose(one.where), sentence(prose(one.note))) for one in report.paper.data.damage]
    if rows:
        yield Paragraph(
            line("These look like faults of the conversion, not of the paper. The evident reading was checked."),
            leads=True,
        )
        yield Table((("Place", 0.38), ("What the text has", 0.62)), tuple(dict.fromkeys(rows)))


def _undecided(reading: Reading) -> Iterator[Block]:
    rows = tuple(
        (place(result), capitalised(statements.in_words(reading, result)), sentence(prose(result.reason)))
        for result in reading.report.results
        if result.verdict == Verdict.UNDECIDED and not result.query
    )
    if rows:
        yield Paragraph(line("These were neither proved nor refuted. Nothing is claimed against them."), leads=True)
        yield Table((("Place", 0.25), ("Statement", 0.35), ("Why", 0.4)), rows)


def _theorems(corrections: Corrections, results: Sequence[Result]) -> Iterator[Block]:
    reading = corrections.reading
    for result in results:
        steps = corrections.faulty_steps(result)
        mending = sentence("this is true, though its proof needs mending: see ", steps) if steps else ()
        yield Paragraph(sentences(sentence(statements.in_words(reading, result)), mending))
        setting, method = sentence(statements.setting(reading, result)), sentence("method: ", evidence.method(result))
        grounds = sentences(setting, remarks(result), evidence.certificate(result), method)
        yield Paragraph(line(Strong("Grounds."), " ", grounds), aside=True)


def _confirmed(reading: Reading, confirmed: Sequence[Result]) -> Iterator[Block]:
    rows, said = [], set()
    for result in (result for result in confirmed if result.trees and not result.claim.is_theorem):
        # A convention is stated once.
        new = [text for text in (*result.grounds.certificate, result.claim.reading) if text and text not in said]
        said.update(new)
        method = evidence.method(result)
        grounds = sentences(sentence(method), *(sentence(prose(text)) for text in new)) if new else capitalised(method)
        what = statements.in_words(reading, result)
        # A place such as "Section 4, the Jacobian" already says what a mere noun would.
        idle = (
            not result.claim.statement
            and flat(what).startswith("the ")
            and ("," in flat(place(result)) or what == ("the relation",))
        )
        rows.append((place(result) if idle else line(place(result), ": ", what), grounds))
    if rows:
        yield Table((("Place and statement", 0.62), ("Grounds", 0.38)), tuple(rows))


def _unchecked(report: Report) -> Iterator[Block]:
    rows = tuple(
        (prose(one.where), capitalised(prose(one.statement)), sentence(prose(one.reason)))
        for one in report.paper.data.unchecked
    )
    if rows:
        yield Table((("Place", 0.22), ("Statement", 0.39), ("Why", 0.39)), rows)
