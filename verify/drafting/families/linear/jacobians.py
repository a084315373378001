"""A printed matrix as the Jacobian or a block of it, at the point that the text names."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
from sympy import Symbol

from verify.drafting.evidence.floats import Array
from verify.drafting.evidence.labels import OTHER
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Names, Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE, INFECTED, Point, Sample
from verify.drafting.families.linear import places
from verify.drafting.families.linear.printed import (
    Comparison,
    Printed,
    arrangement,
    order_key,
    placeholders,
    size_of,
)
from verify.drafting.models.variants import reduced
from verify.drafting.text.statements import Statement
from verify.notation.operators import matrix
from verify.notation.writing import latex, plain


def readings(reader: Reader, printed: Printed, general: Term) -> list[Reading]:
    """One for each point that may be meant, up to the first that holds."""
    points, found = places.of_matrix(reader, printed.statement, general), []
    for point in points:
        if reading := _at(reader, printed, general, point):
            found.append(reading)
            if reading.holds:
                return _unless_hollow(reader, found, general)
    if not found or general.names.unknown:
        return found
    best = max(found, key=lambda one: one.likeness)
    tried = (_at(reader, printed, general, point) for point in places.elsewhere(reader, best, points))
    settled = places.settled(reader, printed.statement, best, next((one for one in tried if one and one.holds), None))
    return _unless_hollow(reader, [best, settled], general)[-1:]


def _unless_hollow(reader: Reader, found: list[Reading], general: Term) -> list[Reading]:
    """A general Jacobian with a slip is not confirmed at an unnamed point where the state in that term is 0."""
    *failing, last = found
    anywhere = next((one for one in failing if one.point == ANYWHERE), None)
    values = reader.sample.at(last.point) if last.holds and last.statement and not last.point.stated else None
    if not (anywhere and values and last.statement) or general.names.coordinates or reader.cue(last.statement).explicit:
        return found
    empty = [x for x in reader.model.states if x in general.symbols and abs(values(x)) < 1e-9]
    return [anywhere.doubted(True, f"it is not meant only where ${latex(empty[0])} = 0$")] if empty else found


def _block(point: Point, order: Sequence[int], shift: Symbol | None, sign: int, sample: Sample) -> Iterator[Array]:
    if (true := sample.jacobian(point)) is not None:
        yield sign * (true[np.ix_(order, order)] - (sample.generic(shift) if shift else 0) * np.eye(len(order)))


def _operator(reader: Reader, order: Sequence[int]) -> str:
    return f"jacobian({', '.join(reader.model.states[i].name for i in order)})"


def _at(reader: Reader, printed: Printed, general: Term, point: Point) -> Reading | None:
    statement, cue = printed.statement, reader.cue(printed.statement)
    term = printed.read(reader, point)
    if not term:
        return None
    term.names.critical |= point == FREE and places.is_critical(reader, statement)
    sample = (term.names.critical and reader.sample.critical) or reader.sample
    values, true = sample.at(point), sample.jacobian(point)
    if not values or true is None:
        return None
    order = arrangement(values(matrix(term.value)), true, range(len(true)))
    blanks = placeholders(printed, term)
    # What only names its place is that entry, here and in the formulas that follow.
    meant = {x: f"{sign}entry({_operator(reader, order)}, {i + 1}, {j + 1})" for x, (i, j, sign) in blanks.items()}
    if meant:
        known = Names(meant, critical=term.names.critical)
        term = reader.term(term.text, statement, point, known=known) or term
    compared = Comparison(reader, term, point, partial(_block, point, order, None, 1))
    keys: dict[str, object] = {"order": order_key(reader, order, reader.model.states)}
    if point.stated:
        keys = {"of": f"subs({_operator(reader, order)}, {', '.join(f'{x}, {plain(v)}' for x, v in point.stated)})"}
    elif printed.side and "matrix" not in statement.sides[0]:
        keys["label"] = statement.sides[0]
    kind = "formula" if point.stated else "jacobian"
    reading = reader.reading(kind, [term], statement, "the Jacobian", compared.test, point, printed.side, **keys)
    reading.topic = "jacobian"
    idle = len(blanks) >= len(order) + 1 or any(map(reader.entries, blanks))
    reading.notes |= {"order": order, "entries": meant, "idle": idle}
    reading.guessed(point.stated and reading.holds, "its left side is read as the point")
    if point == ANYWHERE and cue.explicit and cue.point != OTHER:
        reading.notes["point"] = cue.point
    if reading.holds:
        return reading
    compared.weighed(reading).likeness += 0.02 * (point == cue.point and cue.explicit) - len(blanks) / len(order) ** 2
    return _wary(reader, places.at_threshold(reader, reading), statement, general, order)


def _wary(reader: Reader, reading: Reading, statement: Statement, general: Term, order: Sequence[int]) -> Reading:
    model, cue, point = reader.model, reader.cue(statement), reading.point
    stated = places.stated_point(reader, statement)
    reading.guessed(stated == OTHER, "its left side names no point that was understood")
    is_unsure = cue.point == OTHER and point != ANYWHERE and point != stated
    reading.guessed(is_unsure and point in (FREE, INFECTED), "it may be taken at another equilibrium")
    reading.doubted(is_unsure, "this is the equilibrium that is meant")
    reading.guessed(point == INFECTED and not general.names.coordinates and not cue.point, "no point is named")
    left = [x for i, x in enumerate(model.states) if i not in order]
    is_needed = any(x in model.rates[i].free_symbols for x in left for i in order)
    return reading.doubted(is_needed, "it is a block of the whole Jacobian")


def shifted(reader: Reader, printed: Printed, general: Term) -> list[Reading]:
    """J - xI, or its negative."""
    diagonal = [row[i] for i, row in enumerate(matrix(general.value))]
    shared = [x for x in general.names.unknown if all(Symbol(x) in entry.free_symbols for entry in diagonal)]
    if len(shared) != 1:
        return []
    statement, x, found = printed.statement, Symbol(shared[0]), []
    for point in (one for one in places.of_matrix(reader, statement, general) if not one.stated):
        term, values, true = printed.read(reader, point, shared), reader.sample.at(point), reader.sample.jacobian(point)
        if not term or not values or true is None:
            continue
        for sign in (1, -1):
            order = arrangement(sign * values.moved({x: 0})(matrix(term.value)), true, range(len(true)))
            of = f"{'-' * (sign < 0)}({_operator(reader, order)} - {x}*identity({len(order)}))"
            compared = Comparison(reader, term, point, partial(_block, point, order, x, sign))
            subject = "the shifted Jacobian"
            reading = reader.reading("formula", [term], statement, subject, compared.test, point, printed.side, of=of)
            reading.topic, reading.notes["order"] = "jacobian", order
            found.append(compared.weighed(reading))
    return found


def of_reduced(reader: Reader, printed: Printed, term: Term) -> list[Reading]:
    """A paper may replace a state by what a constant total leaves for it, without a word."""
    model = reader.model
    dropped = [x for x in model.uninfected if x not in term.symbols and size_of(term) == len(model.states) - 1]
    found = []
    for smaller in filter(None, (reduced(reader.draft, x.name) for x in dropped[::-1][:3])):
        other = reader.study.reader(smaller)
        if general := printed.read(other, ANYWHERE):
            found += readings(other, printed, general)
    for reading in found:
        reading.likeness -= 0.05 * (not reading.holds)
    return found


def with_entries(reader: Reader, tex: str, statement: Statement, point: Point, *variables: str) -> Term | None:
    """A formula in which the names that the last Jacobian gave to its entries have that meaning."""
    term, last = reader.read(tex, statement, point, variables), reader.recent(statement, "jacobian")
    meant = last.notes.get("entries", {}) if last and last.model is reader.draft else {}
    if term and (used := {name: meant[name] for name in term.names.unknown if name in meant}):
        term = reader.term(term.text, statement, point, variables, Names(used))
    if term and point == FREE:
        term.names.critical |= places.is_critical(reader, statement)
    return term
