"""Findings as a compiler prints them. Everything is a rich Text, so that no string is read as markup."""

from collections.abc import Iterator, Sequence
from textwrap import shorten

from rich.cells import cell_len
from rich.console import Console
from rich.text import Text

from verify.algebra.calculus import size
from verify.algebra.conditions import Condition, sides
from verify.claims.results import Report, Result, Verdict
from verify.errata import evidence, formulas, statements
from verify.errata.blocks import Line, counted, flat, printable, prose, sentence
from verify.errata.ordering import corrections, ordered
from verify.errata.reading import Reading, place
from verify.notation.tree import Span
from verify.notation.writing import plain

STYLES = {
    Verdict.CONFIRMED: "bold green",
    Verdict.REFUTED: "bold red",
    Verdict.ILL_FORMED: "bold magenta",
    Verdict.UNDECIDED: "bold yellow",
}
MOST_GUESSES = 3  # that are listed one by one
LONGEST = 600  # characters of a derived formula, unless the claim is explained
LARGEST = 4000  # parts of an obligation that is written out


def print_report(console: Console, report: Report, explain: bool = False) -> None:
    """With `explain`, every result in full. Otherwise the findings and queries with what they cause, and the rest
    that is undecided.
    """
    reading, width = Reading(report), max(console.width, 40)
    effects = {finding.result.id: finding.effects for finding in ordered(report)}
    groups: list[list[Text]] = []
    guesses = [one for one in report.results if one.claim.guess and one.verdict == Verdict.UNDECIDED and not explain]
    guesses *= len(guesses) > MOST_GUESSES
    for result in report.results if explain else sorted(report.results, key=_rank):
        is_open = (result.verdict == Verdict.UNDECIDED or result.vacuous) and not result.query
        is_lost = result.verdict.is_finding and result.claim.is_theorem
        if explain or result.id in effects or is_lost or (is_open and not (guesses and result.claim.guess)):
            groups.append([_heading(result), *_question(reading, result)])
            groups[-1] += _body(reading, result.as_read, width, explain)
            groups[-1] += (
                _field("causes", f"{_location(one)}: {flat(place(one))} [{one.id}]")
                for one in effects.get(result.id, ())
            )
            groups[-1] += (
                _field("must change with it", f"{_location(one)}: {flat(place(one))} [{one.id}]")
                for one in report.results
                if result.id in effects and result.id in one.rests_on and not one.right_once_mended
            )
    if guesses:
        places = ", ".join(dict.fromkeys(flat(place(one)) for one in guesses))
        heading = f"{len(guesses)} formulas whose meaning was only guessed"
        groups.append(
            [Text.assemble((printable(f"{report.paper.file}: "), "bold"), ("undecided: ", "bold yellow"), heading)]
        )
        groups[-1].append(_field("at", shorten(places, LONGEST, placeholder=" ...")))
    for note in report.notes:
        model = report.paper.models[note.model]
        title = flat(prose(model.where)) if model.where else f"model {model.name}"
        groups.append(
            [
                Text.assemble(
                    (printable(f"{report.paper.file}: "), "bold"),
                    ("note: ", "bold cyan"),
                    printable(f"{title}: "),
                    flat(prose(note.text)),
                )
            ]
        )
        groups[-1] += [_field("take", flat(evidence.witness(model, note.witness)))] if note.witness else []
    for group in groups:
        for text in (*group, Text()):
            # A terminal that cannot show a character gets a question mark, which keeps the marks in their columns.
            text.plain = text.plain.encode(console.encoding, "replace").decode(console.encoding)
            console.print(text, soft_wrap=True)


def _rank(result: Result) -> int:
    return 0 if result.verdict.is_finding else 1 if result.query else 2


def _question(reading: Reading, result: Result) -> Iterator[Text]:
    if result.query:
        yield _field("question", sentence(statements.question(reading, result.as_read)))
        yield from [_field("reading", statements.as_read(result))] * bool(statements.as_read(result))
        yield from [_field("to settle", prose(result.claim.doubt or ""))] * bool(result.claim.doubt)


def _location(result: Result) -> str:
    return printable(f"{result.file}:{result.line}" if result.line else result.file)


def _heading(result: Result) -> Text:
    title = flat(place(result)) if result.claim.where else result.claim.kind
    word = "query" if result.query else "vacuous" if result.vacuous else result.verdict
    return Text.assemble(
        (f"{_location(result)}: ", "bold"),
        (f"{word}: ", STYLES[Verdict.UNDECIDED if result.vacuous else result.verdict]),
        (title, "bold"),
        (printable(f" [{result.id}]"), "dim"),
    )


def _field(name: str, text: str | Line, style: str = "") -> Text:
    return Text.assemble((f"  {name}: ", "cyan"), (printable(text) if isinstance(text, str) else flat(text), style))


def _marks(result: Result) -> list[tuple[int, Span]]:
    if result.repair and result.repair.marks:
        return list(result.repair.marks)
    if result.fault and result.fault.text in result.claim.formulas:
        return [(result.claim.formulas.index(result.fault.text), result.fault.span)]
    if len(result.trees) > 1:
        return [
            (j - 1, tree.span) for _, j in result.entries if j <= len(result.trees) and (tree := result.trees[j - 1])
        ]
    cells = formulas.cells(result.trees[0]) if result.trees and result.trees[0] else {}
    return [(0, cells[entry].span) for entry in result.entries if entry in cells]


