"""What was read from a document, as the text of a paper file."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from verify.documents.comments import how_to_say
from verify.documents.document import Document, Place
from verify.drafting.evidence.naming import declared_name, shown
from verify.drafting.evidence.reader import Study
from verify.drafting.evidence.reading import Reading
from verify.drafting.models.finding import Models
from verify.drafting.models.model import DraftModel
from verify.drafting.text.directives import Directives, formula
from verify.drafting.text.groups import groups_in
from verify.drafting.text.statements import Statement
from verify.drafting.text.text import Text, cited
from verify.drafting.weighing import weigh
from verify.drafting.writing import comment, model_tables, table
from verify.papers.files import InputError
from verify.papers.loading import read_paper
from verify.papers.schema import Claim

FIRST_KEYS = ("id", "where", "source", "line", "page", "box", "element", "kind", "model", "label")
LAST_KEYS = ("define", "defines", "printed", "reading", "doubt", "guess")
SKIPPED = "a comment skips it"
# Should the engine refute what held at the sample, the two have read it differently, and that is no finding.
RECOGNISED = "it was recognised by its value"
IDS = {"next-generation": "matrix"}


def text_of(document: Document) -> Text:
    text = Text(document)
    return Text(document, groups) if (groups := groups_in(text.statements)) else text


def drafted(text: Text) -> str:
    directives = Directives(text)
    study = Study(text, directives, Models(text, directives))
    weigh(study)
    # A claim that does not load would lose the whole paper.
    while True:
        readings, draft = _written(study)
        try:
            read_paper(draft)
            return draft
        except InputError as error:
            place = re.match(r"claims\[(\d+)\]", error.cause)
            if not place or (faulty := readings[int(place[1]) - 1]) not in study.readings:
                return draft
            study.faults |= {faulty.statement: error.cause.partition(": ")[2]} if faulty.statement else {}
            faulty.keys = {}


def _written(study: Study) -> tuple[list[Reading], str]:
    document = study.text.document
    for one in (one for one in study.readings if one.statement and one.is_idle):
        study.faults[one.statement], one.keys = one.guesses[0], {}  # type: ignore[index]
    readings = sorted(
        [*_misprints(study), *(one for one in study.readings if one.is_claim)], key=lambda one: one.offset
    )
    # The first model is the default, so it should be the one whose reproduction number the document gives.
    numbers = [one.model for one in readings if one.topic == "number" and one.holds and one.model.printed]
    printed = [model for model in study.models.all if model.printed]
    models = list(dict.fromkeys([*numbers[:1], *printed, *(one.model for one in readings)]))
    scenarios: dict[str, dict[str, str]] = {}
    claims = list(_claims(study, readings, models, scenarios))
    unchecked, totals = _unchecked(study, readings)
    totals += f" Claims: {len(claims)}."
    name = Path(document.file).name
    origin = comment(f"Drafted from {name} by `epiverify extract`. Places are those of that file.")
    citation = {"title": document.title or name, "authors": document.authors, "doi": document.doi}
    return readings, "\n".join(
        [
            f"{origin}\n{comment(totals)}\nformat = 1\n",
            table("[paper]", citation | {"read_from": document.format, "note": totals}),
            *(_model(document, model) for model in models),
            *(table(f"[scenarios.{key}]", values) for key, values in scenarios.items()),
            *(table("[[claims]]", claim) for claim in claims),
            *(table("[[unchecked]]", entry) for entry in unchecked),
        ]
    )


def _model(document: Document, model: DraftModel) -> str:
    doubts = dict.fromkeys([*model.doubts, *model.origin_doubts])
    remarks = [
        f"From {cited(model.place)}.",
        *(f"To confirm: {_with_comments(document, one, None)}." for one in doubts),
    ]
    return model_tables(model.name, model.table, remarks)


def _with_comments(document: Document, doubt: str, about: Any) -> str:
    """A doubt that says where its comments go."""

    def advice(match: re.Match[str]) -> str:
        is_general = match[1].split()[0] in ("assume", "define", "infected", "disease-free")
        return f"a comment ({how_to_say(document, match[1], None if is_general else about)})"

    return re.sub(r"(?:(?:the|a) comment )?`epiverify: ([^`]+)`", advice, doubt)


def _misprints(study: Study) -> Iterator[Reading]:
    seen = set()
    for model in (one for one in study.models.all if one.printed):
        for misprint in (one for one in model.misprints if one.statement not in seen):
            seen.add(statement := misprint.statement)
            if not misprint.certain and any(
                one.holds and one.model is model.variants.get("as printed") for one in study.readings
            ):
                continue  # the document goes on with the equation as it is printed
            is_state = any(x.name == misprint.state for x in model.model.states)
            keys = {"kind": "derivative" if is_state else "formula", "of": misprint.state, "printed": misprint.printed}
            keys |= {"label": statement.sides[0], "note": misprint.words}
            reading = Reading(
                keys, "meant to agree with the other equations", model, statement, statement.offset, statement.place
            )
            reading.guessed(statement.doubt, f"it may be misread: {statement.doubt}")
            yield reading.doubted(not misprint.certain, misprint.words)


def _where(study: Study, reading: Reading) -> str:
    text, statement = study.text, reading.statement
    whole: Statement | None = reading.notes.get("of")
    labels = dict.fromkeys(label for one in (statement, whole) if one and (label := one.label or one.shared))
    theorem = text.theorem(reading.offset)
    proved = study.proved(reading.offset)
    if reading.where or (theorem and reading.topic in ("region", "limit")):
        return reading.where or (theorem.name if theorem else "")
    if proved and reading.topic in ("region", "limit"):
        return ", ".join([*(f"Equation ({label})" for label in labels), f"{proved.name} (proof)"])
    # The slip may stand in a definition that follows.
    below = [one for one in reading.names.sources.values() if statement and 0 < one.rank - statement.rank < 15]
    further = dict.fromkeys(one.label or one.shared for one in below if reading.holds is False and not whole).keys() - {
        "",
        *labels,
    }
    if labels or further:
        own = ", under ".join(f"Equation ({label})" for label in labels) or "The formula"
        return own + " with " * bool(further) + ", ".join(f"({label})" for label in sorted(further))
    section = " ".join(text.section(reading.offset).name.split())
    if reading.place.line is None and 0 < len(section) < 70:
        return f"Section “{section}”"
    return _cited(reading.place)


def _cited(place: Place) -> str:
    return (words := cited(place))[0].upper() + words[1:]


def _place(place: Place) -> dict[str, Any]:
    box = place.box and [round(edge, 1) for edge in place.box]
    return {"source": place.source, "line": place.line, "page": place.page, "box": box, "element": place.element}


def _certainty(study: Study, reading: Reading) -> dict[str, str]:
    """A comment `sure` settles every doubt but one about the characters themselves."""
    document, about = (
        study.text.document,
        reading.where or (reading.statement.formulas[0] if reading.statement else reading.place),
    )
    if study.directives.at(reading.offset, "sure") and not (reading.statement and reading.statement.doubt):
        return {}
    reasons = list(dict.fromkeys(reading.guesses or ([RECOGNISED] if reading.holds else reading.doubts)))[:2]
    if not reasons:
        return {}
    said = _with_comments(document, "; ".join(reasons), about)
    said += f". If it is read rightly, {how_to_say(document, 'sure', about)}" * (not reading.holds)
    of = f" of {reading.model.where}" * (reading.model.where not in reading.subject and len(study.models.all) > 1)
    if reading.holds and not reading.guesses:
        return {"doubt": said}
    return {"guess": said} if reading.guesses else {"reading": f"this is {reading.subject}{of}", "doubt": said}


def _claims(
    study: Study, readings: list[Reading], models: list[DraftModel], scenarios: dict[str, dict[str, str]]
) -> Iterator[dict[str, Any]]:
    counts: Counter[str] = Counter()
    taken = {name for model in models for name in study.reader(model).own}
    bound: dict[str, tuple[Statement | None, DraftModel]] = {}
    theorem = None
    for reading in readings:
        names, keys = reading.names, dict(reading.keys)
        counts[stem := IDS.get(keys["kind"], keys["kind"])] += 1
        keys |= {"id": stem if counts[stem] == 1 else f"{stem}-{counts[stem]}", "where": _where(study, reading)}
        keys |= _place(reading.place) | _certainty(study, reading)
        keys["model"] = reading.model.name if reading.model is not models[0] else None
        keys["variables"] = [
            x
            for x in (*names.variables, *names.unknown)
            if x != keys.get("variable", "lambda") or keys["kind"] != "charpoly"
        ]
        said = [formula(one) for one in study.directives.at(reading.offset, "given")]
        keys["given"] = [*keys.get("given", ()), *said, *(f"{x} > 0" for x in names.unknown)]
        keys["define"] = {
            key: text
            for key, text in names.define.items()
            if bound.get(declared_name(key)) != (names.sources.get(key, ""), reading.model)
        }
        if reading.topic == "number" and reading.holds and (name := reading.notes["name"]) and name not in taken:
            keys["defines"], bound[name] = name, (reading.statement, reading.model)
        if reading.values:
            name, values = reading.values
            while scenarios.setdefault(name, values) != values:
                name += "b"
            keys["scenario"] = name
        if reading.topic == "theorem" and reading.where:
            theorem = keys["id"], study.text.theorem(reading.offset)
        elif theorem and theorem[1] and study.proved(reading.offset) == theorem[1]:
            keys["step_of"] = theorem[0]
        middle = [key for key in Claim.model_fields if key not in FIRST_KEYS + LAST_KEYS]
        yield {key: keys.get(key) for key in (*FIRST_KEYS, *middle, *LAST_KEYS)}


def _unchecked(study: Study, readings: list[Reading]) -> tuple[list[dict[str, Any]], str]:
    """Each display and theorem that gave neither a model, a claim nor a definition in use; and the totals in words."""
    text = study.text
    sorts = {one.block: "definitions" for reading in readings for one in reading.names.sources.values()}
    sorts |= {
        one.block: "claims" for reading in readings for one in (reading.statement, reading.notes.get("of")) if one
    }
    sorts |= {one.block: "models" for model in study.models.all for one in model.used if one.block not in sorts}
    causes = study.faults | dict(study.models.unread)
    displays: dict[int, list[Statement]] = {}
    for statement in (one for one in text.statements if one.display and not text.floating(one.offset)):
        displays.setdefault(statement.block, []).append(statement)
    entries = []
    for block, statements in displays.items():
        lost = [one for one in statements if one in dict(study.models.unread)] or statements * (block not in sorts)
        if lost:
            first = next((one for one in lost if one.doubt or one in causes), lost[0])
            cause = (first.doubt and f"it may be misread: {first.doubt}") or causes.get(first) or _cause(study, first)
            reason = SKIPPED if study.directives.hides(first.offset) else cause[:300] or "no claim was recognised in it"
            where = f"Equation ({first.label})" if first.label else _cited(first.place)
            tex = " ".join(first.formulas[0].tex.split())
            entries.append(_entry(where, first.place, f"${tex}$" if len(tex) < 200 else "a long display", reason))
    claimed = {text.theorem(reading.offset) for reading in readings}
    theorems = [one for one in text.theorems if one not in claimed]
    for one in theorems:
        reason = SKIPPED if study.directives.hides(one.start + 1) else "its wording is not understood"
        entries.append(_entry(_cited(one.place), one.place, one.name, reason))
    entries += [_entry(_cited(one.place), one.place, one.what, one.cause) for one in text.unread]
    counts = Counter(sorts.get(block, "unchecked") for block in displays)
    totals = (
        f"Displays: {counts.total()}, of which {counts['unchecked']} not checked (models: {counts['models']}, "
        f"claims: {counts['claims']}, definitions in use: {counts['definitions']})."
    )
    return entries, totals + f" Theorems: {len(text.theorems)}, of which {len(theorems)} not checked." * bool(
        text.theorems
    )


def _cause(study: Study, statement: Statement) -> str:
    """Why a statement that no family took cannot be read, if it cannot."""
    reader = study.reader(study.candidates(statement.offset)[0])
    for side in [one for one in statement.sides[len(statement.sides) > 1 :][:3] if "partial" not in one]:
        if not (term := reader.read(side, statement)):
            return reader.fault
        if term.names.unknown:
            return f"no definition of {', '.join(map(shown, term.names.unknown[:4]))} was found"
    return ""


def _entry(where: str, place: Place, statement: str, reason: str) -> dict[str, Any]:
    return {"where": where, "line": place.line, "page": place.page, "statement": statement, "reason": reason}
