"""Single entries: of the next-generation matrix, and of the second derivatives behind a centre-manifold coefficient."""

import re

from sympy import Expr

from verify.drafting.evidence import phrases
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading
from verify.drafting.evidence.sample import FREE, Sample
from verify.drafting.families.linear.centre import numbered_states
from verify.drafting.text.statements import Statement, name_of
from verify.notation.names import Name
from verify.notation.operators import scalar

SECOND = re.compile(
    r"\\[dt]?frac\s*\{\s*\\partial\s*\^\s*\{?2\}?\s*[fFg]_\{?(?P<k>\d+)\}?\s*(?:\([^()]*\))?\s*\}"
    r"\s*\{\s*\\partial(?P<by>(?:[^{}]|\{[^{}]*\})+)\}\s*(?:\([^()]*\))?"
)


def read(reader: Reader, statement: Statement) -> list[Reading]:
    if len(statement.equal) < 2:
        return []
    return _of_generation(reader, statement) or _second_derivatives(reader, statement)


def _of_generation(reader: Reader, statement: Statement) -> list[Reading]:
    name, infected = Name.of(name_of(statement.sides[0]) or ""), reader.model.infected
    places = [int(k) - 1 for k in name.subscript.replace("_", "") if k.isdigit()]
    lead = reader.text.spelled_out(reader.text.lead(statement.offset))
    if len(places) != 2 or not 0 <= min(places) <= max(places) < len(infected) or str(name) in reader.own:
        return []
    term = reader.read(statement.equal[-1], statement, FREE) if phrases.GENERATION.search(lead) else None
    if not term or not isinstance(term.value, Expr):
        return []
    true = reader.analysis.generation_matrix("FV^-1", reader.analysis.split())[places[0]][places[1]]
    keys = {"of": "FV^-1", "order": [infected[places[0]].name], "columns": [infected[places[1]].name]}
    subject, test = "an entry of the next-generation matrix", reader.equal(true, term.value)
    reading = reader.reading("next-generation", [term], statement, subject, test, label=statement.sides[0])
    reading.keys |= keys
    reading.topic, reading.likeness = "entry", reading.likeness or reader.overlap(term.symbols, true)
    is_said = re.search(r"entries|elements", lead) and "V^{-1}" in lead
    return [reading.doubted(True, "the matrix is $FV^{-1}$, in the model's order")] * bool(reading.holds or is_said)


def _second_derivatives(reader: Reader, statement: Statement) -> list[Reading]:
    found: list[Reading] = []
    for side, match in enumerate(map(SECOND.fullmatch, statement.equal[:-1])):
        if match and phrases.CENTRE.search(reader.text.before(statement.offset, 8000)):
            found += _second_derivative(reader, statement, side, match)
    return found


def _second_derivative(reader: Reader, statement: Statement, side: int, match: re.Match[str]) -> list[Reading]:
    states, parameters = numbered_states(reader, statement), [x.name for x in reader.model.parameters]
    by: list[str] = []
    for tex in re.split(r"\\partial|(?<=[\d}])\s*(?=[xyz]_)", match["by"]):
        if not tex.strip():
            continue
        squared = re.fullmatch(r"(.+)\^\{?2\}?", tex.strip())
        name = (name_of(squared[1] if squared else tex) or "").removesuffix("_star")
        numbered = re.fullmatch(r"[xyz]_(\d+)", name) if name not in states else None
        by += [states[int(numbered[1]) - 1] if numbered and 0 < int(numbered[1]) <= len(states) else name] * (
            1 + bool(squared)
        )
    if not 0 < int(match["k"]) <= len(states) or not set(by) <= {*states, *parameters}:
        return []
    of = f"diff({states[int(match['k']) - 1]}', {', '.join(by)})"
    term, true = reader.read(statement.equal[-1], statement, FREE), reader.term(of, statement)
    if not term or not true or not isinstance(term.value, Expr):
        return []
    equal = reader.equal(scalar(true.value), term.value, FREE)

    def test(sample: Sample) -> bool:
        return equal(sample) or bool(sample.critical and equal(sample.critical))

    given = [] if equal(reader.sample) else [f"{reader.threshold} = 1"]
    subject, label = "a second derivative of the equations", statement.sides[side]
    reading = reader.reading("formula", [term], statement, subject, test, FREE, of=of, given=given, label=label)
    reading.topic, reading.likeness = "curvature", reading.likeness or 0.6
    right = [one for one in reader.study.before(statement.offset) if one.topic in ("centre", "curvature") and one.holds]
    return [reading.doubted(len(right) < 2, "few formulas bear out the numbering of the states")]
