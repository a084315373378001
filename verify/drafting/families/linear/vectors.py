"""The vectors of new infections and of transitions, whose difference is the right side of the model."""

from collections.abc import Iterator

import numpy as np
from sympy import Expr

from verify.drafting.evidence.floats import agree
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import Sample
from verify.drafting.families.linear.printed import head
from verify.drafting.text.statements import Statement


def _column(reader: Reader, statement: Statement) -> tuple[Term, list[Expr]] | None:
    term = reader.read(statement.equal[-1], statement) if len(statement.equal) > 1 else None
    if term and isinstance(term.value, tuple) and 1 in (len(term.value), len(term.value[0])):
        entries = [entry for row in term.value for entry in row]
        if 1 < len(entries) <= len(reader.model.states) and term.symbols & set(reader.model.states):
            return term, entries
    return None


def read(reader: Reader, statement: Statement) -> list[Reading]:
    own = _column(reader, statement) if head(statement) == "V" else None
    nearby = reader.text.statements[max(0, statement.rank - 5) : statement.rank + 3] if own else []
    for other in sorted(nearby, key=lambda one: abs(one.rank - statement.rank + 0.4)):
        new = _column(reader, other) if head(other) == "F" else None
        if own and new and len(own[1]) == len(new[1]):
            return list(_difference(reader, statement, own, new, other))
    return []


def _difference(
    reader: Reader, statement: Statement, own: tuple[Term, list[Expr]], new: tuple[Term, list[Expr]], other: Statement
) -> Iterator[Reading]:
    model, values = reader.model, reader.sample.generic
    rates = [gain - loss for gain, loss in zip(new[1], own[1], strict=True)]
    matched = [next((x for x in model.states if agree(values(rate), values(model.rate[x]))), None) for rate in rates]
    order = []
    for state, rate in zip(matched, rates, strict=True):
        left = [x for x in (*model.infected, *model.uninfected) if x not in matched and x not in order]
        order.append(
            state
            or max(
                left, key=lambda x: reader.overlap(rate.free_symbols, model.rate[x]) + 0.1 * (x in rate.free_symbols)
            )
        )
    if len(set(order)) < len(order):
        return

    def test(sample: Sample) -> bool:
        return all(reader.equal(model.rate[x], rate)(sample) for x, rate in zip(order, rates, strict=True))

    derivatives = f"[{', '.join(f'dot({x.name})' for x in order)}]"
    of = f"gains - {derivatives if len(new[0].value) == 1 else f'transpose({derivatives})'}"  # type: ignore[arg-type]
    subject = "the vector of transitions that goes with the printed new infections"
    reading = reader.reading("formula", [own[0], new[0]], statement, subject, test, of=of, label=statement.sides[0])
    reading.names.define["gains"], reading.names.sources["gains"] = new[0].text, other
    reading.topic, reading.likeness = "vector", float(np.mean([state is not None for state in matched]))
    yield (
        reading.doubted(True, "the slip is not in the vector of new infections")
        if not reading.holds and _is_strange(reader, order, new[1])
        else reading
    )


def _is_strange(reader: Reader, order: list[Expr], gains: list[Expr]) -> bool:
    """Whether a new infection has a symbol that its equation has not."""
    return any(not gain.free_symbols <= reader.model.rate[x].free_symbols for x, gain in zip(order, gains, strict=True))
