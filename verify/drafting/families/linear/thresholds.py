"""The threshold R_0 = 1 solved for a parameter, and the null vectors and centre-manifold coefficients there."""

import re
from collections.abc import Iterator
from functools import partial

import numpy as np
from sympy import Expr, Symbol

from verify.drafting.evidence import phrases
from verify.drafting.evidence.naming import CRITICAL, marked, shown
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Names, Reading, Term
from verify.drafting.evidence.sample import FREE, Sample
from verify.drafting.families.reproduction import strains
from verify.drafting.text.statements import INEQUALITIES, NUMBER, Statement, name_of
from verify.notation.names import Name
from verify.notation.operators import scalar

SIGNS = {"<=": r"\le", ">=": r"\ge"}


def read(reader: Reader, statement: Statement) -> list[Reading]:
    return _solved(reader, statement) or _null_vector(reader, statement) or _coefficient(reader, statement)


def _is_threshold(x: Symbol, value: Expr, sample: Sample) -> bool:
    split = (there := sample.at(FREE)) and next(sample.moved({x: there(value)}).splits(), None)
    return bool(split and np.linalg.svd(split[0] - split[1], compute_uv=False)[-1] < 1e-9)


def _solved(reader: Reader, statement: Statement) -> list[Reading]:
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


def _vector_named(reader: Reader, statement: Statement, left: bool) -> str | None:
    """The letter of the left or the right null vector: the first with an index after the words that announce it."""
    text, start = reader.text, max(reader.text.section(statement.offset).start, statement.offset - 5000)
    said = [m for m in phrases.NULL_VECTOR.finditer(text.prose, start, statement.offset) if bool(m["left"]) == left]
    taken = _vector_named(reader, statement, False) if left else None
    for one in text.statements_in(said[-1].end(), statement.offset + 1)[:30] if said else ():
        name = Name.of(name_of(one.sides[0]) or "")
        if name.subscript.isdigit() and name.base != taken and str(name) not in reader.own and len(one.equal) > 1:
            return name.base
    return None


def _component(left: bool, pivot: int, k: int) -> str:
    return f"entry({'left' if left else 'right'}_null(jacobian(), {pivot}), 1, {k})"


def _vector(reader: Reader, statement: Statement, letter: str, left: bool) -> tuple[int, Names] | None:
    """The entry that is left free or set to 1, and what all the others then are."""
    n, sample = len(reader.model.states), reader.sample.critical
    jacobian = sample.jacobian(FREE) if sample else None
    if jacobian is None or n > 9 or not np.isfinite(jacobian).all():
        return None
    _, sizes, rows = np.linalg.svd(jacobian.T if left else jacobian)
    if sizes[-2] < 1e-9 or len(strains(reader.model)) > 1:
        return None
    null = rows[-1]
    for k in (k for k in range(1, n + 1) if abs(null[k - 1]) > 1e-9):
        name = f"{letter}_{k}"
        bodies = [body for entry in reader.entries(name) for body in entry.statement.equal[1:]]
        if not bodies or bodies[-1] == "1" or name_of(bodies[-1]) == name:
            scale = "1" if bodies[-1:] == ["1"] else name
            define = {f"{letter}_{j}": f"{scale}*{_component(left, k, j)}" for j in range(1, n + 1) if j != k}
            return k, Names(define | ({name: "1"} if scale == "1" else {}), variables=[name] * (scale != "1"))
    return None


def _at_threshold(
    reader: Reader, statement: Statement, side: int, of: str, names: Names, subject: str
) -> Iterator[Reading]:
    """A side against a formula in the null vectors, whose entries mean what they should be."""
    terms: list[Term] = []
    for text in (f"${statement.sides[side]}$", of):
        if term := reader.term(text, statement, FREE, known=names):
            terms.append(term)
    if len(terms) == 2 and isinstance(terms[0].value, Expr):
        equal = reader.equal(scalar(terms[1].value), terms[0].value, FREE)
        given = [f"{reader.threshold} = 1"]

        def test(sample: Sample) -> bool:
            return bool(sample.critical and equal(sample.critical))

        reading = reader.reading("formula", terms, statement, subject, test, FREE, side, of=of, given=given)
        reading.keys["label"], reading.topic, reading.likeness = statement.sides[0], "centre", 0.7
        yield reading


def _null_vector(reader: Reader, statement: Statement) -> list[Reading]:
    name = Name.of(name_of(statement.sides[0]) or "")
    if (
        not name.subscript.isdigit()
        or len(statement.equal) < 2
        or not 0 < int(name.subscript) <= len(reader.model.states)
    ):
        return []
    left = next((side for side in (False, True) if _vector_named(reader, statement, side) == name.base), None)
    vector = None if left is None else _vector(reader, statement, name.base, left)
    if vector is None or vector[0] == int(name.subscript) or name_of(statement.equal[-1]) == str(name):
        return []
    subject = f"an entry of the {'left' if left else 'right'} null vector, with the states in the model's order,"
    found = list(_at_threshold(reader, statement, len(statement.equal) - 1, str(name), vector[1], subject))
    right = [one for one in reader.study.before(statement.offset) if one.topic == "centre" and one.holds]
    return [one.doubted(not right, "no other entry bears out the order of the states") for one in found]


def _coefficient(reader: Reader, statement: Statement) -> list[Reading]:
    name, text = name_of(statement.sides[0]), reader.text
    if name not in ("a", "b") or len(statement.equal) < 2 or "sum" in statement.equal[-1]:
        return []
    letters = [_vector_named(reader, statement, left) for left in (True, False)]
    vectors = [
        letter and _vector(reader, statement, letter, left) for letter, left in zip(letters, (True, False), strict=True)
    ]
    solved = next((one for one in reader.study.readings[::-1] if one.topic == "threshold"), None)
    if not (vectors[0] and vectors[1] and phrases.CENTRE.search(text.before(statement.offset, 6000))):
        return []
    rows = ", ".join(f"[{', '.join(f'{x}_{k + 1}' for k in range(len(reader.model.states)))}]" for x in letters)
    if name == "b" and solved is None:
        return []
    of = f"centre_a({rows})" if name == "a" or not solved else f"centre_b({rows}, {solved.notes['parameter']})"
    names, subject = vectors[0][1] | vectors[1][1], f"the centre-manifold coefficient ${name}$"
    found = list(_at_threshold(reader, statement, len(statement.equal) - 1, of, names, subject))
    right = [one for one in reader.study.before(statement.offset) if one.topic == "centre" and one.holds]
    return [one.doubted(len(right) < 2, "few entries bear out the reading of the null vectors") for one in found]
