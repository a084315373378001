"""Findings and queries in SARIF 2.1.0, from the JSON of a check, for tools that show them beside the lines."""

import json
import os
from collections.abc import Mapping, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any
from urllib.parse import quote

from verify.errata.blocks import flat, line, prose, sentence

Json = Mapping[str, Any]
SCHEMA = "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"
LONGEST = 600  # characters of a formula
RULES = {
    "refuted": ("error", "does not hold", "The statement is false at an exact counterexample."),
    "ill-formed": ("error", "cannot be judged as printed", "The statement cannot be judged as printed."),
    "query": ("warning", "does not hold", "The statement is false under its likeliest reading, which is not certain."),
}


def sarif(papers: Sequence[Json], errors: Sequence[Json]) -> bytes:
    rules = [
        {"id": name, "shortDescription": {"text": text}, "defaultConfiguration": {"level": level}}
        for name, (level, _, text) in RULES.items()
    ]
    unusable = [
        {"level": "error", "message": _message(error["message"])}
        | ({"locations": [_location(error)]} if error["file"] else {})
        for error in errors
    ]
    run = {
        "tool": {"driver": {"name": "epiverify", "version": version("epiverify"), "rules": rules}},
        "invocations": [{"executionSuccessful": not errors, "toolExecutionNotifications": unusable}],
        "results": [
            _result(claim, {other["id"]: other for other in paper["claims"]})
            for paper in papers
            for claim in paper["claims"]
            if claim["query"] or claim["verdict"] in RULES
        ],
    }
    return f"{json.dumps({'$schema': SCHEMA, 'version': '2.1.0', 'runs': [run]}, indent=1)}\n".encode()


def _result(claim: Json, claims: Mapping[str, Json]) -> Json:
    rule = "query" if claim["query"] else claim["verdict"]
    causes = [claims[one] for one in claim["follows_from"] if one in claims]
    related = [
        {"id": k, **_location(cause), "message": _message(f"The cause: {_place(cause)}.")}
        for k, cause in enumerate(causes, 1)
    ]
    return {
        "ruleId": rule,
        "ruleIndex": list(RULES).index(rule),
        "level": RULES[rule][0],
        "message": _message(_explanation(claim, RULES[rule][1], causes)),
        "locations": [_location(claim)],
        **({"relatedLocations": related} if related else {}),
        "partialFingerprints": {"claim/v1": f"{claim['kind']}:{claim['id']}"},
        "properties": {key: claim[key] for key in ("id", "kind", "page", "element") if claim[key] is not None},
    }


def _place(claim: Json) -> str:
    page = f" on page {claim['page']}" if claim["page"] else ""
    return (flat(prose(claim["where"])) if claim["where"] else f"the claim {claim['id']}") + page


def _explanation(claim: Json, fails: str, causes: Sequence[Json]) -> str:
    error = claim["query"] or claim
    premise = line("If ", prose(error["reading"]), ", then ") if claim["query"] else ()
    said = [sentence(premise, f"{_place(claim)} {fails}")]
    if claim["reason"] and not claim["query"]:
        said.append(sentence(prose(claim["reason"].partition("\n")[0])))
    if error["correction"]:
        said.append(sentence(prose(error["correction"]["words"])))
    if right := error["repair"] or error["derived"]:
        text = right if isinstance(right, str) else ", ".join(right)
        said.append(sentence("it should read ", text if len(text) <= LONGEST else f"{text[:LONGEST]} ..."))
    if error["witness"]:
        point, values = ", ".join(f"{x} = {value}" for x, value in error["witness"].items()), error["values"]
        sides = f", where {values['printed']} is printed and {values['true']} is true" if values else ""
        said.append(sentence(f"a counterexample is {point}{sides}"[: 2 * LONGEST]))
    if causes:
        said.append(sentence("it follows from ", " and ".join(map(_place, causes))))
    return " ".join(map(flat, said))


def _message(text: str) -> Json:
    """In SARIF, braces hold arguments, and [a](b) is a link."""
    return {"text": text.replace("{", "{{").replace("}", "}}").replace("](", "] (")}


def _location(item: Json) -> dict[str, Any]:
    """Relative to the current folder where that can be, which is how a repository's host finds the file."""
    path = Path(os.path.abspath(item["file"]))
    inside = path.is_relative_to(Path.cwd())
    uri = quote(os.fsencode(path.relative_to(Path.cwd()).as_posix())) if inside else path.as_uri()
    region = {"region": {"startLine": item["line"]}} if (item["line"] or 0) > 0 else {}
    return {"physicalLocation": {"artifactLocation": {"uri": uri}, **region}}
