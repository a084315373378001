"""Matrices that are made of others: the second compound of the Jacobian, and inverses and products of printed ones."""

import re
from collections.abc import Iterator
from functools import partial

from verify.drafting.evidence.floats import Array
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import NEAR, Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, Point, Sample
from verify.drafting.families.linear.printed import Comparison, Printed, size_of
from verify.drafting.text.statements import name_of
from verify.notation.operators import matrix

COMPOUND = re.compile(r"(?i)\bsecond(?:[ -]\w+)?[ -]compound")
SUPERSCRIPT = re.compile(r"J\s*\^\s*\{\s*[\[|]\s*2\s*[\]|]\s*\}.*")


def compound(reader: Reader, printed: Printed, term: Term) -> Reading | None:
    """Of three states, in the order of the Jacobian before it."""
    statement, states = printed.statement, reader.model.states
    last = reader.recent(statement, "jacobian", "compound")
    lead = reader.text.sentence(statement.offset).rpartition("⟧")[2]
    is_said = SUPERSCRIPT.fullmatch(statement.sides[0]) or COMPOUND.search(lead)
    order = last.notes.get("order", ()) if last and last.model is reader.draft else range(len(states))
    if not is_said or size_of(term) != 3 or len(order) != 3 or printed.unread:
        return None
    of, found = f"compound(jacobian({', '.join(states[i].name for i in order)}))", []
    for point in (ANYWHERE, *(one for one in reader.points(statement) if not one.stated)):
        there, true = printed.read(reader, point), reader.term(of, statement, point)
        is_general = bool(there and there.symbols & set(states) and not there.names.coordinates)
        if there and true and is_general == (point == ANYWHERE):
            found.append(_against(reader, printed, there, true, point, "the second compound matrix of the Jacobian"))
    if not found:
        return None
    best = max(found, key=lambda one: one.likeness)
    best.topic, best.notes["order"] = "compound", order
    return best.doubted(not (last and last.holds), "the states are in the model's order") if best.likeness else None


def calculated(reader: Reader, printed: Printed, term: Term) -> Reading | None:
    """A side such as P^{-1} or P J P^{-1}, or a name for one, in matrices that the text has printed."""
    statement = printed.statement
    left = next((tex for tex in statement.sides[: printed.side][::-1] if "matrix" not in tex), "")
    true = reader.read(left, statement) if left else None
    if true and (name := name_of(left)) and "matrix" in true.names.define.get(name, "matrix"):
        return None  # a letter may be used again for another matrix
    if not true or printed.unread or printed.is_factor or size_of(true) != size_of(term) or true.names.unknown:
        return None
    reading = _against(reader, printed, term, true, ANYWHERE, f"${left}$, from the matrices as they are printed")
    reading.topic = "matrix"
    reading.doubted(True, "its names mean the matrices that were last printed")
    return reading if reading.likeness >= NEAR and not term.names.unknown else None


def _values(true: Term, point: Point, sample: Sample) -> Iterator[Array]:
    if values := sample.at(point):
        yield values(matrix(true.value))


def _against(reader: Reader, printed: Printed, term: Term, true: Term, point: Point, subject: str) -> Reading:
    compared = Comparison(reader, term, point, partial(_values, true, point))
    statement, side = printed.statement, printed.side
    reading = reader.reading("formula", [term, true], statement, subject, compared.test, point, side, of=true.text)
    return compared.weighed(reading)
