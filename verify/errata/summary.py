"""The head of an erratum: where it comes from, one line for each cause, and what stands."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from importlib.metadata import version
from itertools import groupby

from verify.claims.results import Report, Result, Verdict
from verify.errata import formulas, statements
from verify.errata.blocks import (
    Block,
    Bullets,
    Line,
    Link,
    Paragraph,
    Strong,
    counted,
    flat,
    joined,
    line,
    math,
    prose,
    sentence,
    sentences,
)  # fmt: skip
from verify.errata.corrections import Corrections, fault, is_edited, quoted
from verify.errata.ordering import Finding, Tier, falls
from verify.errata.reading import Reading, model_name, place, places, within
from verify.notation.printing import to_latex

TITLES = {
    Tier.THEOREM: "Theorems and conclusions that do not hold as stated",
    Tier.RESULT: "Numbers and results that need correction",
    Tier.PROOF: "Gaps in the proofs of statements that are true",
    Tier.STEP: "Steps towards statements that are false or undecided",
    Tier.SLIP: "Slips that change no conclusion",
    Tier.QUERY: "Queries to the authors",
}
CONVERTED = (
    "The text was converted from a PDF, so a wrong formula may be a fault of the conversion and not of the paper. "
    "Please compare each item with the published version."
)
MEANING = (
    "Each statement was derived anew from the model's equations by computer algebra. “Confirmed” means proved for all "
    "values that the statement allows. A counterexample is exact, and can be checked by substitution."
)
LONGEST_GIST = 130  # characters


def written_by() -> str:
    return f"Written by epiverify {version('epiverify')}"


def provenance(report: Report) -> Line:
    cited = report.paper.data.paper
    if report.paper.drafted or cited.read_from:
        source = f"{cited.read_from} file" if cited.read_from else "manuscript"
        said = f", which read the statements from the {source} itself and may have misread one."
        return line(written_by(), said, " Please compare each item with the place that it cites.")
    origin = sentence(written_by(), " from a transcription of the paper's statements")
    return sentences(origin, prose(cited.note or ""), line(CONVERTED) * cited.converted)


def summary(corrections: Corrections) -> Iterator[Block]:
    yield Paragraph(_tally(corrections))
    for tier, title in TITLES.items():
        if lines := tuple(_lines(corrections, [one for one in corrections.findings if one.tier == tier])):
            yield Paragraph(line(Strong(title)), leads=True)
            yield Bullets(lines)
    main = [one for one in corrections.reading.report.results if one.claim.is_theorem or one.claim.kind == "r0"]
    standing = [one for one in main if one in corrections.confirmed and (one.right_once_mended or not one.rests_on)]
    undecided = [one for one in main if one.verdict == Verdict.UNDECIDED and not (one.query or one.claim.guess)]
    for title, results in (("What stands", standing), ("What was not decided", undecided)):
        if results:
            yield Paragraph(line(Strong(title)), leads=True)
            yield Bullets(tuple(_said(corrections, where, alike) for where, alike in by_place(results).items()))
    reading = corrections.reading
    system = within(model_name(reading.paper, reading.main_model))
    usual = sentence("an item that names no system was checked against ", system)
    yield Paragraph(sentences(line(MEANING), usual * bool(reading.has_variants and corrections.findings)), aside=True)


def by_place(results: Iterable[Result]) -> dict[Line, list[Result]]:
    places: dict[Line, list[Result]] = {}
    for result in results:
        places.setdefault(place(result), []).append(result)
    return places


def _tally(corrections: Corrections) -> Line:
    report = corrections.reading.report
    if not report.results:
        return line("No statement was found that could be checked.")
    totals, resting = report.totals, sum(bool(r.rests_on) and not r.right_once_mended for r in corrections.confirmed)
    queried = sum(bool(result.query) for result in report.results)
    phrases = (
        (len(corrections.confirmed) - resting, "is confirmed", "are confirmed"),
        (resting, "only follows from a wrong formula", "only follow from wrong formulas"),
        (totals[Verdict.CONFIRMED] - len(corrections.confirmed), "applies to no values", "apply to no values"),
        (totals[Verdict.REFUTED], "does not hold", "do not hold"),
        (totals[Verdict.ILL_FORMED], "cannot be judged as printed", "cannot be judged as printed"),
        (queried, "is queried", "are queried"),
        (totals[Verdict.UNDECIDED] - queried, "was not decided", "were not decided"),
    )
    counts = joined(counted(*phrase) for phrase in phrases if phrase[0])
    roots, found, passed = len(corrections.numbers), len(report.findings), len(report.paper.data.unchecked)
    causes = f"the {found} findings come down to {counted(roots, 'correction')}, since some errors carry over"
    return sentences(
        sentence(f"of the {counted(len(report.results), 'statement')} checked, ", counts),
        sentence(causes, " to later lines") * (roots < found),
        sentence("the last appendix lists ", counted(passed, "passage"), " left unchecked") * bool(passed),
    )


def _lines(corrections: Corrections, findings: Sequence[Finding]) -> Iterator[Line]:
    """Neighbours with one gist, and queries that hang on one reading, share a line."""
    reading = corrections.reading

    def kinship(finding: Finding) -> object:
        result = finding.result
        if finding.tier == Tier.QUERY:
            return place(result), result.claim.reading or result.id
        return (place(result), result.repair.words) if result.repair and is_edited(result) else result.id

    for _, run in groupby(findings, kinship):
        first, *others = alike = list(run)
        result, is_query = first.result, first.tier == Tier.QUERY
        word, words = ("Query", "Queries") if is_query else ("Correction", "Corrections")
        links = [Link(str(one.number), f"#{word.lower()}-{one.number}") for one in alike]
        head = line(replace(links[0], text=f"{word} {first.number}"), ", ", within(statements.title(reading, result)))
        if others:
            head = line(
                f"{words} ", links[0], " to " if others[1:] else " and ", links[-1], ", ", within(place(result))
            )
        gist = _denial(reading, result) if falls(result) and result.witness else _fault(corrections, result)
        if is_query:
            gist = line(statements.granted(reading, result), f"{len(alike)} formulas are wrong" if others else gist)
        read = statements.as_read(result) * bool(result.claim.statement and first.tier == Tier.THEOREM)
        costs = (said for one in alike if not is_query for said in _costs(corrections, one))
        yield sentences(sentence(head, ": ", gist), read, *costs)


def _costs(corrections: Corrections, finding: Finding) -> Iterator[Line]:
    """The theorems and numbers that it takes with it."""
    effects = [one for one in finding.effects if corrections.causes[one.id][0] is finding.result]
    effects = [one for one in effects if not corrections.reading.results[one.id].query]
    for one in filter(falls, effects):
        yield sentence("with it falls ", within(place(one)), ", that ", statements.in_full(corrections.reading, one))
        yield statements.as_read(one)
    if saved := [one for one in effects if one.claim.is_theorem and not falls(one)]:
        yield corrections.saved(saved)
    if numbers := [one for one in effects if one.claim.kind in ("r0", "value") and not falls(one)]:
        yield sentence("it affects ", places(numbers[:4]))


def _denial(reading: Reading, result: Result) -> Line:
    if result.claim.kind == "invariant" and not result.claim.statement:
        return line("some solutions leave the region")
    one_case = result.claim.scenario or result.claim.kind == "r0"
    return line(f"it is not {'' if one_case else 'always '}true that ", statements.in_full(reading, result))


def _fault(corrections: Corrections, result: Result) -> Line:
    """What is wrong, in a clause."""
    reading, claim, repair = corrections.reading, result.claim, result.repair
    if corrections.rival(result):
        return line("it differs from that of ", corrections.system(result))
    if claim.kind == "value" and result.derived and len(result.trees) == 1 and result.trees[0]:
        right, printed = (math(to_latex(tree)) for tree in (result.derived.tree, result.trees[0]))
        return line("the model gives ", right, ", not ", printed)
    if claim.kind == "value" and result.derived:
        return line("the model gives ", math(formulas.equation(reading, result, result.derived.tree)))
    if repair and is_edited(result) and len(flat(words := quoted(repair.words))) < LONGEST_GIST:
        return quoted(repair.words.replace("the marked part", "one term")) if "marked" in repair.words else words
    if result.verdict == Verdict.ILL_FORMED:
        return fault(result) if result.trees else line("the argument does not apply to this model")
    if (twin := corrections.twin(result)) and twin.claim.of != claim.of:
        return line("the formula is right, but not in the sense that the paper gives it")
    if repair and repair.words.startswith("the criterion"):
        return line("the Routh-Hurwitz criterion is misquoted")
    if repair and repair.words.startswith("the hypothesis"):
        return prose(repair.words)
    if result.entries:
        entries = joined(f"({i}, {j})" for i, j in result.entries)
        if len(result.entries) > 4:
            return line(f"{len(result.entries)} entries are wrong")
        return line("entries ", entries, " are wrong") if result.entries[1:] else line("entry ", entries, " is wrong")
    if claim.statement or not result.trees:
        return _denial(reading, result)
    if claim.scenario and result.remarks:
        return line("in fact ", quoted(result.remarks[0]))
    if claim.kind == "eigenvalues":
        return line("a printed value is no eigenvalue")
    if claim.compare != "=" or (claim.kind == "relation" and not result.derived):
        return line("the inequality can fail" if claim.compare != "=" else "the relation can fail")
    if not result.derived:
        return line("the formula does not agree with the model")
    right = math(formulas.corrected_equation(reading, result, result.derived.tree))
    return (
        line("it should read ", right)
        if len(flat((right,))) < LONGEST_GIST / 2
        else line("the formula needs replacing")
    )


def _said(corrections: Corrections, where: Line, results: Sequence[Result]) -> Line:
    """Statements that differ only in their model are said once."""
    reading, alike = corrections.reading, dict[Line, list[Result]]()
    for result in results:
        words = (
            statements.in_words(reading, result)
            if result.claim.is_theorem
            else line("the formula for ", math(formulas.subject(reading, result)), " is right")
        )
        alike.setdefault(line(words, statements.unsaid(reading, result, " (checked for ", ")")), []).append(result)
    systems = {
        words: joined(dict.fromkeys(map(corrections.system, same)), ", in ", " and in ")
        for words, same in alike.items()
    }
    thresholds = {reading.paper.model_of(claim).name for claim in reading.paper.claims if claim.kind == "r0"}
    named = any(reading.theorems_vary if result.claim.is_theorem else len(thresholds) > 1 for result in results)
    if named and len(set(systems.values())) == 1:
        where, said = line(where, ", in ", next(iter(systems.values()))), joined(alike, "; ", "; ")
    else:
        said = joined((line(line("in ", systems[words], ", ") * named, words) for words in alike), "; ", "; ")
    readings = dict.fromkeys(statements.as_read(result) for result in results)
    steps = corrections.faulty_steps(*results)
    return sentences(sentence(where, ": ", said), *readings, sentence("for its proof, see ", steps) * bool(steps))
