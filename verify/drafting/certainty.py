"""How sure a reading is that does not hold. A failure among neighbours that hold is a misprint; if they fail too, the
reading itself is suspect."""

from collections.abc import Iterator

from verify.drafting.evidence import phrases
from verify.drafting.evidence.naming import Number, is_reproduction_name, shown
from verify.drafting.evidence.reader import Study
from verify.drafting.evidence.reading import NEAR, Reading
from verify.drafting.evidence.sample import FREE
from verify.drafting.models.model import DraftModel
from verify.drafting.text.statements import NUMBER, name_of, tree_of
from verify.notation.names import Name

TELLING = ("number", "jacobian", "generation", "charpoly", "coefficient", "point", "coordinate", "vector", "adjoint")
LINEARISED = ("jacobian", "generation", "charpoly", "coefficient", "eigenvalue")


def assess(study: Study, reading: Reading) -> None:
    telling = [one for one in study.readings if _family(one.model) is _family(reading.model) and one.topic in TELLING]
    _as_printed(study, reading)
    if reading.topic != "theorem":
        _by_its_words(study, reading)
    _by_its_model(study, reading, telling)
    _by_its_neighbours(study, reading, telling)
    _as_repeated(study, reading)


def _as_printed(study: Study, reading: Reading) -> None:
    for doubt in {one.doubt for one in (reading.statement, *reading.names.sources.values()) if one} - {""}:
        reading.guessed(True, f"it may be misread: {doubt}")
    reading.guessed(_goes_on(study, reading), "it may go on in the next formula")
    reading.doubts += reading.names.guessed
    for total in _totals_redefined(study, reading):
        reading.guessed(True, f"{shown(total)} may not be the total here")


def _totals_redefined(study: Study, reading: Reading) -> Iterator[str]:
    """Those in the claim whose letter the passage has given to something else, such as a coefficient."""
    sketch, written = reading.model.sketch, f"{reading.keys.get('of')} {reading.keys.get('printed')}"
    for one in study.text.statements_in(max(sketch.system.last.offset, reading.offset - 3000), reading.offset):
        name = name_of(one.sides[0]) or ""
        tree = tree_of(one.equal[-1], sketch.vocabulary) if name in sketch.totals else None
        is_other = tree and len(set(tree.names)) > 3 and set(tree.names).isdisjoint(sketch.equations)
        if is_other and one is not reading.statement and Name.of(name).base in written:
            yield name


def _by_its_words(study: Study, reading: Reading) -> None:
    text, offset = study.text, reading.offset
    reading.guessed(phrases.HEDGING.search(text.lead(offset)), "its sentence may mean it loosely, or of another model")
    reading.guessed(
        phrases.RECALLED.match(text.section(offset).name) and len(study.models.all) > 1, "it may be recalled"
    )
    reading.guessed(_is_conditional(study, reading), "its sentence states a condition")
    reading.doubted(phrases.NARROWING.search(text.sentence(offset)), "no special case is meant")
    reading.doubted(phrases.ALLUDING.search(text.sentence(offset)), "it is meant exactly, and of this model")


def _by_its_model(study: Study, reading: Reading, telling: list[Reading]) -> None:
    text, model = study.text, reading.model
    right = {one.statement for one in telling if one.holds}
    wrong = {one.statement for one in telling if one.holds is False} - right
    is_borne_out = any(one.holds and _bears_out(one) for one in telling)
    reading.guessed(model.misread and len(right) < 2, f"the model may be misread: {model.misread}")
    cause = study.models.overshadowed(reading.offset)
    reading.guessed(cause, f"it may be about a system that was not read: {cause}")
    is_early = any(one.offset < reading.offset < _family(model).offset for one in study.models.all)
    reading.guessed(is_early, "it stands before this model, and may be about an earlier one")
    reading.guessed(_needs_unknown(reading), "it rests on an equation that was not read")
    reading.guessed(not right and len(wrong) > 3, "nothing near it holds for the model as it was read")
    if not is_borne_out:
        reading.doubts += model.doubts
        is_alone = len(wrong) > 1 + 2 * bool(right) or (text.document.format == "PDF" and not right)
        # F holds so little of the model that, among several, it does not tell which is meant or where the slip is.
        is_alone |= not right and reading.keys.get("of") == "F" and sum(one.printed for one in study.models.all) > 1
        reading.doubted(is_alone, "no other formula bears out the model as it was read")
    # These hold nearly all of the model. If they all fail, the slip may be in the model itself.
    whole = [one for one in telling if one.topic in ("number", "jacobian") or one.keys.get("of") == "V"]
    if not any(one.holds and one.is_claim for one in whole):
        is_misprinted = any(one.misprints for one in study.models.all if _family(one) is _family(model))
        reading.doubted(is_misprinted, "the model is misprinted, and nothing bears out how it was mended")
        failing = {one.topic for one in whole if one.holds is False}
        reading.doubted(len(failing) > 2, "the slip is not in the model itself")
    if not any(one.holds and one.point == FREE for one in telling):
        reading.doubts += model.origin_doubts * (reading.point == FREE or reading.topic == "theorem")
    if reading.point == FREE and reading.topic in LINEARISED:
        slips = (one for one in study.readings if one.topic == "rescaling" and one.holds is False)
        is_moved = any(one.statement in _family(model).used for one in slips)
        reading.guessed(is_moved, "a slip in the rescaled equations may have moved the disease-free point")
    numbers = [one for one in study.readings if one.topic == "number" and one.notes["name"] in reading.names.define]
    is_foreign = numbers and not any(_family(one.model) is _family(model) for one in numbers)
    reading.doubted(is_foreign, "the reproduction number that it uses is that of this model")
    reading.doubted(model.model.extras.functions, "the general functions in the model are read as meant")
    is_said = any(Name.of(x).latex() in text.spelled_out(text.lead(reading.offset)) for x in model.fixed)
    is_used = not model.fixed and any(one.holds and one.model is model and _bears_out(one) for one in telling)
    reading.doubted(not (model.printed or is_said or is_used), f"it is about {model.where}")


