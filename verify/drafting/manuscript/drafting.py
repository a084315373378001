"""What was read from a manuscript, as the text of a paper file."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from verify.drafting.manuscript.directives import ON_CLAIMS, ON_MODELS
from verify.drafting.manuscript.document import Formula, Place
from verify.drafting.manuscript.findings import Finding
from verify.drafting.manuscript.models import DraftModel
from verify.drafting.manuscript.reader import Reader
from verify.drafting.manuscript.statements import Statement
from verify.drafting.manuscript.writing import comment, model_tables, table
from verify.notation.parser import parse
from verify.notation.tree import FormulaError

KEYS = [
    "id",
    "where",
    "source",
    "line",
    "kind",
    "model",
    "label",
    "statement",
    "at",
    "of",
    "order",
    "columns",
    "variable",
    "power",
    "compare",
    "scenario",
    "given",
    "iff",
    "define",
    "defines",
    "printed",
    "doubt",
    "alternatives",
]
RECALLED = re.compile(r"^[\W\d]*(introduction|background|literature)", re.IGNORECASE)
SKIPPED = "an author's comment skips it"
IDS = {"next-generation": "matrix"}


def _where(finding: Finding) -> str:
    number = finding.statement.number
    if finding.theorem:
        return finding.theorem.name
    return f"Equation ({number})" if number else str(finding.place).capitalize()


def _with_comments(doubt: str) -> str:
    """A doubt that names the author's comments in full."""
    return re.sub(rf"`({'|'.join(ON_MODELS + ON_CLAIMS)})`", r"the comment `epiverify: \1`", doubt)


def _claims(
    findings: list[Finding], first: DraftModel, scenarios: dict[str, dict[str, str]]
) -> Iterator[dict[str, Any]]:
    counts: Counter[str] = Counter()
    for finding in findings:
        keys = dict(finding.keys)
        stem = IDS.get(keys["kind"], keys["kind"])
        counts[stem] += 1
        keys |= {"id": stem if counts[stem] == 1 else f"{stem}-{counts[stem]}", "where": _where(finding)}
        keys |= {"source": finding.place.source, "line": finding.place.line}
        keys["model"] = finding.model.name if finding.model is not first else None
        if "scenario" in finding.notes:
            name, values = finding.notes["scenario"]
            values = {x: text if "\\" not in text and "{" not in text else f"${text}$" for x, text in values.items()}
            while scenarios.setdefault(name, values) != values:
                name += "b"
            keys["scenario"] = name
        if finding.doubts:
            keys["doubt"] = _with_comments("; ".join(list(dict.fromkeys(finding.doubts))[:2]))
        elif finding.alternatives:
            keys |= {"doubt": _with_comments(finding.choice), "alternatives": finding.alternatives}
        yield {key: keys.get(key) for key in KEYS}


def _ambiguity(statement: Statement, reader: Reader) -> str:
    """The two readings of a side that has two."""
    for side in statement.sides[1:]:
        try:
            parse(f"${side}$", reader.catalogue.candidates(statement)[0][0].vocabulary)
        except FormulaError as error:
            if "two readings" in error.message:
                return error.message[:300]
    return ""


def _unchecked(reader: Reader, findings: list[Finding]) -> tuple[list[tuple[Place, str, str]], Counter[str]]:
    """Each display that gave neither a model, a claim nor a definition that was used; and the count of each sort."""
    catalogue = reader.catalogue
    sorts: dict[Formula, str] = {}
    for sort, statements in (
        (
            "definitions",
            [s for model in catalogue.models for s in model.sources] + [s for f in findings for s in f.used],
        ),
        ("claims", [finding.statement for finding in findings]),
        ("models", catalogue.defining),
    ):
        sorts |= {formula: sort for statement in statements for formula in statement.formulas}
    refused = {
        e.statement.formula: str(error) for system, error in catalogue.refused for e in system.equations.values()
    }
    faults = {
        s.formula: fault
        for s in reversed(reader.statements)
        if s.formula.display and s.formula not in sorts and (fault := _ambiguity(s, reader))
    }
    found, counts = [], Counter[str]()
    for formula in reader.document.formulas:
        if formula.display and formula.tex.strip():
            counts[sorts.get(formula, "unchecked")] += 1
            if formula not in sorts:
                text = " ".join(formula.tex.split())
                reason = SKIPPED if reader.directives.hides(formula.offset) else faults.get(formula, "not understood")
                first = formula.tex[: len(formula.tex) - len(formula.tex.lstrip())].count("\n")
                place = formula.places[min(first, len(formula.places) - 1)]
                found.append(
                    (
                        place,
                        f"${text}$" if len(text) < 300 else f"a display that starts {text[:60]!r}",
                        refused.get(formula, reason),
                    )
                )
    reason = "this file is missing, or lies outside the manuscript's folder"
    return found + [(place, f"the included file {name}", reason) for name, place in reader.document.missing], counts


