"""Innocent explanations of a formula that fails: a special case that the text takes for granted, or an unknown name."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

from sympy import Expr, S, Symbol

from verify.claims.judging import FAULTS
from verify.drafting.evidence import phrases
from verify.drafting.evidence.naming import shown
from verify.drafting.evidence.reader import Reader, Study
from verify.drafting.evidence.reading import NEAR, Reading, Test
from verify.drafting.evidence.sample import FREE, TINY
from verify.drafting.families import reproduction
from verify.drafting.models.glossary import is_total
from verify.drafting.models.model import DraftModel
from verify.drafting.models.variants import special_case
from verify.dynamics.equilibria import disease_free
from verify.dynamics.flows import populations
from verify.notation.names import Name
from verify.notation.writing import latex

MAX_TRIALS = 1200  # for one document


def excused(study: Study, reading: Reading) -> DraftModel | None:
    """Gives the reading its doubts. If it holds in a special case that the words name, returns that case."""
    reader, test = study.reader(reading.model), reading.test
    if test is None:
        return None
    if study.trials > MAX_TRIALS:
        reading.doubted(True, "no special case is meant")
    elif reading.names.unknown:
        study.trials += len(reader.model.parameters)
        _with_unknown(reader, reading)
    elif pins := next((one for one in _special_cases(reader, reading) if _holds_at(reader, reading, one, test)), None):
        why = "it holds where " + " and ".join(f"${latex(x)} = {latex(value)}$" for x, value in pins.items())
        reading.doubted(True, why).guessed(any(v != 0 and (v != 1 or _is_size(x)) for x, v in pins.items()), why)
        reading.notes.pop("meaning", None)
        if set(pins.values()) == {0} and _is_narrowed(reader, reading, pins):
            return special_case(reading.model, {x.name: "0" for x in pins})
    return None


def _special_cases(reader: Reader, reading: Reading) -> Iterator[Mapping[Symbol, Expr]]:
    """What a paper often takes for granted: a rate of 0, a population of 1, births that balance deaths."""
    model, section = reader.model, reader.text.section(reading.offset)
    neighbours = [one for one in reader.study.before(reading.offset) if one.holds and one.offset >= section.start]
    in_use = {x for one in neighbours if one.topic in ("jacobian", "generation", "charpoly") for x in one.symbols}
    if not phrases.NARROWING.search(reader.text.before(reading.offset, 4000) + section.name):
        in_use |= {
            x
            for one in neighbours
            if one.topic in ("number", "coordinate") and one.model is reading.model
            for x in one.symbols
        }
    # A parameter on which the rest of the display or a matrix beside it depends has not been set to 0.
    statement = reading.statement
    for one in reader.text.statements[max(0, statement.rank - 6) : statement.rank + 7] if statement else ():
        is_beside = statement and (
            one.block == statement.block
            or ("matrix" in one.equal[-1] and one.offset > section.start and one.rank < statement.rank)
        )
        if is_beside and one.equal[1:] and (term := reader.read(one.equal[-1], one)):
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
    if reading.point.at not in (None, FREE.at):
        # A total that nothing defines may be the sum of the states, and not a constant.
        free = [x for x in absent if is_total(x.name) and x.name not in reader.draft.totals.values()]
        yield {x: sum(model.stars[state] for state in group) for x in free for group in _groups(reader, x)}
    with suppress(*FAULTS):
        rest = disease_free(model)
        for total in {rest.of(sum(model.states)), *rest.coordinates.values()} - {S.Zero}:
            top, bottom = total.factor().as_numer_denom()
            yield {top: bottom} if top in absent else {}
        # A total that the equations leave free is meant at its limit.
        yield {x: rest.of(sum(group)) for x in model.parameters if is_total(x.name) for group in _groups(reader, x)}


def _groups(reader: Reader, total: Symbol) -> list[list[Symbol]]:
    """The populations whose states have the subscript of a total."""
    subscript = Name.of(total.name).subscript
    return [group for group in populations(reader.model) if all(subscript in state.name for state in group)]


def _is_size(x: Symbol) -> bool:
    return Name.of(x.name).base in ("N", "K", "n", "H", "M", "S")


def _holds_at(reader: Reader, reading: Reading, pins: Mapping[Symbol, Expr], test: Test) -> bool:
    """A case in which there is no infection left explains nothing."""
    if not pins:
        return False
    reader.study.trials += 1
    moved = reader.sample.moved({x: reader.sample.generic(value) + TINY for x, value in pins.items()})
    if reader.sample.radius() != 0 and (radius := moved.radius()) is not None and not 1e-6 < radius < 1e6:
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
    # A name that the source has nowhere else was surely not defined out of our sight.
    others = (
        " ".join(str(one) for one in reader.text.statements if one is not reading.statement) if len(unknown) > 1 else ""
    )
    is_stray = others and reader.text.document.format == "LaTeX" and not any(Name.of(x).base in others for x in unknown)
    if is_stray and not reading.guesses and len(reading.doubts) == 1:
        reading.likeness = NEAR
        return
    reading.guessed(
        alias is None and (reading.likeness < NEAR or len(unknown) > 1 or is_shorthand),
        f"no definition of {names} was found",
    )
    reading.likeness = max(reading.likeness, NEAR * (alias is not None))
