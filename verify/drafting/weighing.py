"""From the readings of each statement under each model that may be meant, to one reading, and how sure it is."""

import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import partial

from verify.claims.judging import FAULTS
from verify.drafting.certainty import assess, tell_numbers_apart
from verify.drafting.evidence import phrases
from verify.drafting.evidence.naming import Number
from verify.drafting.evidence.reader import Reader, Study
from verify.drafting.evidence.reading import Reading
from verify.drafting.excuses import excused
from verify.drafting.families import (
    castillo,
    control,
    delays,
    derivatives,
    dulac,
    equilibria,
    hopf,
    hurwitz,
    noise,
    numbers,
    regions,
    reproduction,
    rescaling,
    sensitivity,
    solutions,
    steps,
    theorems,
)
from verify.drafting.families.linear import centre, entries, matrices, spectra, thresholds, vectors
from verify.drafting.models.glossary import is_total
from verify.drafting.patience import finishes
from verify.drafting.text.statements import Statement, name_of

Family = Callable[[Reader, Statement], list[Reading]]
# The first family that has a reading takes the statement.
FAMILIES: tuple[Family, ...] = (
    regions.read,
    noise.read,
    delays.read,
    hopf.read,
    castillo.read,
    solutions.read,
    entries.read,
    derivatives.read,
    dulac.read,
    sensitivity.read,
    vectors.read,
    matrices.read,
    thresholds.read,
    centre.read,
    spectra.read,
    equilibria.read,
    steps.read,
)
# These read the whole text, once the formulas have told which model holds where.
PASSAGES: tuple[Callable[[Study], Iterator[Reading]], ...] = (
    theorems.read,
    hurwitz.read,
    hopf.theorems,
    solutions.theorems,
    rescaling.read,
    numbers.read,
)
# Of processor time. They are a backstop: what is not read by then is listed as not checked.
STATEMENT_SECONDS, PASSAGE_SECONDS, DOCUMENT_SECONDS = 6, 12, 30
# A formula of a shape that a family did not foresee costs that statement, and never the paper.
MISHAPS = (*FAULTS, LookupError, TypeError, AttributeError, ValueError)


def weigh(study: Study) -> None:
    """Fills `study.readings`. Reproduction numbers go first, since other formulas use them before they are defined."""
    text, models, deadline = study.text, study.models.all, time.process_time() + DOCUMENT_SECONDS
    used, first = {one for model in models for one in model.used}, min(model.offset for model in models)
    waiting = [
        one
        for one in text.statements
        if (len(one.sides) > 1 or not name_of(one.sides[0]))
        and one not in used
        and not (study.directives.hides(one.offset) or text.floating(one.offset))
    ]

    def take(statement: Statement, families: tuple[Family, ...]) -> None:
        if time.process_time() > deadline:
            study.faults[statement] = f"the reading of the document was stopped after {DOCUMENT_SECONDS} s"
        elif not finishes(partial(_take, study, statement, families), STATEMENT_SECONDS):
            study.faults[statement] = f"its reading was stopped after {STATEMENT_SECONDS} s"

    for reading in _so_far(control.read, study):
        if not study.directives.hides(reading.offset):
            study.add(reading)
    main = study.reader(models[0])
    for one in sorted(
        waiting, key=lambda one: bool(reproduction.head(main, one)) and reproduction.is_composite(main, one)
    ):
        if one not in study.taken and (
            one.offset >= first or not phrases.RECALLED.match(text.section(one.offset).name)
        ):
            take(one, (noise.threshold, reproduction.read))
    tell_numbers_apart(study)
    for one in waiting:
        if one not in study.taken and one not in study.faults and one.offset >= first:
            take(one, FAMILIES)
    for family in PASSAGES:
        for reading in [one for one in _so_far(family, study) if not (one.topic == "theorem" and one.model.excuse)]:
            study.add(reading)
    for reading in study.readings:
        if reading.is_claim and not reading.holds:
            assess(study, reading)


def _so_far(family: Callable[[Study], Iterable[Reading]], study: Study) -> list[Reading]:
    found: list[Reading] = []
    with suppress(*MISHAPS):
        finishes(lambda: found.extend(family(study)), PASSAGE_SECONDS)
    return found


