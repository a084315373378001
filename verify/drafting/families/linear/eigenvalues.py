"""Eigenvalues of the Jacobian, named or merely listed; and the largest one of FV^-1."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial

import numpy as np
from sympy import Expr

from verify.claims.judging import FAULTS
from verify.drafting.evidence import phrases
from verify.drafting.evidence.floats import same
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading
from verify.drafting.evidence.sample import ANYWHERE, FREE, Point, Sample
from verify.drafting.families.linear import places
from verify.drafting.families.linear.jacobians import with_entries
from verify.drafting.families.linear.printed import ENVIRONMENT, cells_of
from verify.drafting.text.statements import NUMBER, Statement, name_of
from verify.notation.names import Name

LETTERS = ("lambda", "xi", "Lambda", "omega")
_JOINING = r"(?:\W|⟦\d+⟧|\d|and|given (?:by|as)|thus|then|clearly|respectively|as follows|twice)*$"
LISTING = re.compile(rf"(?i)eigen[ -]?values?\b(?:[^.]{{0,90}}?\b(?:are|is|were|namely|i\.e)\b)?{_JOINING}")
ROOTS_ARE = re.compile(rf"\broots? (?:are|is)\b{_JOINING}")
ENCLOSED = re.compile(r"\\\{(.*)\\\}|[(\[](.*,.*)[)\]](?:\^\{?(?:T|\\top)\}?)?")


def read(reader: Reader, statement: Statement) -> list[Reading]:
    listed = _listed(reader, statement)
    if not listed:
        return []
    text, offset = reader.text, statement.offset
    last = reader.recent(statement, "jacobian", "charpoly", "eigenvalue", "generation")
    said = bool(phrases.ROOTS.search(text.before(offset) + text.tail(offset)))
    is_expected = said or (last and offset - last.offset < 400)
    head = Name.of(name_of(statement.sides[0]) or "")
    if not is_expected and not (head.subscript and "sqrt" in str(statement)):
        return []
    is_named = head.base in (*LETTERS, last and last.keys.get("variable")) and len(statement.equal) > 1
    # A bare formula may stand in the sentence for any reason, and another letter may mean anything.
    is_plain = is_named or "," in listed[0][1] or listed[0][1].lstrip("(").startswith("-")
    is_plain = is_plain and (is_named or len(statement.equal) == 1 or not head.base)
    whose, where = places.subject(reader, statement), places.of_spectrum(reader, statement)
    points, certain = where
    is_first = not (last and last.topic == "eigenvalue" and last.holds and offset - last.offset < 200)
    found: list[Reading] = []
    for side, tex in listed:
        options = [one for point in points if (one := _at(reader, statement, side, tex, point))]
        options = [one for one in options if not places.is_hollow(reader, one.names, one.point, where)]
        best = next((one for one in options if one.holds), options[0] if options else None)
        if whose == "generation" and (tex == "0" or not (best and best.holds)):
            found += _of_generation(reader, statement, side, tex) if is_plain else ()
        elif best and best.holds:
            # The rest of the list is taken where all of it so far holds.
            best.notes["places"] = [one.point for one in options if one.holds], certain
            found += [best] * (is_named or not NUMBER.fullmatch(tex))
        elif best and is_plain and is_expected and whose == "jacobian" and not _is_numeric(tex):
            best.likeness, best.notes["places"] = 0.3 + 0.4 * (certain and said), (points, certain)
            others = places.elsewhere(reader, best, points) if is_first and not (certain and len(points) == 1) else []
            right = next((one for x in others if (one := _at(reader, statement, side, tex, x)) and one.holds), None)
            best = places.settled(reader, statement, best, right)
            best.doubted(not (is_named or best.holds) and _are_roots(reader, statement), "these roots are eigenvalues")
            goes_on = (
                not (is_first or certain or best.holds or best.names.unknown) and last and last.point == best.point
            )
            best.doubted(goes_on, "it is taken at the same point as the eigenvalue before it")
            found.append(best if certain or goes_on or best.holds else _unplaced(reader, statement, best, side, tex))
    return found


def _is_numeric(tex: str) -> bool:
    return bool(NUMBER.fullmatch(tex) or re.search(r"\d\.\d", tex))


def _unplaced(reader: Reader, statement: Statement, reading: Reading, side: int, tex: str) -> Reading:
    """Where the point is unsure, what is no rate is still no eigenvalue."""
    if reading.names.unknown or _is_rate(reader, reading.notes["values"]):
        return reading.guessed(True, "nothing says at which point they are taken")
    anywhere = None if reading.names.coordinates else _at(reader, statement, side, tex, ANYWHERE)
    reading = anywhere or reading
    reading.likeness = 0.7
    return reading.doubted(True, "it is no rate, so that the point does not matter")


def _is_rate(reader: Reader, printed: Sequence[Expr]) -> bool:
    """Whether the values double when the unit of time does. True if the parameters do not show that unit."""
    model, states = reader.model, reader.sample.scattered(12)
    rates = np.hstack([states(rate) + np.zeros(12) for rate in model.rates])
    nudged = (states.moved({x: states(x) * (1 + 1e-7)}) for x in model.parameters)
    slopes = (
        np.array([np.hstack([one(rate) + np.zeros(12) for rate in model.rates]) - rates for one in nudged]).T / 1e-7
    )
    if not np.isfinite(slopes).all():
        return True
    powers = [round(float(one)) for one in np.linalg.lstsq(slopes.real, rates.real, rcond=1e-6)[0]]
    doubled = states.moved({x: states(x) * 2**power for x, power in zip(model.parameters, powers, strict=True)})
    is_scaled = all(same(doubled(rate), 2 * states(rate)) for rate in model.rates)
    return not is_scaled or all(same(doubled(one), 2 * states(one)) for one in printed)


def _listed(reader: Reader, statement: Statement) -> list[tuple[int, str]]:
    """The sides that may be eigenvalues, each as a list with commas."""
    sides, first = statement.equal, statement.sides[0]
    head, last = Name.of(name_of(first) or ""), reader.recent(statement, "charpoly")
    if re.search(r"(?i)vectors?\b(?!.*eigen[ -]?val)", reader.text.sentence(statement.offset)[-80:]):
        return []
    is_announced = LISTING.search(reader.text.lead(statement.offset)) or _are_roots(reader, statement)
    if len(sides) == 1:
        term = (
            reader.read(_unpacked(first), statement) if is_announced and statement.sides[1:] in ((), ("0",)) else None
        )
        is_value = (
            term and len(term.names.unknown) <= first.startswith("-") and not ({name_of(first)} - {None, *reader.own})
        )
        return [(0, _unpacked(first))] if is_value else []
    if re.match(r"\\sigma\s*\(|(?:\\begin\{\w+\}|[(\[])\s*\\lambda_", first) or sides[-1].startswith(r"\{"):
        return [(len(sides) - 1, _unpacked(sides[-1]))] if ":" not in sides[-1] else []
    indexed = re.fullmatch(r"\d+(_\d+)*|[ijk]|", head.subscript) and (
        str(head) not in reader.own or str(head) == "lambda"
    )
    is_usual = head.base in (*LETTERS, last and last.keys.get("variable"))
    if not head.base or not indexed or head.label or not (is_usual or (is_announced and head.subscript)):
        return []
    return [(k, _unpacked(side)) for k, side in enumerate(sides) if Name.of(name_of(side) or "").base != head.base]


def _are_roots(reader: Reader, statement: Statement) -> re.Match[str] | None:
    """Just after a Jacobian or its polynomial, "the roots" are its eigenvalues."""
    last = next(reader.study.before(statement.offset), None)
    is_next = last and last.topic in ("jacobian", "charpoly", "eigenvalue") and statement.offset - last.offset < 200
    return ROOTS_ARE.search(reader.text.sentence(statement.offset)) if is_next else None


def _unpacked(tex: str) -> str:
    if (vector := ENVIRONMENT.fullmatch(tex)) and 1 in (len(cells := cells_of(vector[2])), len(cells and cells[0])):
        return ", ".join(cell for row in cells for cell in row)
    if enclosed := ENCLOSED.fullmatch(tex):
        return enclosed[1] or f"({enclosed[2]})" if enclosed[2] or enclosed[1] else tex
    return tex


def _is_spectrum(printed: Sequence[Expr], point: Point, sample: Sample) -> bool:
    values, jacobian = sample.at(point), sample.jacobian(point)
    if not values or jacobian is None or not np.isfinite([*jacobian.flat, *map(values, printed)]).all():
        return False
    shifted = (jacobian - values(one) * np.eye(len(jacobian)) for one in printed)
    return all(np.linalg.svd(matrix, compute_uv=False)[-1] < 1e-9 for matrix in shifted)


def _at(reader: Reader, statement: Statement, side: int, tex: str, point: Point) -> Reading | None:
    both = [tex.replace(r"\pm", a).replace(r"\mp", b) for a, b in ("+-", "-+")]
    term = with_entries(reader, ", ".join(dict.fromkeys(both)), statement, point)
    if not term or not isinstance(term.value, Expr | tuple) or reader.is_emptied(term, point):
        return None
    printed = [term.value] if isinstance(term.value, Expr) else list(term.value[0])
    if len(printed) > len(reader.model.states) or (isinstance(term.value, tuple) and len(term.value) > 1):
        return None
    values = reader.sample.at(point)
    if values and not term.names.critical and any(one != 0 and values(one) == 0 for one in printed):
        return None  # it vanishes there, whatever else it says
    test = partial(_is_spectrum, printed, point)
    reading = reader.reading("eigenvalues", [term], statement, "an eigenvalue of the Jacobian", test, point, side)
    reading.topic, reading.notes["values"] = "eigenvalue", printed
    reading.guessed(reading.holds and len(printed) > 1, "the multiplicities are not clear")
    return places.at_threshold(reader, reading)


def _of_generation(reader: Reader, statement: Statement, side: int, tex: str) -> Iterator[Reading]:
    """The one eigenvalue of FV^-1 that is neither 0 nor negative is the reproduction number."""
    inner = tex[1:-1] if ENCLOSED.fullmatch(tex) else tex
    values = [one.strip() for one in re.split(r",(?![^{(]*[})])", inner)]
    values = [one.removeprefix(r"\pm") for one in values if one != "0" and not one.startswith("-")]
    term = reader.read(values[0], statement, FREE) if len(values) == 1 else None
    with suppress(*FAULTS):
        if term and isinstance(term.value, Expr) and term.symbols:
            radius = reader.analysis.radius()
            reading = reader.reading("r0", [term], statement, "", reader.equal(radius, term.value, FREE), FREE, side)
            reading.subject, reading.topic = "the largest eigenvalue of $FV^{-1}$", "generation"
            reading.likeness = reading.likeness or reader.overlap(term.symbols, radius)
            split = next(reader.sample.splits(), None)
            yield reading.guessed(split and np.linalg.matrix_rank(split[0]) > 1, "it may be a smaller eigenvalue")