def _source(text: str, spans: Sequence[Span], width: int) -> Iterator[Text]:
    """A formula in rows, with marks under the spans. Of a long one, only the first row and those with a mark."""
    shown = "".join(c if c.isprintable() else " " for c in text)
    hit = [any(start <= k < max(end, start + 1) for start, end in spans) for k in range(len(shown))]
    rows, start = [], 0
    while start < len(shown):
        cut = shown.rfind(" ", start + width // 2, start + width) + 1 if start + width < len(shown) else 0
        rows.append(range(start, start := cut or min(start + width, len(shown))))
    kept = [row for k, row in enumerate(rows) if len(rows) <= 6 or k == 0 or any(hit[i] for i in row)][:12]
    for row, following in zip(kept, [*(row.start for row in kept[1:]), len(shown)], strict=False):
        yield Text.assemble(("    | ", "blue"), shown[row.start : row.stop].rstrip())
        if marks := "".join(("^" if hit[k] else " ") * cell_len(shown[k]) for k in row).rstrip():
            yield Text.assemble(("    | ", "blue"), (marks, "bold red"))
        if following > row.stop:
            yield Text("    | ...", "blue")


def _body(reading: Reading, result: Result, width: int, explain: bool) -> Iterator[Text]:
    claim, repair, marks = result.claim, result.repair, _marks(result)
    if result.trees and (explain or result.verdict.is_finding):
        for index, text in enumerate(claim.formulas[:40]):
            yield from _source(text, [span for k, span in marks if k == index], width - 7)
    if result.fault and result.fault.text and (result.fault.text not in claim.formulas or not result.trees):
        yield from _source(result.fault.text, [result.fault.span], width - 7)
    if claim.statement or not result.trees or statements.restated(reading, result):
        yield _field("claim", statements.in_full(reading, result))
    if result.reason and result.witness is None:
        yield _field("why", prose(result.reason))
    if result.entries and result.derived and result.derived.tree.shape == "matrix":
        yield _field("wrong entries", ", ".join(map(str, result.entries)))
    if repair:
        yield _field("fix", prose(repair.words), "bold green")
    if repair and repair.trees and not repair.given:
        yield _field(
            "should read", ", ".join([repair.printed] if isinstance(repair.printed, str) else repair.printed), "green"
        )
    if result.derived and result.verdict != Verdict.CONFIRMED and (explain or not repair):
        text = result.derived.text
        long = len(text) > LONGEST and not explain
        yield _field(
            "derived" if repair or claim.compare != "=" or claim.is_theorem else "should read",
            f"{text[:LONGEST]} ... (--explain ID prints it whole)" if long else text,
            "green",
        )
    for heading, said in evidence.counterexamples(reading.paper, result):
        yield _field(heading.lower(), said) if said else Text(f"  {heading.lower()}", "cyan")
    yield from (_field("instead", sentence(prose(remark)), "green") for remark in result.remarks)
    if result.rests_on:
        yield _field("rests on", f"{', '.join(result.rests_on)}, as printed")
    if result.follows_from:
        yield _field("follows from", ", ".join(result.follows_from))
    if explain:
        yield from _derivation(reading, result)


def _condition(condition: Condition) -> str:
    return plain(condition) if sum(map(size, sides(condition))) <= LARGEST else "(too long to print)"


def _derivation(reading: Reading, result: Result) -> Iterator[Text]:
    claim, grounds = result.claim, result.grounds
    model = reading.paper.model_of(claim)
    yield from (_field("model", f"{x}' = {plain(rate)}") for x, rate in model.rate.items() if size(rate) <= LARGEST)
    for name, text in (
        ("setting", statements.setting(reading, result)),
        ("shorthand", statements.shorthand(reading, result)),
    ):
        yield from [_field(name, text)] * bool(text)
    yield from (_field(key, prose(text)) for key in ("reading", "damage", "note") if (text := getattr(claim, key)))
    assumed: tuple[Condition, ...] = ()
    for obligation in result.obligations:
        if obligation.region.hypotheses != assumed:
            assumed = obligation.region.hypotheses
            yield from (_field("assuming", _condition(one)) for one in assumed)
        yield _field("to show", _condition(obligation.goal))
    yield from (
        _field("substituting", f"{x} = {plain(value)}")
        for x, value in grounds.substitution.items()
        if size(value) <= LARGEST
    )
    yield from (_field("grounds", prose(text)) for text in grounds.certificate)
    if result.witness:
        yield _field("exact witness", ", ".join(f"{x} = {plain(value)}" for x, value in result.witness.items()))
    if method := evidence.method(result):
        yield _field("method", method)


def totals_line(reports: Sequence[Report]) -> str:
    total = sum(len(report.results) for report in reports)
    vacuous = sum(result.vacuous for report in reports for result in report.results)
    totals = {str(verdict): sum(report.totals[verdict] for report in reports) for verdict in Verdict}
    totals |= {"confirmed": totals["confirmed"] - vacuous, "vacuous": vacuous} if vacuous else {}
    counts = ", ".join(f"{count} {word}" for word, count in totals.items())
    text = f"{counted(total, 'claim')} in {counted(len(reports), 'paper')}: {counts}"
    if queries := sum(len(report.queries) for report in reports):
        text += f"; {counted(queries, 'query', 'queries')} among the undecided"
    found = sum(len(report.findings) for report in reports)
    roots = sum(len(corrections(report)) for report in reports)
    if roots < found:
        text += f"; the {found} findings have {counted(roots, 'root cause')}"
    drafts = [report.paper.data for report in reports if report.paper.drafted]
    if len(drafts) == 1 and drafts[0].paper.note:
        return f"{text}. {flat(prose(drafts[0].paper.note))}"  # the draft's own account of what it covers
    if drafts:
        passed = counted(sum(len(draft.unchecked) for draft in drafts), "passage")
        return f"{text}; {passed} of {counted(len(drafts), 'manuscript')} not checked"
    return text
