"""From the readings of each statement under each model that may be meant, to one reading, and how sure it is."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from functools import lru_cache

from sympy import Expr, S, Symbol

from verify.claims.judging import FAULTS
from verify.drafting.evidence import phrases
from verify.drafting.evidence.naming import Number, is_reproduction_name, shown
from verify.drafting.evidence.reader import Reader, Study
from verify.drafting.evidence.reading import Reading, Test
from verify.drafting.evidence.sample import FREE, TINY
from verify.drafting.families import (
    castillo,
    control,
    delays,
    derivatives,
    dulac,
    entries,
    equilibria,
    hopf,
    hurwitz,
    matrices,
    noise,
    numbers,
    regions,
    reproduction,
    rescaling,
    sensitivity,
    solutions,
    spectra,
    steps,
    theorems,
    thresholds,
    vectors,
)
from verify.drafting.models.model import DraftModel
from verify.drafting.models.variants import special_case
from verify.drafting.text.statements import NUMBER, Statement, name_of
from verify.dynamics.balance import unbalanced_flows
from verify.dynamics.equilibria import disease_free
from verify.notation.names import Name
from verify.notation.writing import latex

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
TELLING = ("number", "jacobian", "generation", "charpoly", "coefficient", "point", "coordinate", "vector", "adjoint")
# A formula of a shape that a family did not foresee costs that statement, and never the paper.
MISHAPS = (*FAULTS, LookupError, TypeError, AttributeError, ValueError)
NEAR = 0.5  # the likeness from which a formula is taken for a misprint, and not for something else


def weigh(study: Study) -> None:
    """Fills `study.readings`. Reproduction numbers go first, since other formulas use them before they are defined."""
    text, models = study.text, study.models.all
    used, first = {one for model in models for one in model.used}, min(model.offset for model in models)
    waiting = [
        one
        for one in text.statements
        if (len(one.sides) > 1 or not name_of(one.sides[0]))
        and one.offset >= first
        and one not in used
        and not (study.directives.hides(one.offset) or text.floating(one.offset))
    ]
    for reading in _so_far(control.read, study):
        if not study.directives.hides(reading.offset):
            study.add(reading)
    waiting = [one for one in waiting if one not in study.taken]
    main = study.reader(models[0])
    for statement in sorted(
        waiting, key=lambda one: bool(reproduction.head(main, one)) and reproduction.is_composite(main, one)
    ):
        _take(study, statement, (noise.threshold, reproduction.read))
    for statement in waiting:
        if statement not in study.taken:
            _take(study, statement, FAMILIES)
    for family in PASSAGES:
        for reading in [one for one in _so_far(family, study) if not (one.topic == "theorem" and one.model.excuse)]:
            study.add(reading)
    for reading in study.readings:
        if reading.is_claim and not reading.holds:
            _assess(study, reading)


def _so_far(family: Callable[[Study], Iterable[Reading]], study: Study) -> list[Reading]:
    found: list[Reading] = []
    with suppress(*MISHAPS):
        found.extend(family(study))
    return found


def _read(reader: Reader, statement: Statement, families: tuple[Family, ...]) -> list[Reading]:
    """A name that was misprinted means what it should; but right work on the printed formula is right too."""

    def first() -> list[Reading]:
        for family in families:
            with suppress(*MISHAPS):
                if found := family(reader, statement):
                    # A formula is not about a special case in which one of its own parameters is 0.
                    gone = {name for name, value in reader.draft.fixed.items() if value == "0"}
                    return found * all(gone.isdisjoint(one.names.own) for one in found)
        return []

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


def _special_cases(reader: Reader, reading: Reading) -> Iterator[Mapping[Symbol, Expr]]:
    """What a paper often takes for granted: a rate of 0, a population of 1, births that balance deaths."""
    model, section = reader.model, reader.text.section(reading.offset)
    neighbours = [one for one in reader.study.before(reading.offset) if one.holds and one.offset >= section.start]
    in_use = {x for one in neighbours if one.topic in ("jacobian", "generation", "charpoly") for x in one.symbols}
    # A parameter that the rest of the same display depends on has not been set to 0.
    statement = reading.statement
    for one in reader.text.statements[max(0, statement.rank - 6) : statement.rank + 7] if statement else ():
        if statement and one.block == statement.block and one.equal[1:] and (term := reader.read(one.equal[-1], one)):
            in_use |= term.symbols
    is_narrowed = phrases.NARROWING.search(reader.text.lead(reading.offset))
    absent = [x for x in model.parameters if x not in reading.symbols and (is_narrowed or x not in in_use)]
    yield dict.fromkeys([x for x in absent if x in model.extras.controls], S.Zero)
    yield from ({x: S.Zero} for x in absent[:30])
    yield (
        dict.fromkeys([x for x in absent if x in reader.sample.elasticities], S.Zero)
        if reading.topic == "number"
        else {}
    )
    yield from ({x: S.One} for x in absent if _is_size(x) or reading.topic == "number")
    with suppress(*FAULTS):
        rest = disease_free(model)
        for total in {rest.of(sum(model.states)), *rest.coordinates.values()} - {S.Zero}:
            top, bottom = total.factor().as_numer_denom()
            yield {top: bottom} if top in absent else {}


def _excused(
    study: Study, statement: Statement, readings: list[Reading], families: tuple[Family, ...]
) -> list[Reading]:
    """A formula that holds in a special case is judged there if the words name one, and is otherwise only queried."""
    for reading in (one for one in readings if one.holds is False and one.test):
        reader, test = study.reader(reading.model), reading.test
        assert test
        if reading.names.unknown:
            _with_unknown(reader, reading)
            continue
        pins = next(
            (one for one in _special_cases(reader, reading) if one and _holds_at(reader, reading, one, test)), None
        )
        if pins is None:
            continue
        if set(pins.values()) == {0} and _is_narrowed(reader, reading, pins):
            case = special_case(reading.model, {x.name: "0" for x in pins})
            if case and _merit(found := _read(study.reader(case), statement, families))[0] == 1:
                return [one.guessed(True, "it is taken to be about a special case") for one in found]
        said = " and ".join(f"${latex(x)} = {latex(value)}$" for x, value in pins.items())
        reading.doubted(True, f"it holds where {said}").guessed(
            any(v != 0 and (v != 1 or _is_size(x)) for x, v in pins.items()), f"it holds where {said}"
        )
        reading.notes.pop("meaning", None)
    return readings


def _is_size(x: Symbol) -> bool:
    return Name.of(x.name).base in ("N", "K", "n", "H", "M", "S")


def _holds_at(reader: Reader, reading: Reading, pins: Mapping[Symbol, Expr], test: Test) -> bool:
    """A case in which there is no infection left explains nothing."""
    moved = reader.sample.moved({x: reader.sample.generic(value) + TINY for x, value in pins.items()})
    if (radius := moved.radius()) is not None and not 1e-6 < radius < 1e6:
        return False
    is_endemic = reading.point.at not in (None, FREE.at) or reading.symbols & set(reader.model.stars.values())
    return test(reader.sample.pinned(pins) if is_endemic or reader.model.state_assumptions else moved)


def _is_narrowed(reader: Reader, reading: Reading, pins: Mapping[Symbol, Expr]) -> bool:
    text, offset = reader.text, reading.offset
    words = text.lead(offset) + text.tail(offset) + text.section(offset).name
    zeros = [one.sides[0] for one in text.statements_in(offset - 300, offset + 100) if one.sides[-1] == "0"]
    if set(pins) <= set(reader.model.extras.controls) or phrases.NARROWING.search(words):
        return True
    # A basic number beside an effective one has its own name.
    is_second = reading.topic == "number" and any(
        (found := reproduction.head(reader, one))
        and found[0] != reading.notes["name"]
        and any(other.holds for other in reproduction.read(reader, one))
        for one in text.statements[max(0, reading.statement.rank - 15) : reading.statement.rank + 15]  # type: ignore[union-attr]
    )
    return is_second or any(Name.of(x.name).latex().replace("{", "").replace("}", "") in zeros for x in pins)


def _with_unknown(reader: Reader, reading: Reading) -> None:
    """A symbol that is defined nowhere may be a slip for one of the model's, or be defined where we did not look."""
    unknown, test = reading.names.unknown, reading.test
    names = ", ".join(map(shown, unknown))
    options = [*reader.model.parameters, *reader.model.states] if len(unknown) == 1 else []
    there = reader.sample.at(reading.point) or reader.sample.generic
    alias = next((x for x in options if test and test(reader.sample.moved({Symbol(unknown[0]): there(x)}))), None)
    reading.doubted(
        True,
        f"{names} {'is no symbol' if len(unknown) == 1 else 'are no symbols'} of the model"
        + (f"; with ${latex(alias)}$ for it, it holds" if alias else ""),
    )
    is_shorthand = any((Name.of(x).subscript.isdigit() and x[0].isupper()) or reader.entries(x) for x in unknown)
    reading.guessed(
        alias is None and (reading.likeness < NEAR or len(unknown) > 1 or is_shorthand),
        f"no definition of {names} was found",
    )
    reading.likeness = max(reading.likeness, NEAR * (alias is not None))


