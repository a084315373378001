"""Theorems, and the same statements in plain prose: stability, existence, and the direction of a bifurcation."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import islice, product

from sympy import Symbol

from verify.algebra.decide import Effort
from verify.claims.judging import FAULTS
from verify.drafting.evidence import theorem_phrases as phrases
from verify.drafting.evidence.labels import OTHER
from verify.drafting.evidence.phrases import RECALLED, SUB_MODEL
from verify.drafting.evidence.reader import POINT_NAMES, Reader, Study
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE, INFECTED, Point
from verify.drafting.families import flow
from verify.drafting.families.conditions import Condition
from verify.drafting.families.hypotheses import HYPOTHESIS, is_granted, read_condition
from verify.drafting.families.reproduction import strains
from verify.drafting.families.subjects import at_stated_point
from verify.drafting.families.wording import Assertion, assertions, sentences
from verify.drafting.models.variants import special_case, without_noise
from verify.drafting.text.statements import name_of
from verify.drafting.text.text import Passage, Text
from verify.dynamics.flows import has_infected_inflow
from verify.dynamics.stability import bifurcation

CLAIMS = {
    "globally": ("stability", "globally stable"),
    "attracts": ("stability", "globally stable"),
    "locally": ("stability", "locally stable"),
    "unstable": ("stability", "unstable"),
    "none": ("existence", "none"),
    "alone": ("existence", "none"),
    "unique": ("existence", "exactly one"),
    "some": ("existence", "at least one"),
    "two": ("existence", "exactly two"),
    "persistent": ("existence", "persistent"),
    "forward": ("bifurcation", "forward"),
    "not_backward": ("bifurcation", "forward"),
    "transcritical": ("bifurcation", "forward"),
    "backward": ("bifurcation", "backward"),
}
MAX_CASES = 4
ANOTHER = "the model has further equilibria, and one of those may be meant"


def read(study: Study) -> Iterator[Reading]:
    """Theorems go first, since prose that only repeats one is no further claim."""
    text, seen, topics = study.text, set[tuple[str, object]](), set[object]()
    first = min(model.offset for model in study.models.all)
    for passage in [*(_whole(text, one) for one in text.theorems), *_loose(text)]:
        if study.directives.hides(passage.start + 1) or passage.end < first:
            continue
        is_retold = not passage.name and (
            text.proof(passage.start) or any(phrases.RETOLD.search(one.name) for one in text.sections(passage.start))
        )
        for reading in _readings(study, passage):
            keys = reading.keys
            topic = (reading.model, str(keys["printed"]), keys.get("at"))
            whole = (*topic, *(re.sub(r"[\s{}]", "", str(keys.get(key) or [])) for key in ("given", "iff")))
            is_bare = not (keys.get("given") or keys.get("iff"))
            is_known = topic in topics or (is_retold and topic[1:] in topics)
            if not passage.name and is_known and (is_retold or is_bare or reading.guesses):
                continue
            if (passage.name, whole) not in seen:
                seen |= {(passage.name, whole), ("", whole)}
                topics |= {topic, topic[1:]}
                yield reading.guessed(is_retold, "it only tells a result again, and may leave out a hypothesis")


def _whole(text: Text, theorem: Passage) -> Passage:
    """Where only its title was marked as the theorem, the statement is the paragraph after it."""
    words = text.prose[theorem.start : theorem.end]
    after = re.compile(r"[\s•]*(?![Pp]roof)[^•§]{20,500}?(?=\n\n|•|§)").match(text.prose, theorem.end)
    is_title = len(words) < 80 and "⟦" not in words and not phrases.PROPERTIES.search(words)
    is_free = after and not (text.proof(after.end() - 1) or text.theorem(after.end() - 1))
    return theorem._replace(end=after.end()) if is_title and after and is_free else theorem


def _loose(text: Text) -> Iterator[Passage]:
    for section in text.headings or [Passage(0, len(text.prose), "")]:
        is_recalled = RECALLED.match(section.name) and len(text.headings) > 1
        for start, end, _ in sentences(text, section) if not is_recalled else ():
            is_stated = end - start < 500 and phrases.PROPERTIES.search(text.prose, start, end)
            if is_stated and not (text.theorem(start + 2) or text.floating(start + 2)):
                yield from [Passage(start, end, "", text.place(start))] * (
                    not phrases.LOOSELY.search(text.prose, start, end)
                )


def _readings(study: Study, passage: Passage) -> Iterator[Reading]:
    text, models = study.text, study.candidates(max(passage.start, passage.end - 4))
    model = next((one for one in models if not one.excuse), models[0])
    if not phrases.RANDOM.search(text.prose, passage.start, passage.end):
        model = without_noise(model)
    reader = study.reader(model)
    is_misread = "…" in text.prose[passage.start : passage.end]
    for assertion in (*assertions(reader, passage), *(flow.in_signs(reader, passage) if passage.name else ())):
        found: list[Reading] = []
        with suppress(*FAULTS):
            found += (_claims if assertion.what in CLAIMS else flow.read)(reader, passage, assertion)
        doubted = [one for one in assertion.conditions if one.statement and one.statement.doubt]
        for reading in found:
            reading.where, reading.offset, reading.topic = passage.name, assertion.position, "theorem"
            place = text.place(assertion.position)
            reading.place = passage.place if passage.name and place.line is None else place
            reading.guessed(doubted or is_misread, "a formula in it may be misread")
            yield reading.doubted(not passage.name, "it stands outside a theorem, so a hypothesis may be implied")


def _claims(reader: Reader, passage: Passage, assertion: Assertion) -> Iterator[Reading]:
    """One for each case of its hypotheses. A condition that is called necessary too stays whole."""
    needed = [clause for clause in assertion.hypotheses if clause.cue == "iff"]
    granted = [clause.cases for clause in assertion.hypotheses if clause.cue != "iff"]
    if len(needed) > 1 or any(clause.unread for clause in needed) or (needed and assertion.unread):
        return
    for cases in islice(product(*granted), MAX_CASES):
        conditions = [one for case in cases for one in case]
        reading = _claim(reader, assertion, conditions, needed[0].cases if needed else [])
        if reading and _is_worth(reader, reading, assertion, bool(passage.name)):
            yield reading
            if reading.keys["iff"] and reading.keys["printed"] == "globally stable":
                reading.doubted(True, "it is meant to fail at the threshold itself")
                yield from filter(None, [_claim(reader, assertion, [*conditions, *needed[0].cases[0]], [])])


def _point(assertion: Assertion) -> Point | None:
    kind, point = CLAIMS[assertion.what][0], assertion.subject and assertion.subject.point
    if kind == "bifurcation" or assertion.what == "persistent":
        return ANYWHERE if kind != "bifurcation" or point in (None, FREE, INFECTED) else None
    sides = {"1" in one.links.values() for one in assertion.conditions if one.is_threshold}
    if kind == "stability" and not assertion.subject and assertion.what != "unstable" and len(sides) == 1:
        return INFECTED if sides.pop() else FREE  # "the system is stable if R > 1"
    if kind == "stability":
        return point
    if assertion.what == "alone":
        return ANYWHERE if point == FREE else None
    return ANYWHERE if point == INFECTED else point if point not in (FREE, OTHER) else None


def _claim(
    reader: Reader, assertion: Assertion, conditions: list[Condition], needed: list[list[Condition]]
) -> Reading | None:
    (kind, printed), point, statement = CLAIMS[assertion.what], _point(assertion), None
    if kind == "bifurcation":  # which says where it takes place
        conditions = [one for one in conditions if not _is_critical(one)]
        needed = [own for case in needed if (own := [one for one in case if not _is_critical(one)])]
    elif kind == "stability" and any(one.is_threshold and one.relations == ("=",) for one in conditions):
        return None  # at the threshold itself, "stable" is seldom meant asymptotically
    reader, conditions = _special(_of_threshold(reader, assertion, conditions), conditions)
    if (
        point == OTHER
        and assertion.subject
        and "glob" not in printed
        and (found := at_stated_point(reader, assertion.subject))
    ):
        reader, point, statement = found[0], FREE, f"${found[1]}$ is {printed}"
    if point is None or point == OTHER or point.stated or (point.at and point.at not in _places(reader)):
        return None
    if point == FREE and has_infected_inflow(reader.model):
        return _without_rest(reader, assertion)
    if point == INFECTED and printed != "unstable" and reader.model.disease_free and not reader.sample.at(INFECTED):
        kind, printed, point = "existence", "at least one", ANYWHERE  # which its stability takes for granted
    at = point if kind == "stability" or point.at else FREE if kind == "bifurcation" else INFECTED
    terms = [read_condition(reader, one, at) for one in conditions]
    # A condition on the states themselves is one on the solution, which a claim cannot state.
    terms = [
        None
        if one and "glob" in printed and one.symbols & {*reader.model.states} and not is_granted(reader, one)
        else one
        for one in terms
    ]
    given = [term for term in terms if term and not is_granted(reader, term)]
    cases = [[read_condition(reader, one, at) for one in case] for case in needed]
    if any(None in case for case in cases):
        return None
    iff = list(filter(None, ([term for term in case if term and not is_granted(reader, term)] for case in cases)))
    keys = {"kind": kind, "printed": printed, "at": point.at, "given": list(dict.fromkeys(one.text for one in given))}
    keys |= {"iff": _either(iff), "statement": statement if not (given or iff) else None}
    subject = (
        f"a statement on {POINT_NAMES.get(point, 'that equilibrium').removeprefix(' at ') or 'the endemic equilibria'}"
    )
    place = reader.text.place(assertion.position)
    reading = Reading(keys, subject, reader.draft, None, assertion.position, place, point=point, likeness=1)
    used = [*given, *(term for case in iff for term in case)]
    for term in used:
        reading.names |= term.names
    keys["given"] += [f"{x} > 0" for x in reading.names.variables]  # type: ignore[operator]
    reading.notes["unread"] = None in terms or assertion.unread or any(one.unread for one in assertion.hypotheses)
    return _wary(reader, reading, assertion, used)


def _without_rest(reader: Reader, assertion: Assertion) -> Reading:
    """Where the infected come in from outside, a statement on the disease-free equilibrium fails for want of one."""
    infected, place = [x.name for x in reader.model.infected], reader.text.place(assertion.position)
    keys = {"kind": "equilibrium", "at": FREE.at, "of": infected, "printed": ["0"] * len(infected), "theorem": True}
    keys |= {"statement": "there is a disease-free equilibrium", "given": [], "iff": []}
    reading = Reading(keys, "a statement on the model", reader.draft, None, assertion.position, place, likeness=1)
    reading.notes["unread"] = assertion.unread
    return reading.doubted(True, "the inflow of the infected is not meant to be 0").guessed(
        assertion.unread, HYPOTHESIS
    )


def _places(reader: Reader) -> list[str | None]:
    return [FREE.at, INFECTED.at, *reader.draft.table.get("equilibria", ())]


def _either(cases: Sequence[Sequence[Term]]) -> list[str]:
    if len(cases) < 2:
        return [term.text for case in cases for term in case]
    return ["$" + r" \lor ".join(r" \land ".join(term.text[1:-1] for term in case) for case in cases) + "$"]


def _is_critical(condition: Condition) -> bool:
    is_marked = re.search(r"\*|ast|star|[_^]\W*c", condition.sides[-1])
    return bool(condition.is_threshold or (condition.relations == ("=",) and is_marked))


def _special(reader: Reader, conditions: list[Condition]) -> tuple[Reader, list[Condition]]:
    """The model in which the parameters are 0 that the conditions set to 0, and the other conditions."""
    zeros = {
        one: name
        for one in conditions
        if one.relations == ("=",) and one.sides[1] == "0" and (name := name_of(one.sides[0]))
        if Symbol(name) in reader.model.parameters or reader.draft.fixed.get(name) == "0"
    }
    fixed = {name: "0" for name in zeros.values() if name not in reader.draft.fixed}
    case = special_case(reader.draft, fixed) if fixed else reader.draft
    return (
        (reader.study.reader(case), [one for one in conditions if one not in zeros]) if case else (reader, conditions)
    )


def _numbers(reader: Reader, terms: Sequence[Term]) -> list[Reading]:
    sources = {one for term in terms for one in term.names.sources.values()}
    return [one for one in reader.study.readings if one.topic == "number" and one.statement in sources]


def _of_threshold(reader: Reader, assertion: Assertion, conditions: list[Condition]) -> Reader:
    """A theorem is about the model whose reproduction number it uses, if the text has turned to that model."""
    study, position = reader.study, assertion.position
    thresholds = [one for one in assertion.conditions if one.is_threshold]
    numbers = _numbers(reader, [term for one in thresholds if (term := read_condition(reader, one))])
    models = {one.model for one in numbers if one.holds}
    if len(models) != 1 or study.directives.on(position, "model") or (own := models.pop()) is reader.draft:
        return reader
    words = reader.text.prose[slice(*assertion.sentence)] + " ".join(one.name for one in reader.text.sections(position))
    if len(strains(own.model)) < len(strains(reader.model)):
        is_meant = bool(re.search(r"(?i)(?:sub-?|only |alone )(?:model|system)", words) and SUB_MODEL.search(words))
    else:
        is_meant = own in study.candidates(position) and not own.excuse and not study.models.named(position)
    return study.reader(without_noise(own)) if is_meant and not reader.model.extras.noise else reader


def _is_worth(reader: Reader, reading: Reading, assertion: Assertion, is_theorem: bool) -> bool:
    """A claim that lacks the hypothesis on which it rests could only be left undecided."""
    keys, unread = reading.keys, reading.notes["unread"]
    if keys["kind"] == "equilibrium":
        return is_theorem and not unread
    if keys["given"] or keys["iff"]:
        is_example = any(one.relations == ("=",) and one.sides[1] not in ("0", "1") for one in assertion.conditions)
        is_plain = all(one.is_threshold for one in assertion.conditions)
        return is_theorem or not (unread or is_example or assertion.unusual[8:] or (reading.guesses and not is_plain))
    if keys["printed"] == "forward" and unread:
        return is_theorem and not assertion.implied and _is_forward(reader)
    if keys["printed"] == "backward":
        return not (unread or assertion.unusual[3:]) and _is_forward(reader)
    if keys["printed"] == "forward" or (reading.point == INFECTED and keys["printed"].endswith(" stable")):
        return is_theorem or assertion.always or not (unread or assertion.unusual[4:])
    return not unread and (assertion.always or (is_theorem and CLAIMS[assertion.what][0] == "stability"))


def _is_forward(reader: Reader) -> bool:
    """A backward bifurcation is claimed for some values only, so it is in question only where there are none."""
    return reader.model.is_ordinary and bifurcation(reader.model, reader.model.region, True, Effort.QUICK).proved


def _wary(reader: Reader, reading: Reading, assertion: Assertion, terms: list[Term]) -> Reading:
    text, model, printed, position = reader.text, reader.model, reading.keys["printed"], assertion.position
    reading.guessed(reading.notes["unread"] or assertion.unusual[8:], HYPOTHESIS)
    reading.doubted(assertion.unusual[1:] or assertion.implied or not (terms or assertion.always), HYPOTHESIS)
    reading.doubted(assertion.unusual and len(terms) < 2, HYPOTHESIS)
    reading.guessed(not terms and not assertion.always and not text.theorem(position), HYPOTHESIS)
    reading.guessed(assertion.what == "transcritical", "a transcritical bifurcation may be backward")
    reading.doubted(assertion.what == "attracts", "an equilibrium that attracts is taken to be stable too")
    if reading.point != ANYWHERE and assertion.subject:
        reading.doubted(assertion.subject.by_look, "its words do not say which equilibrium is meant")
    reading.guessed(reading.point != ANYWHERE and not assertion.subject, "it names no equilibrium")
    lead = text.before(position, 400) + " ".join(one.name for one in text.sections(position))
    reading.doubted(phrases.PART_OF_MODEL.search(lead), "no special case is meant")
    if model.disease_free and not reader.sample.at(INFECTED):
        why = "without births the equilibria are not isolated"
        reading.doubted(True, why).guessed(reading.keys["kind"] != "existence", why)
    reading.doubted(any(term.symbols & set(model.states) for term in terms), "its states are those of the equilibrium")
    reading.doubted(
        len(model.states) > 2 and any("jacobian}()" in term.text for term in terms), "the whole Jacobian is meant"
    )
    part = re.search(r"\b(?:in|on) (?:\w+ ){0,3}⟦(\d+)⟧", text.tail(position)) if "glob" in printed else None
    is_part = part and re.fullmatch(
        r"[^(,\\]*(?:\\(?!mathbb)\w+)?[^(,\\]*_\{?\w\}?", text.statements[int(part[1])].sides[0]
    )
    reading.guessed(is_part, "it may be meant on a part of the region")
    return _wary_of_rivals(reader, _wary_of_names(reader, reading, terms), assertion, terms)


def _wary_of_names(reader: Reader, reading: Reading, terms: list[Term]) -> Reading:
    numbers = _numbers(reader, terms)
    why = "its threshold is not known to be the reproduction number"
    reading.doubted(any(not one.holds for one in numbers), why)
    reading.guessed(any(one.guesses and not one.holds for one in numbers), why)
    reading.guessed(any(one.holds and one.model.excuse for one in numbers), why)
    is_special = any(one.model.fixed.keys() - reader.draft.fixed.keys() for one in numbers)
    reading.doubted(is_special, "it is not meant for the special case whose reproduction number it uses")
    others = {name: one for name, one in reading.names.sources.items() if one not in reader.numbers}
    failing = {one.statement for one in reader.study.readings if one.holds is False}
    reading.guessed(not failing.isdisjoint(others.values()), "it rests on a formula that fails")
    is_reused = any(len({one.bodies[0] for one in reader.entries(name) if not one.is_number}) > 1 for name in others)
    return reading.doubted(is_reused, "a name in it is defined more than once")


def _wary_of_rivals(reader: Reader, reading: Reading, assertion: Assertion, terms: list[Term]) -> Reading:
    point, printed, count = reading.point, reading.keys["printed"], len(strains(reader.model))
    if point == FREE:
        named = [term for one in assertion.conditions if (term := read_condition(reader, one))]
        parts = {one.statement for one in _numbers(reader, named) if len(strains(one.model.model)) < count}
        reading.guessed(0 < len(parts) < count and printed != "unstable", "it may be about one strain or host alone")
        label = (
            re.match(r"(\w+)[ -]free", reader.text.prose[assertion.subject.position :][:30])
            if assertion.subject
            else None
        )
        return reading.doubted(count > 1 and label and label[1].lower() not in ("disease", "infection"), ANOTHER)
    if point not in (INFECTED, ANYWHERE):
        return reading.doubted(True, "the equilibrium is the one at which just those states are absent")
    is_above = any(one.is_threshold and "1" in one.links.values() for one in assertion.conditions)
    is_one_of = (
        point == INFECTED and phrases.SEVERAL.search(reader.text.prose) and (not is_above or printed == "unstable")
    )
    infected, absent = {x.name for x in reader.model.infected}, reader.draft.table.get("equilibria", {}).values()
    has_boundary = reading.keys["kind"] == "existence" and any(infected - set(one) for one in absent)
    is_count = reading.keys["kind"] == "existence"
    return reading.guessed(count > 1 or (is_one_of and not is_count), ANOTHER).doubted(
        is_count and (is_one_of or has_boundary), "all the equilibria with infection are meant"
    )