def _read(reader: Reader, statement: Statement, families: tuple[Family, ...]) -> list[Reading]:
    """A name that was misprinted means what it should; but right work on the printed formula is right too."""

    def first() -> list[Reading]:
        for family in families:
            with suppress(*MISHAPS):
                if found := family(reader, statement):
                    # A formula is not about a special case in which one of its own rates is 0 or 1.
                    fixed = reader.draft.fixed.items()
                    gone = {name for name, value in fixed if value == "0" or (value == "1" and not is_total(name))}
                    return found * all(gone.isdisjoint(one.names.own) for one in found)
        return []

    reader.literal = False
    found = first()
    if any(one.holds is False and one.names.meant for one in found):
        reader.literal = True
        as_printed = first()
        reader.literal = False
        return as_printed if _merit(as_printed)[0] > _merit(found)[0] else found
    return found


def _merit(readings: list[Reading]) -> tuple[float, int, float]:
    right = sum(one.holds is not False for one in readings) / len(readings) if readings else -1
    likeness = sum(one.likeness for one in readings) / max(1, len(readings))
    return right, -sum(len(one.names.unknown) for one in readings), round(likeness, 1)


def _take(study: Study, statement: Statement, families: tuple[Family, ...]) -> None:
    prime, *others = study.candidates(statement.offset)
    chosen = own = _read(study.reader(prime), statement, families)
    if any(one.holds is False or one.names.unknown for one in own) or (not own and statement.display):
        is_read = own and not any(one.names.unknown for one in own)
        for model in (one for one in others if one.offset <= statement.offset or not is_read):
            found = _read(study.reader(model), statement, families)
            (*better, alike), (*best, so_far) = _merit(found), _merit(chosen)
            if better > best or (better == best and alike > so_far + 0.25):
                chosen = found
    if chosen is not own and own and _merit(chosen)[0] == 1 and _is_contradicted(study, statement, chosen[0], families):
        chosen = [one.guessed(True, f"it holds for {chosen[0].model.where}, but its neighbours do not") for one in own]
    elif chosen is not own and own and (why := chosen[0].model.excuse):
        # Without a disease-free point, a reproduction number can only be that of the model which has one.
        is_needed = chosen[0].topic in ("number", "generation") and chosen[0].model.fixed
        chosen = chosen if is_needed or _merit(own)[0] == _merit(chosen)[0] else [one.doubted(True, why) for one in own]
    for reading in chosen if _merit(chosen)[0] == 1 else _excused(study, statement, chosen, families):
        # No value bears out the choice of an earlier system for a claim that only the engine can judge.
        reading.guessed(reading.holds is None and reading.model.offset < prime.offset, "it may be about another system")
        reading.notes["switched"] = chosen is not own and reading.holds and reading.model in others
        _remember(study, reading)


def _is_contradicted(study: Study, statement: Statement, reading: Reading, families: tuple[Family, ...]) -> bool:
    """Whether a model is one that only makes this formula true: its neighbour on the same subject holds for another."""
    start = study.text.section(statement.offset).start
    last = next((one for one in study.before(statement.offset) if one.holds and one.topic == reading.topic), None)
    if reading.model.printed or not last or not last.statement or last.offset < start or last.model is reading.model:
        return False
    return reading.topic != "number" and _merit(_read(study.reader(reading.model), last.statement, families))[0] == 0


def _remember(study: Study, reading: Reading) -> None:
    study.add(reading)
    notes, statement = reading.notes, reading.statement
    if reading.point.at or reading.point.stated:
        study.marks |= dict.fromkeys(notes.get("marks", ()), reading.point)
        if "label" in notes and (reading.holds is not False or not reading.guesses) and reading.topic != "order":
            study.labels.note(notes["label"], reading.offset, reading.point)
    if reading.topic == "number" and statement:
        meaning = notes.get("meaning", "") if not reading.guesses else ""
        if not (statement in study.numbers and study.numbers[statement].holds):
            study.numbers[statement] = Number(notes["name"], bool(reading.holds), meaning)


def _excused(
    study: Study, statement: Statement, readings: list[Reading], families: tuple[Family, ...]
) -> list[Reading]:
    """A formula that holds in a special case is judged there if the words name one, and is otherwise only queried."""
    for reading in (one for one in readings if one.holds is False):
        with suppress(*MISHAPS):
            case = excused(study, reading)
            if case and _merit(found := _read(study.reader(case), statement, families))[0] == 1:
                return [one.guessed(True, "it is taken to be about a special case") for one in found]
    return readings