def _family(model: DraftModel) -> DraftModel:
    return _family(model.parent) if model.parent else model


def _assess(study: Study, reading: Reading) -> None:
    """A formula that fails among neighbours that hold is a misprint. If they fail too, the reading is suspect."""
    text, model, offset = study.text, reading.model, reading.offset
    telling = [one for one in study.readings if _family(one.model) is _family(model) and one.topic in TELLING]
    right = {one.statement for one in telling if one.holds}
    wrong = {one.statement for one in telling if one.holds is False and one.statement not in right}
    sources = [one for one in (reading.statement, *reading.names.sources.values()) if one]
    for doubt in {one.doubt for one in sources} - {""}:
        reading.guessed(True, f"it may be misread: {doubt}")
    reading.guessed(model.misread and len(right) < 2, f"the model may be misread: {model.misread}")
    reading.guessed(cause := study.models.overshadowed(offset), f"it may be about a system that was not read: {cause}")
    reading.guessed(_goes_on(study, reading), "it may go on in the next formula")
    reading.guessed(_needs_unknown(reading), "it rests on an equation that was not read")
    reading.guessed(not right and len(wrong) > 3, "nothing near it holds for the model as it was read")
    if reading.topic != "theorem":
        reading.guessed(
            phrases.HEDGING.search(text.lead(offset)), "its sentence may mean it loosely, or of another model"
        )
        reading.guessed(
            phrases.RECALLED.match(text.section(offset).name) and len(study.models.all) > 1, "it may be recalled"
        )
        reading.doubted(phrases.NARROWING.search(text.sentence(offset)), "no special case is meant")
        reading.doubted(phrases.ALLUDING.search(text.sentence(offset)), "it is meant exactly, and of this model")
        reading.guessed(_is_conditional(study, reading), "its sentence states a condition")
    if reading.topic == "coordinate":
        siblings = [
            one for one in telling if one.topic in ("coordinate", "point") and one.statement is not reading.statement
        ]
        is_lone = all(abs(one.offset - offset) > 400 for one in siblings)
        reading.guessed(is_lone and is_reproduction_name(reading.keys["of"]), "it may be a threshold")
    if (statement := reading.statement) and text.groups:
        twins = (one.statement for one in study.before(offset) if one.holds is False and one.topic == reading.topic)
        is_repeated = any(
            one and one.formulas == statement.formulas and one.places == statement.places for one in twins
        )
        reading.guessed(is_repeated, "it fails as it does for the group before")
    if reading.topic == "number":
        _assess_number(study, reading)
    if not any(one.holds and _bears_out(one) for one in telling):
        reading.doubts += [*model.doubts, *(f"the model may be misprinted: {one}" for one in _imbalances(model))]
        is_misprinted = any(one.misprints for one in study.models.all if _family(one) is _family(model))
        reading.doubted(is_misprinted, "the model is misprinted, and nothing bears out how it was mended")
    if not any(one.holds and one.point == FREE for one in telling):
        reading.doubts += model.origin_doubts * (reading.point == FREE or reading.topic == "theorem")
    reading.doubts += reading.names.guessed
    reading.doubted(model.model.extras.functions, "the general functions in the model are read as meant")
    _assess_repeats(study, reading)
    is_said = any(Name.of(x).latex() in text.spelled_out(text.lead(offset)) for x in model.fixed)
    reading.doubted(model.fixed and not model.printed and not is_said, f"it is about {model.where}")
    is_far = reading.likeness < NEAR and reading.holds is False
    reading.doubted(is_far, "it differs in more than a slip").guessed(
        is_far and reading.likeness < 0.3 and reading.topic != "number", "it may be about something else"
    )
    is_alone = not right and (len(wrong) > 1 or text.document.format == "PDF")
    reading.doubted(is_alone, "no other formula bears out the model as it was read")


