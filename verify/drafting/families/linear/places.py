"""At which point a passage linearises the model, and whose spectrum it speaks of."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from sympy import S, Symbol

from verify.drafting.evidence import phrases
from verify.drafting.evidence.floats import agree, same
from verify.drafting.evidence.labels import OTHER
from verify.drafting.evidence.naming import CRITICAL, is_reproduction_name, marked
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Names, Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE, INFECTED, Point
from verify.drafting.models.variants import with_equilibrium
from verify.drafting.text.statements import Statement, name_of

STARRED = re.compile(r"(?:\\[A-Za-z]+|[A-Za-z])(?:_\w|_\{\w+\})?(?:\^\{?(?:\*|\\ast|\\star|c)\}?|_\{?c\}?)")
OF_GENERATION = re.compile(r"F\W*V|\b[KG]\s*-")
REACH = 1200  # characters of prose for which a matrix stays the subject


class Places(NamedTuple):
    likely: list[Point]  # the likeliest first
    certain: bool  # whether the text leaves no doubt about the first


def without(reader: Reader, absent: Sequence[Symbol]) -> Point | None:
    """The equilibrium at which just these states are absent, if there is one."""
    zeros = reader.sample.at(Point(None, tuple((x, S.Zero) for x in absent)))
    if not absent or not zeros or not all(agree(zeros(reader.model.rate[x]), 0) for x in absent):
        return None
    point = Point(with_equilibrium(reader.draft, [x.name for x in absent]))
    reader.sample.know(reader.draft.model)
    return point if reader.sample.at(point) else None


def boundaries(reader: Reader) -> list[Point]:
    """The equilibria besides the disease-free and the endemic one: those that the text has given, and the origin."""
    without(reader, reader.model.states)
    reader.sample.know(reader.draft.model)
    return [point for name in reader.draft.table.get("equilibria", {}) if reader.sample.at(point := Point(name))]


def stated_point(reader: Reader, statement: Statement) -> Point | None:
    """As in J(0, Y, -Y) and det(J(0, Z^*, 0) - xI)."""
    arguments = re.search(r"(?<=[^(])\((?:[^()]|\([^()]*\))*,(?:[^()]|\([^()]*\))*\)", statement.sides[0][:300])
    term = reader.read(arguments[0], statement) if arguments else None
    states = reader.model.states
    if not term or not isinstance(term.value, tuple) or len(term.value[0]) != len(states):
        return None
    stated = tuple((x, value) for x, value in zip(states, term.value[0], strict=True) if value != x)
    absent = [x for x, value in stated if value == 0]
    if term.names.coordinates:
        return None if set(absent) >= set(reader.model.infected) else without(reader, absent)
    there, rest = reader.sample.at(Point(None, stated)), reader.sample.at(FREE)
    if there and rest and all(same(there(x), rest(x)) for x in states):
        return FREE
    if not stated or term.names.unknown:
        return None
    if any(x in value.free_symbols for x, _ in stated for _, value in stated):
        return OTHER
    return (len(absent) == len(states) and without(reader, absent)) or Point(None, stated)


def named(reader: Reader, point: Point) -> Point | None:
    """The engine knows spectra only at equilibria that have a name."""
    return without(reader, [x for x, value in point.stated if value == 0]) if point.stated else point


def of_matrix(reader: Reader, statement: Statement, term: Term) -> list[Point]:
    """The general Jacobian goes first: a formula that holds anywhere has been tried in all its terms."""
    cue, bare = reader.cue(statement), bool(term.symbols & set(reader.model.states))
    if stated := stated_point(reader, statement):
        return [ANYWHERE] if stated == OTHER else [*[ANYWHERE] * bare, stated]
    points = [*(boundaries(reader) if cue.point == OTHER else ()), *reader.points(statement)]
    if bare and not cue.explicit:
        points = [point for point in points if not reader.is_emptied(term, point)]
    return list(dict.fromkeys([*[ANYWHERE] * bare, *points]))


def of_spectrum(reader: Reader, statement: Statement) -> Places:
    """A spectrum is that of the last matrix, unless the text has named another point since."""
    cue, last = reader.cue(statement), reader.recent(statement, "jacobian", "charpoly", "eigenvalue")
    if (stated := stated_point(reader, statement)) and stated != OTHER:
        return Places(list(filter(None, [named(reader, stated)])), True)
    labels = reader.study.labels
    if last and not labels.argument(statement) and not labels.mentions(last.offset + 1, statement.offset):
        if inherited := last.notes.get("places"):
            return Places(*inherited)
        if (point := last.notes.get("point", last.point)) != ANYWHERE:
            return Places(list(filter(None, [named(reader, point)])), not last.guesses or bool(last.holds))
    if cue.point and cue.point.stated:
        return Places(list(filter(None, [named(reader, cue.point)])), True)
    others = boundaries(reader) if cue.point == OTHER else []
    return Places([*others, *reader.points(statement), ANYWHERE], cue.point not in (None, OTHER))


def elsewhere(reader: Reader, failing: Reading, tried: Sequence[Point]) -> list[Point]:
    """The equilibria to try before a formula is blamed, since the words round it may have been misunderstood."""
    if states_in(reader, failing.names):
        return []  # where a state is 0, the term with the slip may vanish
    return [point for point in (FREE, INFECTED, *boundaries(reader)) if point not in tried]


def states_in(reader: Reader, names: Names) -> set[str]:
    """Those that a formula uses, bare or marked, itself or through its shorthand."""
    return (names.own | {state for state, _ in names.coordinates.values()}) & reader.varying.keys()


def is_hollow(reader: Reader, names: Names, point: Point, places: Places) -> bool:
    """Whether a formula would lose its infected states, shorthand and all, at a point that the text does not name."""
    is_named = places.certain and places.likely[:1] == [point]
    return point == FREE and not is_named and any(x.name in states_in(reader, names) for x in reader.model.infected)


def settled(reader: Reader, statement: Statement, failing: Reading, right: Reading | None) -> Reading:
    """Between a reading that fails and one that holds at another equilibrium. Only a named point is kept to."""
    if right is None:
        return failing
    if reader.cue(statement).explicit and reader.cue(statement).point == failing.point:
        why = f"it holds for {right.subject}"
        return failing.doubted(True, why).guessed(right.point not in (FREE, INFECTED), why)
    return right


def is_critical(reader: Reader, statement: Statement) -> bool:
    """Whether the passage has put a parameter at the value that makes the reproduction number 1."""
    text, parameters = reader.text, [x.name for x in reader.model.parameters if x not in reader.model.extras.controls]
    said = text.statements_in(statement.offset - len(text.lead(statement.offset)), statement.offset)
    if any(one.equal[1:] == ("1",) and is_reproduction_name(name_of(one.sides[0]) or "x") for one in said):
        return True
    heads = " ".join([statement.sides[0][:60], *(side for one in said for side in one.sides if len(side) < 40)])
    marks = (
        marked(name, parameters) for tex in STARRED.findall(heads) if (name := name_of(tex)) not in reader.own and name
    )
    if any(found and found[1] in CRITICAL for found in marks):
        return not phrases.HOPF.search(text.before(statement.offset))
    last = reader.recent(statement, "jacobian")
    return bool(last and last.names.critical and statement.offset - last.offset < REACH / 3)


def at_threshold(reader: Reader, reading: Reading) -> Reading:
    """What is said at the threshold is refuted only there; and what holds only there may be meant there."""
    if reading.holds is not False or reading.point != FREE:
        return reading
    text, critical = reader.text, reader.sample.critical
    # A formula with a factor such as R_0 - 1 holds there whatever its slip; one that is meant there lacks a parameter.
    is_solved = not reading.symbols >= reader.sample.elasticities.keys()
    if critical and is_solved and reading.test and reading.test(critical):
        words = text.before(reading.offset, REACH) + text.prose[reading.offset : reading.offset + REACH // 3]
        if not phrases.CENTRE.search(words):
            return reading.doubted(True, "it is not meant only where the reproduction number is 1")
        reading.holds, reading.likeness, reading.names.critical = True, 1.0, True
    if reading.names.critical:
        reading.keys["given"] = [*reading.keys["given"], f"{reader.threshold} = 1"]
    return reading


def subject(reader: Reader, statement: Statement) -> str:
    """Whose spectrum is spoken of: "jacobian", "generation", or that of some other "matrix"."""
    text = reader.text
    sentence = text.spelled_out(text.lead(statement.offset))
    last = reader.recent(statement, "jacobian", "charpoly", "generation", "matrix")
    if last and last.offset >= statement.offset - len(text.sentence(statement.offset)):
        sentence = text.spelled_out(text.prose[last.offset : statement.offset].partition("⟧")[2])
    if re.search(r"F\W*-\W*V", sentence + statement.sides[0][:40]):
        return "jacobian"
    if phrases.GENERATION.search(sentence) or OF_GENERATION.search(sentence + statement.sides[0][:40]):
        return "generation"
    if (
        last
        and last.topic == "matrix"
        and statement.offset - last.offset < REACH
        and not reader.cue(statement).explicit
    ):
        return "matrix"
    if phrases.JACOBIAN.search(sentence) or re.search(r"\bJ", statement.sides[0][:30]):
        return "jacobian"
    letter = re.search(r"(?:of|for) (?:the matrix )?\$([^J$]{1,15})\$", sentence)
    is_last = letter and last and last.statement and last.statement.sides[0] == letter[1]
    is_point = letter and reader.study.labels.point(letter[1], statement.offset)
    if (letter and not is_last and not is_point) or phrases.OTHER_MATRIX.search(sentence):
        return "matrix"
    return last.topic.replace("charpoly", "jacobian") if last else "jacobian"
