"""Numbers that a document reports, against the values that they may come from."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from sympy import Symbol

from verify.algebra.conditions import mentioned
from verify.documents.document import Place
from verify.drafting.evidence.floats import Floats
from verify.drafting.evidence.reader import Reader, Study
from verify.drafting.evidence.reading import Names, Reading
from verify.drafting.evidence.sample import ANYWHERE, INFECTED, Point
from verify.drafting.evidence.values import (
    Amount,
    Choice,
    Setting,
    Values,
)

TELLING = 3  # digits, from which a number does not fit by chance


@dataclass
class Report:
    """Numbers, and what they are the values of."""

    reader: Reader
    of: list[str]
    subject: str
    printed: list[Amount]
    needed: list[Symbol]
    true: Callable[[Floats], Sequence[float]]
    names: Names
    point: Point = ANYWHERE

    def error(self, choice: Choice, digits: int = 99) -> float:
        """How far off the numbers are, in units of what rounding explains; also that of values with so many digits."""
        given = {x: choice.values[x.name].value for x in self.needed}
        exact = np.array(self.true(self.reader.sample.generic.moved(given)))
        room = np.array([one.unit for one in self.printed]) + 1e-12
        printed = np.array([one.value for one in self.printed])
        room = np.where(np.abs(exact) > np.abs(printed), room, room / 2)  # it may be cut off, but not rounded up
        for x in (x for x in self.needed if (one := choice.values[x.name]).digits >= digits and "." in one.text):
            moved = self.reader.sample.generic.moved(given | {x: given[x] + choice.values[x.name].unit})
            room = room + np.abs(np.array(self.true(moved)) - exact)
        return float(np.nan_to_num(np.abs(exact - printed) / room, nan=np.inf).max())


def _span(study: Study, reader: Reader) -> tuple[int, int]:
    """From the section of a model that is unlike the one before it, to the next such model."""
    own, offset = reader.draft.sketch, reader.draft.offset
    letters = {x[0].lower() for x in own.equations}
    apart = [
        one.offset
        for one in study.models.all
        if letters.isdisjoint(x[0].lower() for x in one.states) and one.printed and not one.parent
    ]
    start = study.text.sections(offset)[0].start if min(apart, default=offset) < offset else 0
    return start, min((at for at in apart if at > offset), default=len(study.text.prose))


def choices_for(
    study: Study, values: Values, report: Report, offset: int, column: Setting | None = None
) -> list[Choice]:
    """Values against the model's assumptions would make any claim vacuous."""
    if not report.needed:
        return [Choice({}, (), True)]
    needed = set(report.needed)
    bounds = [one for one in report.reader.model.region.hypotheses if mentioned(one) <= needed]
    found = values.choices(offset, [x.name for x in needed], _span(study, report.reader), column)
    return [c for c in found if all(Floats({x: c.values[x.name].value for x in needed}).satisfy(b) for b in bounds)]


def best_reading(
    study: Study, values: Values, reports: list[Report], offset: int, column: Setting | None
) -> Reading | None:
    """Under the likeliest values. Only where the text leaves a choice may a number with many digits settle it."""
    pairs = [
        (report, choice) for report in reports for choice in choices_for(study, values, report, offset, column)[:6]
    ]
    if not pairs:
        return None
    first = pairs[0][1]
    telling = sum(one.digits for one in reports[0].printed) >= TELLING
    fitting = [(report, choice) for report, choice in pairs if report.error(choice) < 1]
    free = [pair for pair in fitting if pair[1].settings == first.settings or (telling and not first.is_stated)]
    reading = reading_of(*(free or pairs)[0], offset)
    return reading.guessed(fitting and not free, "it holds for other values of the document")


def reading_of(report: Report, choice: Choice, offset: int, place: Place | None = None) -> Reading:
    reader, error, many = report.reader, report.error(choice), len(report.of) > 1
    printed = [one.text for one in report.printed]
    keys = {"kind": "value", "of": report.of if many else report.of[0], "printed": printed if many else printed[0]}
    subject = report.subject + f" for the values of {choice.words}" * bool(choice.settings)
    reading = Reading(
        keys | {"at": report.point.at}, subject, reader.draft, None, offset, place or reader.text.place(offset)
    )
    reading.names, reading.point, reading.topic = replace(report.names), report.point, "value"
    true = np.array(report.true(reader.sample.generic.moved({x: choice.values[x.name].value for x in report.needed})))
    shown_as = np.array([one.value for one in report.printed])
    off = float((np.abs(true - shown_as) / (np.maximum(np.abs(true), np.abs(shown_as)) + 1e-300)).max())
    reading.holds, reading.likeness = error < 1, 1.0
    if report.of[0].startswith("sensitivity") and "." not in printed[0] and off > 0.05:
        reading.keys["kind"], reading.holds, report = (
            "formula",
            False,
            replace(report, printed=[report.printed[0]._replace(unit=0)]),
        )
    if choice.settings:
        scenario = re.sub(r"\W+", "-", choice.settings[0].name.removeprefix("the ").lower()).strip("-")
        reading.values = scenario, {x: one.text for x, one in sorted(choice.values.items())}
    local = any(abs(one.end - offset) < 400 and not one.is_table for one in choice.settings)
    reading.notes |= {"values": choice.settings[-1:], "local": local}
    if report.point == INFECTED:
        reading.guessed(reading.holds or np.isnan(off), "there may be several such equilibria, or none")
    if not reading.holds:
        reading.guessed(report.error(choice, 3) < 1 or off < 2e-3, "the values may be rounded, which would explain it")
        reading.guessed(report.point == INFECTED and off < 0.02, "it may be where a simulation stopped")
        reading.doubted(report.error(choice, 2) < 1, "the values are exact, and not rounded")
        reading.doubted(
            choice.settings and (not choice.is_stated or 0.9 < off <= 1), f"it comes from the values of {choice.words}"
        )
        reading.guessed(not all(one.is_clear for one in choice.settings), "it is not clear which values are meant")
    return reading
