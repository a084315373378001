"""A Hopf point: the critical value of a parameter, the frequency there, the transversality condition, the theorem."""

import re
from collections.abc import Iterator
from typing import Any

from sympy import Expr, Symbol

from verify.algebra.checker import Proved, Refuted
from verify.algebra.conditions import Compare, Condition, Obligation, mapped
from verify.algebra.decide import Effort, decide
from verify.drafting.evidence import phrases
from verify.drafting.evidence.naming import ON_AXIS, marked, shown
from verify.drafting.evidence.reader import Reader, Study
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import INFECTED
from verify.drafting.families.hypotheses import conditions_of
from verify.drafting.text.statements import NUMBER, Statement, name_of
from verify.dynamics.hopf import Spectrum
from verify.dynamics.model import ENDEMIC
from verify.notation.names import Name
from verify.notation.operators import condition, scalar

REAL_PART = re.compile(r".*\\[dt]?frac\s*\{\s*(?:d|\\partial).*\}\s*\{\s*(?:d|\\partial)\s*(?P<by>[^{}]+?)\s*\}.*")
SIGNS = {">": ">", "<": "<", "!=": "!="}


def read(reader: Reader, statement: Statement) -> list[Reading]:
    text = reader.text
    if not reader.model.is_ordinary or not phrases.HOPF.search(text.before(statement.offset, 3000)):
        return []
    if ON_AXIS.fullmatch(statement.equal[-1]):
        return [reader.remark(statement, "axis")]
    point = next((one for one in reader.study.before(statement.offset) if one.topic == "hopf"), None)
    return _critical(reader, statement) or (list(_at_point(reader, statement, point)) if point else [])


def _follows(reader: Reader, hypothesis: Term, goal: Condition) -> bool | None:
    """At the endemic equilibrium. A sample will not do, since a critical value is positive only for some parameters."""
    point = reader.analysis.point(ENDEMIC)
    region = reader.model.region.where(*point.conditions, mapped(condition(hypothesis.value), point.of))
    outcome = decide(Obligation(region, mapped(goal, point.of)), Effort.QUICK)
    return False if isinstance(outcome, Refuted) else (isinstance(outcome, Proved) and not outcome.vacuous) or None


def _critical(reader: Reader, statement: Statement) -> list[Reading]:
    parameters = [x.name for x in reader.model.parameters]
    names = [name for tex in statement.equal[:-1] if (name := name_of(tex)) and name not in reader.own]
    found = next(((name, stem[0]) for name in names if (stem := marked(name, parameters))), None)
    side = max(
        (k for k, tex in enumerate(statement.equal) if not name_of(tex) and not NUMBER.fullmatch(tex)), default=0
    )
    term = reader.read(statement.sides[side], statement) if found and side else None
    if not found or not term or not isinstance(term.value, Expr) or Symbol(found[1]) in term.symbols:
        return []
    x = Symbol(found[1])
    whole = reader.read(f"{Name.of(x.name).latex()} = {statement.sides[side]}", statement)
    subject = f"the value of {shown(x.name)} at which two eigenvalues are imaginary"
    reading = reader.reading("relation", [whole or term], statement, subject, None, INFECTED, side, iff=["hopf()"])
    reading.holds = _follows(reader, whole, Compare(Spectrum.of(reader.analysis).minor(1), "=")) if whole else None
    if not whole or not (reading.holds or phrases.HOPF.search(reader.text.lead(statement.offset))):
        return []
    reading.topic, reading.likeness = "hopf", reading.likeness or 0.6
    reading.notes |= {"parameter": x, "equation": whole}
    return [reading.guessed(reading.holds, "it may be meant under a hypothesis in the prose")]


def _at_point(reader: Reader, statement: Statement, point: Reading) -> Iterator[Reading]:
    x, left = point.notes["parameter"], statement.sides[0]
    frequency = re.fullmatch(r"(?P<name>.+?)(?P<squared>\^\{?2\}?)?", left)
    slope = REAL_PART.fullmatch(left) if re.search(r"Re\b|\\Re", left) else None
    if slope and name_of(slope["by"]) == x.name and not re.search(r"-\s*1|sign|sgn", left):
        of, subject = f"crossing({x})", "the speed at which the eigenvalues cross the axis"
    elif frequency and Name.of(name_of(frequency["name"]) or "x").base in ("omega", "w") and statement.equal[1:]:
        of, subject = "frequency()" + "^2" * bool(frequency["squared"]), "the frequency at the Hopf point"
    else:
        return
    for side, tex in enumerate(statement.sides[1:], 1):
        relation = statement.relations[side - 1]
        keys: dict[str, Any] = {"given": [point.notes["equation"].text]}
        term, true = reader.read(tex, statement, INFECTED), reader.term(of, statement)
        if not term or not true or not isinstance(term.value, Expr) or (NUMBER.fullmatch(tex) and tex != "0"):
            return
        terms: list[Term] = [term, point.notes["equation"]]
        if relation in SIGNS and tex == "0" and side == 1:
            reading = reader.reading(
                "relation", terms, statement, "the transversality condition", None, INFECTED, **keys
            )
            reading.keys["printed"] = f"{of} {relation} 0"
        elif relation == "=" and side < len(statement.equal):
            reading = reader.reading(
                "formula", terms, statement, subject, None, INFECTED, side, of=of, label=left, **keys
            )
            reading.holds = _follows(reader, terms[1], Compare(scalar(true.value), "=", term.value))
        else:
            return
        reading.topic, reading.likeness = "crossing", reading.likeness or 0.7
        yield reading.guessed(not point.holds, "it rests on a critical value that fails")


def theorems(study: Study) -> Iterator[Reading]:
    text = study.text
    for passage in text.theorems:
        said = phrases.HOPF_OCCURS.search(text.prose, passage.start, passage.end)
        points = [one for one in study.readings if one.topic == "hopf" and one.offset < passage.end + 3000]
        if said and points and not study.directives.hides(passage.start + 1):
            point, reader = points[-1], study.reader(points[-1].model)
            x = point.notes["parameter"]
            terms = [point.notes["equation"], *(one for one in conditions_of(reader, passage) if x not in one.symbols)]
            keys = {"kind": "bifurcation", "printed": "Hopf", "at": INFECTED.at, "of": x.name}
            keys["given"] = [one.text for one in terms]
            reading = Reading(keys, "a Hopf bifurcation", point.model, None, said.start(), passage.place, likeness=1)
            for term in terms:
                reading.names |= term.names
            reading.where, reading.topic = passage.name, "theorem"
            yield reading.doubted(True, "no further hypothesis is meant").guessed(
                not point.holds, "its critical value fails"
            )
