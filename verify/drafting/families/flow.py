"""What is said in words of all solutions: they stay positive, bounded or in a region, or are never periodic."""

import re
from collections.abc import Iterator

from verify.drafting.evidence import theorem_phrases as phrases
from verify.drafting.evidence.labels import label_of
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading
from verify.drafting.families import dulac, regions
from verify.drafting.families.conditions import cited
from verify.drafting.families.hypotheses import HYPOTHESIS, is_granted, read_condition
from verify.drafting.families.wording import Assertion
from verify.drafting.text.statements import Statement, name_of
from verify.drafting.text.text import Passage
from verify.notation.writing import plain


def read(reader: Reader, passage: Passage, assertion: Assertion) -> Iterator[Reading]:
    in_words = {"invariant": _invariant, "positive": _positive, "bounded": _bounded, "acyclic": _acyclic}
    if any(clause.cue in ("iff", "only") or len(clause.cases) > 1 for clause in assertion.hypotheses):
        return
    for reading in in_words[assertion.what](reader, passage, assertion):
        for term in filter(None, (read_condition(reader, one) for one in assertion.conditions)):
            if not (is_granted(reader, term) or term.names.coordinates or term.symbols & {*reader.model.states}):
                reading.keys["given"] = [*reading.keys.get("given", ()), term.text]
                reading.names |= term.names
        yield reading.doubted(any(one.unread for one in assertion.hypotheses), HYPOTHESIS)


def _stated(reader: Reader, assertion: Assertion, printed: str | list[str], subject: str) -> Reading:
    keys, place = {"kind": "invariant", "printed": printed}, reader.text.place(assertion.position)
    return Reading(keys, subject, reader.draft, None, assertion.position, place, likeness=1)


def _is_of_solutions(reader: Reader, passage: Passage, assertion: Assertion) -> bool:
    """Outside a theorem, only a sentence about all solutions counts."""
    text, start = reader.text, assertion.sentence[0]
    words = text.prose[start : assertion.position]
    if "periodic" in words or "equilibri" in words or "control" in words or "adjoint" in words:
        return False
    if not passage.name:
        return bool(phrases.ALL_SOLUTIONS.search(words)) and not text.proof(start) and not assertion.unusual[6:]
    named = {name_of(one.sides[0]) for one in text.statements_in(start, assertion.position)}
    return bool(
        phrases.SOLUTIONS.search(words)
        or "solution" in text.tail(assertion.position)[:50]
        or named >= {*reader.draft.states}
        or re.search(r"\bthey\b", words)
    )


def _positive(reader: Reader, passage: Passage, assertion: Assertion) -> Iterator[Reading]:
    if _is_of_solutions(reader, passage, assertion):
        yield _orthant(reader, assertion)


def _orthant(reader: Reader, assertion: Assertion) -> Reading:
    signs = [f"{plain(x)} >= 0" for x in reader.model.states]
    reading = _stated(reader, assertion, signs, "the statement that no solution turns negative")
    reading.doubted(True, "its parameters may take any positive values")
    return reading.guessed(not regions.turns_negative(reader), regions.UNSTATED)


def _bounded(reader: Reader, passage: Passage, assertion: Assertion) -> Iterator[Reading]:
    # A state that only counts may have been left out of the model, and that one grows for ever.
    printed = reader.draft.sketch.system.equations
    if _is_of_solutions(reader, passage, assertion) and (
        len(printed) <= len(reader.draft.states) or reader.draft.totals
    ):
        yield _stated(reader, assertion, "bounded", "the statement that solutions are bounded")


def _invariant(reader: Reader, passage: Passage, assertion: Assertion) -> Iterator[Reading]:
    """A region that a theorem only names. One that it prints is a claim by itself."""
    text = reader.text
    if not passage.name or any(regions.bounds_of(reader, one) for one in text.statements_in(*passage[:2])):
        return
    is_printed = any(map(regions.is_printed_set, text.statements_in(*passage[:2])))
    for statement in _named(reader, passage) if not is_printed else ():
        if terms := regions.bounds_of(reader, statement):
            yield regions.invariant(reader, statement, terms)
            return
    words = text.spelled_out(text.prose[assertion.sentence[0] : assertion.position])
    sets = [one for one in text.statements_in(assertion.sentence[0], assertion.position) if regions.is_set(one)]
    is_bare = phrases.ORTHANT.search(words) and not (phrases.BOUND.search(words) or "subset" in words or sets)
    if is_bare or (
        sets and all(regions.own_bounds(reader, one) == [] and phrases.ORTHANT.search(str(one)) for one in sets)
    ):
        yield _orthant(reader, assertion)


def _labels(reader: Reader, start: int, end: int) -> set[str | None]:
    return {label_of(one.sides[0].partition(r"\subset")[0]) for one in reader.text.statements_in(start, end)} - {None}


def in_signs(reader: Reader, passage: Passage) -> Iterator[Assertion]:
    """Positivity that a theorem states in formulas: "S(t) > 0 and I(t) > 0 for all t"."""
    text, words = reader.text, reader.text.prose[passage.start : passage.end]
    signs = [one for one in text.statements_in(*passage[:2]) if one.sides[1:] == ("0",) and ">" in one.relations[0]]
    signs = [one for one in signs if name_of(one.sides[0]) in reader.draft.states]
    if signs and re.search(r"⟧[^⟦]{0,12}\bfor (?:all|any|every|⟦)", text.prose[signs[-1].offset : passage.end]):
        is_all = len(signs) > 1 or text.prose[: signs[0].offset].rstrip().endswith("⟧ ,")
        if is_all and not phrases.PROPERTIES.search(words):
            yield Assertion("positive", signs[-1].offset, (passage.start, passage.end), None, [])


def _named(reader: Reader, passage: Passage) -> Iterator[Statement]:
    """The sets that a theorem may mean: by number, by name, or as the one that is given nearest to it."""
    text = reader.text
    yield from cited(text, passage.start, passage.end)
    names = _labels(reader, passage.start, passage.end)
    near = sorted(text.statements, key=lambda one: abs(one.offset - passage.start))
    own = [one for one in near if len(one.equal) > 1 and label_of(one.sides[0]) in names and regions.is_set(one)]
    for one in own[:3]:
        yield one
        yield from text.statements[one.rank + 1 : one.rank + 2] if regions.PRODUCT.search(one.sides[1]) else ()
    if not text.statements_in(passage.start, passage.end):
        yield from (one for one in near if abs(one.offset - passage.start) < 1200 and regions.is_set(one))


def _acyclic(reader: Reader, passage: Passage, assertion: Assertion) -> Iterator[Reading]:
    factor = dulac.multiplier(reader, passage.end) or dulac.multiplier(reader, passage.end + 1200)
    if factor and reader.model.is_ordinary and (passage.name or not reader.text.proof(passage.start)):
        reading = _stated(reader, assertion, "no closed orbit", "Dulac's criterion with that multiplier")
        reading.keys |= {"kind": "dulac", "of": factor.text, "order": dulac.plane(reader, factor)}
        reading.names |= factor.names
        yield reading.guessed(True, "the theorem may hold, though this multiplier does not show it")
