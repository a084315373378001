"""The vectors of new infections and of transitions, whose difference is the right side of the model."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sympy import Expr, Symbol

from verify.drafting.evidence import phrases
from verify.drafting.evidence.floats import agree
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import Sample
from verify.drafting.families.linear.printed import head
from verify.drafting.text.statements import Statement

DIFFERENCE = re.compile(r"(.*\\end\{\w+\})\s*-\s*(\\begin.*)")


class Vector(NamedTuple):
    term: Term
    entries: list[Expr]
    statement: Statement


def _vector(reader: Reader, statement: Statement, tex: str) -> Vector | None:
    is_listed = len(statement.equal) > 1 and ("matrix" in tex or "," in tex)
    term = reader.read(tex, statement) if is_listed else None
    if term and isinstance(term.value, tuple) and 1 in (len(term.value), len(term.value[0])):
        entries = [entry for row in term.value for entry in row]
        is_flows = term.symbols & set(reader.model.states) and term.symbols - set(reader.model.states)
        if 1 < len(entries) <= len(reader.model.states) and is_flows:
            return Vector(term, entries, statement)
    return None


def read(reader: Reader, statement: Statement) -> list[Reading]:
    """Whatever their letters, two vectors are these if most rows of their difference are the model's."""
    if both := DIFFERENCE.fullmatch(statement.equal[-1]):
        losses, options = _vector(reader, statement, both[2]), [_vector(reader, statement, both[1])]
    elif losses := None if head(statement) in ("F", "J") else _vector(reader, statement, statement.equal[-1]):
        nearby = reader.text.statements[max(0, statement.rank - 5) : statement.rank + 3]
        nearby = sorted(nearby, key=lambda one: abs(one.rank - statement.rank + 0.4))
        is_named = head(statement) == "V"
        others = [
            one
            for one in nearby
            if (head(one) == "F" if is_named else one.rank < statement.rank and head(one) in ("F", ""))
        ]
        options = [_vector(reader, one, one.equal[-1]) for one in others]
    if not losses:
        return []
    gains = next((one for one in options if one and len(one.entries) == len(losses.entries)), None)
    reading = gains and _difference(reader, gains, losses)
    if not gains or not reading:
        return []
    if reading.holds or (head(gains.statement), head(statement)) == ("F", "V"):
        return [reading]
    if 0 in losses.entries or re.search(r"\^\W*[-+]", statement.sides[0][:40] + gains.statement.sides[0][:40]):
        return []  # every state is left, so this is only a part of the transitions
    is_said = both or phrases.GENERATION.search(
        reader.text.before(statement.offset) + reader.text.tail(statement.offset)
    )
    return [reading.doubted(not is_said, "they are the vectors of the next-generation method")] * (
        reading.likeness >= 0.5
    )


def _states_of(reader: Reader, rates: Sequence[Expr]) -> tuple[list[Symbol], int]:
    """The state of each row, and how many rows are just its rate."""
    model, values = reader.model, reader.sample.generic
    matched = [next((x for x in model.states if agree(values(rate), values(model.rate[x]))), None) for rate in rates]
    order: list[Symbol] = []
    for state, rate in zip(matched, rates, strict=True):
        symbols = frozenset(rate.free_symbols)
        left = {
            x: reader.overlap(symbols, model.rate[x]) + 0.1 * (x in symbols)
            for x in (*model.infected, *model.uninfected)
            if x not in matched and x not in order
        }
        order.append(state or max(left, key=left.__getitem__))
    return order, len(matched) - matched.count(None)


def _difference(reader: Reader, gains: Vector, losses: Vector) -> Reading | None:
    model, statement = reader.model, losses.statement
    rates = [gain - loss for gain, loss in zip(gains.entries, losses.entries, strict=True)]
    order, right = _states_of(reader, rates)
    if len(set(order)) < len(order):
        return None

    def test(sample: Sample) -> bool:
        return all(reader.equal(model.rate[x], rate)(sample) for x, rate in zip(order, rates, strict=True))

    derivatives = f"[{', '.join(f'dot({x.name})' for x in order)}]"
    is_row = isinstance(gains.term.value, tuple) and len(gains.term.value) == 1
    of = f"gains - {derivatives if is_row else f'transpose({derivatives})'}"
    subject = "the vector of transitions that goes with the printed new infections"
    label = statement.sides[0] if gains.statement is not statement else None
    reading = reader.reading("formula", [losses.term, gains.term], statement, subject, test, of=of, label=label)
    reading.names.define["gains"], reading.names.sources["gains"] = gains.term.text, gains.statement
    reading.topic, reading.likeness = "vector", right / len(rates)
    if reading.holds:
        return reading
    is_strange = any(
        not x.free_symbols <= model.rate[y].free_symbols for x, y in zip(gains.entries, order, strict=True)
    )
    sums = [gain + loss for gain, loss in zip(gains.entries, losses.entries, strict=True)]
    reading.guessed(re.search(r"\(\s*t\s*-", gains.term.text + losses.term.text), "its delays may be meant otherwise")
    reading.guessed(_states_of(reader, sums)[1] == len(sums), "the transitions may be meant to be added")
    return reading.doubted(is_strange, "the slip is not in the vector of new infections")