def _unchecked_theorems(reader: Reader, findings: list[Finding]) -> Iterator[tuple[Place, str, str]]:
    document = reader.document
    claimed = {finding.theorem or document.theorem(finding.statement.offset) for finding in findings}
    for theorem in document.theorems:
        if theorem not in claimed:
            skipped = reader.directives.hides(theorem.start)
            yield document.place(theorem.start), theorem.name, SKIPPED if skipped else "its wording is not understood"


def _model(model: DraftModel) -> str:
    keys = model.table()
    if model.parent:
        inherited = model.parent.table()
        own = {key: value for key, value in keys.items() if value != inherited[key]}
        # A table that is merged cannot take anything back.
        if all(set(inherited[key]) <= set(keys[key]) for key in ("define", "disease_free")) and (
            keys["assume"] or not inherited["assume"]
        ):
            keys = {"extends": model.parent.name, **own}
    remarks = [
        f"To confirm: {_with_comments(doubt)}."
        for doubt in dict.fromkeys([*model.doubts, *model.origin_doubts, *model.regime_doubts])
    ]
    return model_tables(model.name, keys, [f"From {model.system.first.place}.", *remarks])


def paper_file(reader: Reader) -> str:
    findings, document = reader.read(), reader.document
    # The first model is the default, so it should be the one whose R_0 the paper gives.
    numbers = [finding for finding in findings if finding.keys["kind"] == "r0" and finding.fits]
    numbers.sort(key=lambda one: bool(RECALLED.search(document.section(one.model.system.first.offset).name)))
    models = list(
        dict.fromkeys(
            [
                *(finding.model.family for finding in numbers[:1]),
                *reader.catalogue.models,
                *(finding.model for finding in findings),
            ]
        )
    )
    scenarios: dict[str, dict[str, str]] = {}
    claims = list(_claims(findings, models[0], scenarios))
    unchecked, counts = _unchecked(reader, findings)
    theorems = list(_unchecked_theorems(reader, findings))
    totals = (
        f"Displays: {counts.total()}, of which {counts['unchecked']} not checked (models: {counts['models']}, "
        f"claims: {counts['claims']}, definitions in use: {counts['definitions']}). "
        + f"Theorems: {len(document.theorems)}, of which {len(theorems)} not checked. " * bool(document.theorems)
        + f"Claims: {len(claims)}, of which {sum(bool(claim['doubt']) for claim in claims)} with a doubt."
    )
    name = Path(document.file).name
    origin = comment(f"Drafted from {name} by `epiverify extract`. A `line` is a line of that file.")
    parts = [
        f"{origin}\n{comment(totals)}\nformat = 1\n",
        table("[paper]", {"title": document.title or name, "note": totals}),
        *map(_model, models),
        *(table(f"[scenarios.{key}]", values) for key, values in scenarios.items()),
        *(table("[[claims]]", claim) for claim in claims),
        *(
            table("[[damage]]", {"where": model.where, "note": note})
            for model in reader.catalogue.models
            for note in model.damage
        ),
        *(
            table(
                "[[unchecked]]",
                {"where": str(place).capitalize(), "line": place.line, "statement": text, "reason": reason},
            )
            for place, text, reason in unchecked + theorems
        ),
    ]
    return "\n".join(parts)
