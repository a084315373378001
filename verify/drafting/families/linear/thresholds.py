"""The threshold R_0 = 1, solved for a parameter."""

import re
from functools import partial

import numpy as np
from sympy import Expr, Symbol

from verify.drafting.evidence import phrases
from verify.drafting.evidence.naming import CRITICAL, marked, shown
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading
from verify.drafting.evidence.sample import FREE, Sample
from verify.drafting.families.reproduction import strains
from verify.drafting.text.statements import INEQUALITIES, NUMBER, Statement, name_of
from verify.notation.names import Name

SIGNS = {"<=": r"\le", ">=": r"\ge"}


def _is_threshold(x: Symbol, value: Expr, sample: Sample) -> bool:
    there = sample.at(FREE)
    split = next(sample.moved({x: there(value)}).splits(), None) if there else None
    return bool(split and np.linalg.svd(split[0] - split[1], compute_uv=False)[-1] < 1e-9)


def read(reader: Reader, statement: Statement) -> list[Reading]:
    """Such as beta = beta^* = formula, or phi > formula."""
    parameters = [x.name for x in reader.model.parameters]
    names = [name_of(side) or "" for side in statement.sides[:2]]
    critical = [found[0] for name in names if (found := marked(name, parameters)) and found[1] in CRITICAL]
    name = critical[0] if critical else names[0]
    if (
        name not in parameters
        or not statement.relations
        or all(name_of(one) or NUMBER.fullmatch(one) for one in statement.sides)
    ):
        return []
    # Of several strains, it is the threshold of the one whose number was given last.
    last = next(
        (one for one in reader.study.readings[::-1] if one.topic == "number" and one.offset < statement.offset), None
    )
    if last and last.statement and len(strains(reader.model)) > 1:
        reader = last.notes.get("alone") or reader.study.reader(last.model)
    if Symbol(name) not in reader.sample.elasticities:
        return []
    x, relation, lead = Symbol(name), statement.relations[0], reader.text.lead(statement.offset)
    side = max(
        (k for k, tex in enumerate(statement.sides) if not name_of(tex) and not NUMBER.fullmatch(tex)), default=0
    )
    term = reader.read(statement.sides[side], statement, FREE) if side else None
    if not term or not isinstance(term.value, Expr) or x in term.symbols or relation not in ("=", *INEQUALITIES):
        return []
    said = re.search(r"R[^$]{0,25}[<=>] 1\$", reader.text.spelled_out(lead + reader.text.tail(statement.offset)))
    rising = reader.sample.elasticities[x] > 0
    sign = relation if rising or relation == "=" else relation.translate(str.maketrans("<>", "><"))
    whole = reader.read(
        f"{Name.of(name).latex()} {SIGNS.get(relation, relation)} {statement.sides[side]}", statement, FREE
    )
    keys = {"iff": [f"{reader.threshold} {sign} 1"], "at": FREE.at if reader.model.states_in(term.value) else None}
    subject = f"the value of {shown(name)} at which the reproduction number is 1"
    test = partial(_is_threshold, x, term.value)
    reading = reader.reading("relation", [whole or term], statement, "", test, FREE, side, **keys)
    reading.subject, reading.topic, reading.notes["parameter"] = subject, "threshold", name
    reading.likeness = reading.likeness or reader.overlap(term.symbols | {x}, frozenset(reader.sample.elasticities))
    if not whole or not (reading.holds or (said and reading.likeness > 0.6)):
        return []
    reading.guessed(reading.holds, "it may be meant only where its value is positive")
    return [reading.doubted(not phrases.THRESHOLD.search(lead), "it is not said to be a threshold")]