def _is_conditional(study: Study, reading: Reading) -> bool:
    """As in "when a = b" and "for R_0 = 2"."""
    text, own = study.text, {x.name for x in reading.model.model.parameters}
    for rank in phrases.CONDITION.findall(text.sentence(reading.offset)):
        one = text.statements[int(rank)]
        name = name_of(one.sides[0]) or ""
        is_valued = is_reproduction_name(name) and NUMBER.fullmatch(one.sides[-1])
        if (
            one.relations == ("=",)
            and (name in own or is_valued)
            and not reading.names.critical
            and "quantity" not in reading.names.define
            and reading.topic not in ("threshold", "centre", "hopf", "crossing", "curvature")
        ):
            return True
    return False


def _goes_on(study: Study, reading: Reading) -> bool:
    """Whether the formula, or a definition that it uses, is followed at once by one that starts with a sign."""
    text = study.text
    for one in filter(None, (reading.statement, *reading.names.sources.values())):
        for following in text.statements[one.rank + 1 : one.rank + 2]:
            between = text.prose[one.offset : following.offset].partition("⟧")[2]
            if not between.strip() and following.sides[0].startswith(("+", "-", r"\times", r"\cdot")):
                return "=" not in following.relations or "0" in following.sides
    return False


@lru_cache(maxsize=16)
def _imbalances(model: DraftModel) -> list[str]:
    with suppress(*FAULTS):
        return list(unbalanced_flows(model.model, {}))[:1]
    return []


