"""The conditions of Castillo-Chavez, Feng and Huang: F(X, 0), the matrix A, and G-hat with its sign."""

import re
from collections.abc import Iterator
from functools import partial

from sympy import Expr

from verify.algebra.conditions import Compare
from verify.drafting.evidence.floats import likeness, same
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE, Sample
from verify.drafting.families import regions
from verify.drafting.text.statements import Statement, name_of, tree_of
from verify.notation.operators import matrix, vector

ARGUMENTS = r"\s*(?:\((?:[^()]|\([^()]*\))*\))?"
SHORTFALL = re.compile(
    rf"\\(?:wide)?(?:hat|tilde|bar)\s*\{{?\s*(?:\\math[a-z]+\{{)?[GHg]\}}*(?:_\{{?(?P<k>\d)\}}?)?{ARGUMENTS}"
)
WITHOUT_INFECTION = re.compile(r"(?:\\math[a-z]+\{)?[FH]\}?\s*\([^(),]+,\s*(?:\\math[a-z]+\{)?0\}?\s*\)")


def read(reader: Reader, statement: Statement) -> list[Reading]:
    if found := SHORTFALL.fullmatch(statement.sides[0]):
        if statement.relations == (">=",) and statement.sides[1] == "0" and not found["k"]:
            return list(_sign(reader, statement))
        orders = _orders(reader, statement, True)
        texts = [f"shortfall({', '.join(order)})" for order in orders]
        texts = [f"entry({text}, {found['k']}, 1)" for text in texts] if found["k"] else texts
        return _column(reader, statement, texts, r"$\hat G$", "shortfall")
    if any(map(WITHOUT_INFECTION.fullmatch, statement.equal[:-1])):
        orders, texts = _orders(reader, statement, False), []
        for order in orders:
            zeros = "".join(f", {x}, 0" for x in reader.draft.states if x not in order)
            texts.append(f"""subs([{", ".join(f"{x}'" for x in order)}]{zeros})""")
        return _column(reader, statement, texts, "the system without infection", "uninfected")
    return []


def _orders(reader: Reader, statement: Statement, infected: bool) -> list[list[str]]:
    """The states of the last tuple that the text gives for this part, or else the model's."""
    states, own = reader.draft.states, [x.name for x in reader.model.infected]
    stated = []
    for one in reader.text.statements_in(statement.offset - 2500, statement.offset):
        tree = tree_of(re.sub(r"\^\{?(?:T|\\top)\}?$", "", one.equal[-1]), reader.vocabulary) if one.equal[1:] else None
        names = [kid.text for kid in tree.children] if tree and tree.shape in ("tuple", "group") else []
        if names and set(names) < set(states) and (own[0] in names) == infected and name_of(one.sides[0]):
            stated.append(names)
    return stated[-1:] or [[x for x in states if (x in own) == infected]]


def _agree(true: list[Expr], printed: list[Expr], sample: Sample) -> bool:
    return same(sample.generic((tuple(true),)), sample.generic((tuple(printed),)))


def _column(reader: Reader, statement: Statement, texts: list[str], subject: str, topic: str) -> list[Reading]:
    side = len(statement.equal) - 1
    term, true = (
        (reader.read(statement.sides[side], statement, FREE), reader.term(texts[0], statement))
        if side
        else (None, None)
    )
    if not term or not true or not term.symbols & set(reader.model.states) or 1 not in _shape(term):
        return []
    ours, theirs = vector(true.value), vector(term.value)
    if len(ours) != len(theirs):
        return []
    test = partial(_agree, ours, theirs)
    reading = reader.reading(
        "formula", [term], statement, subject, test, ANYWHERE, side, of=texts[0], label=statement.sides[0]
    )
    alike = likeness(*(reader.sample.generic((tuple(one),)) for one in (ours, theirs)))
    reading.topic, reading.likeness = topic, reading.likeness or max(alike, reader.overlap(term.symbols, true.symbols))
    reading.notes["true"] = true
    return [reading.doubted(topic == "shortfall", "its matrix $A$ is the Jacobian at the disease-free point")]


def _shape(term: Term) -> tuple[int, ...]:
    rows = matrix(term.value) if isinstance(term.value, Expr | tuple) else ((), ())
    return len(rows), len(rows[0])


def _sign(reader: Reader, statement: Statement) -> Iterator[Reading]:
    """Where it is asserted of the printed G-hat, in the region that the text has given."""
    last = reader.recent(statement, "shortfall")
    if (
        not last
        or statement.offset - last.offset > 900
        or re.search(r"(?i)\bif\b|\bnot\b", reader.text.sentence(statement.offset))
    ):
        return
    true: Term = last.notes["true"]
    terms = list(regions.hypotheses(reader, statement))
    for one in reader.text.statements_in(0, statement.offset)[::-1] if not terms else ():
        terms = terms or regions.bounds_of(reader, one) or []
    reading = reader.reading("relation", [true, *terms], statement, r"the sign of $\hat G$", None, side=0)
    reading.keys |= {
        "printed": f"{true.text} >= 0",
        "given": [one.text for one in terms],
        "statement": r"$\hat G \ge 0$",
    }
    reading.topic, reading.likeness = "sign", 0.7
    is_bounded = any(isinstance(one.value, Compare) and reader.model.states_in(one.value.difference) for one in terms)
    yield reading.guessed(not is_bounded, "its region was not found").doubted(
        not last.holds or not re.search(r"\ball\b|throughout|everywhere", reader.text.tail(statement.offset)),
        "it is meant on the whole feasible region",
    )
