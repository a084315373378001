"""Theorems, and the same statements in plain prose: stability, existence, bifurcation, positivity and invariance."""

import re
from collections.abc import Iterator
from dataclasses import replace

from sympy import Symbol

from verify.algebra.conditions import Compare
from verify.drafting.evidence import phrases
from verify.drafting.evidence.labels import OTHER
from verify.drafting.evidence.reader import POINT_NAMES, Reader, Study
from verify.drafting.evidence.reading import Names, Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE, INFECTED
from verify.drafting.families import dulac, regions
from verify.drafting.families.reproduction import strains
from verify.drafting.families.wording import Assertion, assertions, cited, read_condition, sentences
from verify.drafting.models.variants import special_case, variant
from verify.drafting.text.statements import head_of, name_of
from verify.drafting.text.text import Passage
from verify.notation.writing import plain

CLAIMS = {
    "globally": ("stability", "globally stable"),
    "locally": ("stability", "locally stable"),
    "also_locally": ("stability", "locally stable"),
    "unstable": ("stability", "unstable"),
    "none": ("existence", "none"),
    "unique": ("existence", "exactly one"),
    "some": ("existence", "at least one"),
    "two": ("existence", "exactly two"),
    "persistent": ("existence", "persistent"),
    "forward": ("bifurcation", "forward"),
    "backward": ("bifurcation", "backward"),
}
HYPOTHESIS = "a hypothesis may be missed; state it with `epiverify: given …`"


def read(study: Study) -> Iterator[Reading]:
    text, seen = study.text, set[tuple[str, object]]()
    loose = [
        Passage(start, end, "", text.place(start))
        for section in text.headings or [Passage(0, len(text.prose), "")]
        if not phrases.RECALLED.match(section.name)
        for start, end in sentences(text, section)
        if end - start < 500
        and phrases.PROPERTIES.search(text.prose, start, end)
        and not (text.theorem(start + 2) or text.floating(start + 2))
    ]
    for passage in [*text.theorems, *loose]:
        if study.directives.hides(passage.start + 1) or passage.end < min(m.offset for m in study.models.all):
            continue
        reader = study.reader(study.candidates(passage.end - 4)[0])
        for assertion in assertions(reader, passage):
            for reading in _readings(reader, passage, assertion):
                keys = reading.keys
                key = (reading.model, *(str(keys.get(k)) for k in ("kind", "printed", "at", "given", "iff")))
                if (passage.name, key) not in seen:
                    seen |= {(passage.name, key), ("", key)}
                    yield reading


def _readings(reader: Reader, passage: Passage, assertion: Assertion) -> Iterator[Reading]:
    in_words = {"invariant": _invariant, "positive": _positive, "acyclic": _acyclic}.get(assertion.property, _claim)
    for reading in in_words(reader, passage, assertion):
        reading.where, reading.offset, reading.topic = passage.name, assertion.position, "theorem"
        reading.place = passage.place if passage.name else reader.text.place(assertion.position)
        doubted = [one for one in reader.text.statements_in(passage.start, passage.end) if one.doubt]
        reading.guessed(
            doubted or "…" in reader.text.prose[passage.start : passage.end], "a formula in it may be misread"
        )
        yield reading.doubted(not passage.name, "it stands outside a theorem, so a hypothesis may be implied")


def _stated(
    reader: Reader, assertion: Assertion, kind: str, printed: str | list[str], subject: str, **keys: object
) -> Reading:
    place = reader.text.place(assertion.position)
    return Reading(
        {"kind": kind, "printed": printed, **keys}, subject, reader.draft, None, assertion.position, place, likeness=1
    )


def _claim(reader: Reader, passage: Passage, assertion: Assertion) -> Iterator[Reading]:
    kind, printed = CLAIMS[assertion.property]
    if reader.model.extras.noise and "deterministic" in reader.text.lead(assertion.position):
        plain_part = variant(reader.draft, "without noise", lambda one: replace(one, keys={**one.keys, "noise": []}))
        reader = reader.study.reader(plain_part or reader.draft)
    point = assertion.point
    if kind != "stability":
        is_named = (
            kind == "bifurcation"
            or printed == "persistent"
            or phrases.POINTS.search(reader.text.prose, assertion.position, assertion.position + 70)
        )
        if not is_named and point != INFECTED:
            return
        point = ANYWHERE
    conditions = [one for one in assertion.conditions if kind != "bifurcation" or one.relations != ("=",)]
    fixed = {
        name: "0"
        for one in conditions
        if one.relations == ("=",) and one.sides[1] == "0" and (name := name_of(one.sides[0]))
    }
    if fixed:
        case = special_case(reader.draft, fixed) if all(Symbol(x) in reader.model.parameters for x in fixed) else None
        reader, conditions = (
            reader.study.reader(case or reader.draft),
            [c for c in conditions if c.sides[1:] != ("0",) or c.relations != ("=",)],
        )
    if point is None or point == OTHER or point.stated or not (conditions or passage.name):
        return
    terms = [read_condition(reader, one, point if kind == "stability" else INFECTED) for one in conditions]
    given = [term for term in terms if term and not _is_granted(reader, term)]
    if any(isinstance(term.value, Compare) and term.value.operator == "=" for term in given):
        return  # at the threshold itself, "stable" is seldom meant asymptotically
    subject = (
        f"a statement on {POINT_NAMES[point].removeprefix(' at ') or 'the endemic equilibria'}"
        if point in POINT_NAMES
        else "a statement on that equilibrium"
    )
    key = "iff" if assertion.iff and given else "given"
    reading = _stated(reader, assertion, kind, printed, subject, at=point.at, **{key: [term.text for term in given]})
    reading.point = point
    for term in given:
        reading.names |= term.names
    yield _wary(reader, reading, assertion, given).guessed(
        None in terms or (fixed and not reader.draft.fixed), HYPOTHESIS
    )


