"""What follows the corrections: the model, what is confirmed, and what was left open."""

from collections.abc import Iterator, Sequence

from verify.claims.results import Report, Result, Verdict
from verify.errata import evidence, statements
from verify.errata.blocks import (
    Block,
    Bullets,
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
    prose,
    sentence,
    sentences,
)  # fmt: skip
from verify.errata.corrections import Corrections
from verify.errata.reading import Reading, cited_page, for_authors, model_name, place, within
from verify.errata.summary import by_place
from verify.errata.systems import systems

LONG_TABLE = 12  # rows; beyond that, those with one reason are merged
MOST_REASONS = MOST_PLACES = 10
Row = tuple[Line, Line, Line]  # the place, the statement and the reason


def appendices(corrections: Corrections, examples: Sequence[Figure]) -> list[Part]:
    reading, report = corrections.reading, corrections.reading.report
    theorems = [result for result in corrections.confirmed if result.claim.is_theorem or not result.trees]
    entries = (
        Entry(where, tuple(_theorems(corrections, alike)), (Verdict.CONFIRMED,))
        for where, alike in by_place(theorems).items()
    )
    others = [result for result in corrections.confirmed if result.trees and not result.claim.is_theorem]
    open_ = [r for r in report.results if r.vacuous or (r.verdict == Verdict.UNDECIDED and not r.query)]
    undecided = [(place(r), statements.in_full(reading, r), for_authors(r.reason)[0]) for r in open_]
    unchecked = [
        (cited_page(one.where, one.page), prose(one.statement), for_authors(one.reason)[0])
        for one in report.paper.data.unchecked
    ]
    neither = Paragraph(line("These were neither proved nor refuted. Nothing is claimed against them."), leads=True)
    parts = [
        Part("the model as it was read", (*systems(report.paper), *_notes(report))),
        Part("likely conversion damage", tuple(_damage(report))),
        Part("the numerical examples, run again", tuple(examples)),
        Part("theorems and conclusions confirmed", tuple(entries), (Verdict.CONFIRMED,)),
        Part("formulas and steps confirmed", tuple(_formulas(corrections, others)), (Verdict.CONFIRMED,)),
        Part("not decided", (neither, *_reasons(undecided)) * bool(undecided), (Verdict.UNDECIDED,)),
        Part("not checked", tuple(_reasons(unchecked))),
    ]
    return [
        Part(f"Appendix {letter}: {part.title}", part.blocks, part.verdicts)
        for letter, part in zip("ABCDEFG", (part for part in parts if part.blocks), strict=False)
    ]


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


def _resting(corrections: Corrections, result: Result) -> Line:
    wrong = corrections.cited(
        corrections.reading.results[key] for key in result.rests_on if key in corrections.reading.results
    )
    if not wrong:
        return ()
    return line("it still holds after ", wrong) if result.right_once_mended else line("it must be redone after ", wrong)


def _theorems(corrections: Corrections, results: Sequence[Result]) -> Iterator[Block]:
    reading, said = corrections.reading, set()
    for result in results:
        steps = corrections.faulty_steps(result)
        yield Paragraph(
            sentences(
                sentence(statements.in_full(reading, result)),
                statements.as_read(result),
                sentence(_resting(corrections, result)),
                sentence("for the paper's proof, see ", steps) * bool(steps),
            )
        )
        setting = statements.setting(reading, result, hypotheses=False) if result.claim.scenario else ()
        grounds = sentences(
            sentence(setting),
            sentence(prose(result.claim.note or "")),
            evidence.certificate(result),
            sentence("method: ", evidence.method(result)),
        )
        yield Paragraph(line("Proved as above.") if grounds in said else grounds, aside=True)
        said.add(grounds)


def _formulas(corrections: Corrections, results: Sequence[Result]) -> Iterator[Block]:
    """A table for each model, and one of what only follows from a wrong formula."""
    reading, tables = corrections.reading, dict[Line, list[tuple[Line, Line]]]()
    resting = line("These follow rightly from a printed formula that is itself wrong:")
    said: set[str] = set()  # a convention is stated once
    for result in results:
        new = [text for text in result.grounds.certificate if text not in said]
        said.update(new)
        remarks = [*map(prose, new), _resting(corrections, result)]
        grounds = sentences(*map(sentence, (evidence.method(result), *remarks)), statements.as_read(result))
        lead = line("In ", corrections.system(result), ":") * reading.has_variants
        lead = resting if result.rests_on and not result.right_once_mended else lead
        tables.setdefault(lead, []).append((_placed(reading, result), grounds))
    for lead in sorted(tables, key=lambda lead: lead == resting):
        yield from [Paragraph(lead, leads=True)] * bool(lead)
        yield Table((("Place and statement", 0.62), ("Grounds", 0.38)), tuple(dict.fromkeys(tables[lead])))


def _placed(reading: Reading, result: Result) -> Line:
    """A place such as "Section 4, the Jacobian" already says what a mere noun would."""
    what = statements.in_full(reading, result)
    is_noun = not result.claim.statement and flat(what).startswith("the ")
    idle = is_noun and (", the " in flat(place(result)) or what == ("the relation",))
    return place(result) if idle else line(place(result), ": ", what)


def _reasons(rows: Sequence[Row]) -> Iterator[Block]:
    """A long list would drown the report, so it gives each reason once, with its places."""
    if len(rows) <= LONG_TABLE:
        cells = tuple((where, capitalised(what), sentence(why)) for where, what, why in rows)
        yield from [Table((("Place", 0.24), ("Statement", 0.38), ("Why", 0.38)), cells)] * bool(rows)
        return
    groups: dict[Line, list[Line]] = {}
    for where, _, why in rows:
        groups.setdefault(sentence(why), []).append(where)
    ranked = sorted(groups.items(), key=lambda group: -len(group[1]))
    if len(ranked) > MOST_REASONS + 1:
        rest = [where for _, places in ranked[MOST_REASONS:] for where in places]
        ranked[MOST_REASONS:] = [(line("Other reasons, which the JSON results give."), rest)]
    merged = tuple((why, line(str(len(places))), _some(places)) for why, places in ranked)
    yield Table((("Why", 0.42), ("Count", 0.1), ("Places", 0.48)), merged)


def _some(places: Sequence[Line]) -> Line:
    distinct = list(dict.fromkeys(places))
    more = [line(counted(len(distinct) - MOST_PLACES, "more place"))] * (len(distinct) > MOST_PLACES)
    return joined([*distinct[:MOST_PLACES], *more], "; ", "; ")