def _by_its_neighbours(study: Study, reading: Reading, telling: list[Reading]) -> None:
    close = [
        one for one in telling if abs(one.offset - reading.offset) < 400 and one.statement is not reading.statement
    ]
    if reading.topic == "coordinate" and is_reproduction_name(reading.keys["of"]):
        reading.guessed(not any(one.topic in ("coordinate", "point") for one in close), "it may be a threshold")
    if reading.topic == "number":
        numbers = [one for one in telling if one.topic == "number" and one.model is reading.model]
        rivals = [one for one in numbers if one.holds is False and one.likeness > reading.likeness and not one.guesses]
        reading.doubted(rivals, "another formula is more like the reproduction number")
        reading.doubted(reading.likeness < 0.7 and len(study.models.all) > 1, "it differs in more than a slip")
        restated = [one for one in numbers if one.holds and one.statement is not reading.statement]
        reading.doubted(restated, "it is the same number as the one that is given rightly elsewhere")
        unsure = [one for one in close if one.keys.get("of") == "F" and one.holds is False and one.guesses]
        reading.doubted(unsure, "the matrix $F$ beside it belongs to the same model")
    is_among_right = reading.topic == "generation" and any(one.holds and one.topic == "generation" for one in close)
    if is_among_right and reading.keys.get("of") in ("F", "FV^-1") and reading.likeness < 0.3:
        # A right V says nothing of how the new infections were read.
        is_borne_out = any(one.holds and one.keys.get("of") in ("F", "FV^-1") for one in close)
        reading.doubted(not is_borne_out, "it differs in more than a slip")
    if reading.holds is False and reading.likeness < NEAR and not is_among_right:
        reading.doubted(True, "it differs in more than a slip")
        reading.guessed(reading.likeness < 0.3 and reading.topic != "number", "it may be about something else")


def _as_repeated(study: Study, reading: Reading) -> None:
    """One slip is one correction, however often its formula is printed."""
    if (statement := reading.statement) is None:
        return
    earlier = [one for one in study.readings if one.offset < reading.offset and one.holds is False and one.is_claim]
    same = [one for one in earlier if all(one.keys.get(key) == reading.keys.get(key) for key in ("printed", "of"))]
    if not statement.label and any(not one.guesses for one in same):
        reading.guessed(True, "it repeats an earlier formula").likeness = 0
    twins = [one.statement for one in earlier if one.topic == reading.topic] if study.text.groups else []
    is_twin = any(one and (one.formulas, one.places) == (statement.formulas, statement.places) for one in twins)
    reading.guessed(is_twin, "it fails as it does for the group before")


def tell_numbers_apart(study: Study) -> None:
    """Beside the model's reproduction number, one of another name is something else, and means what it prints."""
    numbers = [one for one in study.readings if one.topic == "number"]
    for reading, statement in ((one, one.statement) for one in numbers if not one.holds and one.statement):
        name = reading.notes["name"]
        others = [one for one in numbers if one.model is reading.model and one.notes["name"] != name]
        if reading.offset < reading.model.offset and not reading.model.parent:
            reading.guessed(True, "it stands before the model").likeness = 0
            study.numbers.pop(statement, None)
        elif name and any(one.holds or (one.offset < reading.offset and not one.guesses) for one in others):
            reading.guessed(True, "the model's reproduction number has another name")
            study.numbers[statement] = Number(name, holds=False)


def _family(model: DraftModel) -> DraftModel:
    return _family(model.parent) if model.parent else model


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
            and reading.keys["kind"] != "value"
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


def _bears_out(reading: Reading) -> bool:
    """Whether a formula has enough of the model in it to show that the model was read rightly."""
    is_slight = reading.keys.get("of") == "F" or (reading.topic in ("point", "coordinate") and reading.point == FREE)
    return not is_slight and reading.is_claim


def _needs_unknown(reading: Reading) -> bool:
    model = reading.model
    is_infection = reading.topic in ("number", "generation", "threshold", "sensitivity")
    return bool(model.unknown & {x.name for x in model.model.infected} if is_infection else model.unknown)