def _is_granted(reader: Reader, term: Term) -> bool:
    """That a parameter or an initial state is positive."""
    return (
        isinstance(term.value, Compare)
        and term.value.left.is_Symbol
        and term.value.right == 0
        and ">" in term.value.operator
    )


def _wary(reader: Reader, reading: Reading, assertion: Assertion, given: list[Term]) -> Reading:
    kind, printed, model = reading.keys["kind"], reading.keys["printed"], reader.model
    lead = reader.text.before(assertion.position, 400) + " ".join(
        s.name for s in reader.text.sections(assertion.position)
    )
    numbers = [
        one
        for one in reader.study.readings
        if one.topic == "number" and one.statement in reading.names.sources.values()
    ]
    reading.guessed(assertion.cites or len(assertion.unusual) > 3, HYPOTHESIS).doubted(assertion.unusual, HYPOTHESIS)
    reading.doubted(not given and kind != "bifurcation", HYPOTHESIS)
    reading.guessed(not given and (printed == "backward" or printed == "unstable"), HYPOTHESIS)
    reading.guessed(kind == "bifurcation" and any(term.text.endswith(" 0$") for term in given), HYPOTHESIS)
    reading.doubted(assertion.by_look, "only the look of its label says which equilibrium is meant")
    reading.doubted(re.search(r"(?i)special case|without|absence|neglig", lead), "no special case is meant")
    why = "its threshold is not known to be the reproduction number"
    reading.doubted(any(not one.holds for one in numbers), why).guessed(
        any(one.guesses and not one.holds for one in numbers), why
    )
    reading.guessed(
        model.disease_free and not reader.sample.at(INFECTED), "without births the equilibria are not isolated"
    )
    rivals = len(strains(model)) > 1 and (reading.point != FREE or len(given) != 1)
    reading.guessed(rivals, "the model has further equilibria, and one of those may be meant")
    reading.doubted(any(term.symbols & set(model.states) for term in given), "its states are those of the equilibrium")
    part = re.search(r"\b(?:in|on) ⟦(\d+)⟧", reader.text.tail(assertion.position))
    is_part = part and re.fullmatch(r"[^(,]*_\{?0\}?", reader.text.statements[int(part[1])].sides[0])
    return reading.guessed(is_part, "it may be meant on a part of the region")


def _invariant(reader: Reader, passage: Passage, assertion: Assertion) -> Iterator[Reading]:
    """A region that the sentence only names; one that it prints is a claim by itself."""
    for one in cited(reader.text, passage.start, passage.end) if passage.name else ():
        if terms := regions.bounds_of(reader, one):
            yield regions.invariant(reader, one, terms)
            return
    for one in reader.text.statements_in(passage.start, passage.end) if passage.name else ():
        head = head_of(one.sides[0]) if len(one.sides) == 1 else None
        entry = reader.entry(head[0], one) if head else None
        if entry and not passage.start <= entry.statement.offset < passage.end:
            if terms := regions.bounds_of(reader, entry.statement):
                yield regions.invariant(reader, entry.statement, terms).doubted(assertion.conditions, HYPOTHESIS)
            return


def _positive(reader: Reader, passage: Passage, assertion: Assertion) -> Iterator[Reading]:
    if passage.name and phrases.SOLUTIONS.search(reader.text.prose, passage.start, assertion.position):
        signs = [f"{plain(x)} >= 0" for x in reader.model.states]
        reading = _stated(reader, assertion, "invariant", signs, "the statement that no solution turns negative")
        yield reading.doubted(True, "its parameters may take any positive values")


def _acyclic(reader: Reader, passage: Passage, assertion: Assertion) -> Iterator[Reading]:
    factor = dulac.multiplier(reader, passage.end) or dulac.multiplier(reader, passage.end + 1200)
    if factor and passage.name:
        subject, order = "Dulac's criterion with that multiplier", dulac.plane(reader, factor)
        reading = _stated(reader, assertion, "dulac", "no closed orbit", subject, of=factor.text, order=order)
        reading.names = factor.names | Names()
        yield reading.guessed(True, "the theorem may hold, though this multiplier does not show it")