def _assess_repeats(study: Study, reading: Reading) -> None:
    """One slip is one correction, however often the formula or its definition is used."""
    earlier = [one for one in study.readings if one.offset < reading.offset and one.holds is False and one.is_claim]
    is_repeated = any(
        one.keys["printed"] == reading.keys["printed"]
        and one.keys.get("of") == reading.keys.get("of")
        and not one.guesses
        for one in earlier
    )
    if is_repeated and reading.statement and not reading.statement.label:
        reading.guessed(True, "it repeats an earlier formula").likeness = 0


def _bears_out(reading: Reading) -> bool:
    """Whether a formula has enough of the model in it to show that the model was read rightly."""
    is_slight = reading.keys.get("of") == "F" or (reading.topic in ("point", "coordinate") and reading.point == FREE)
    return not is_slight and reading.is_claim


def _needs_unknown(reading: Reading) -> bool:
    model = reading.model
    is_infection = reading.topic in ("number", "generation", "threshold", "sensitivity")
    return bool(model.unknown & {x.name for x in model.model.infected} if is_infection else model.unknown)


def _assess_number(study: Study, reading: Reading) -> None:
    numbers = [one for one in study.readings if one.topic == "number" and one.model is reading.model]
    name = reading.notes["name"]
    others = [one for one in numbers if one.notes["name"] != name and (one.holds or one.offset < reading.offset)]
    reading.guessed(others and name, "the model's reproduction number has another name")
    rivals = [one for one in numbers if one.holds is False and one.likeness > reading.likeness and not one.guesses]
    reading.doubted(rivals, "another formula is more like the reproduction number")
    reading.doubted(reading.likeness < 0.7, "it differs in more than a slip")
    restated = [one for one in numbers if one.holds and one.statement is not reading.statement]
    reading.doubted(restated, "it is the same number as the one that is given rightly elsewhere")
