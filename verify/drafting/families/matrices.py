"""Printed matrices: the Jacobian at a point, and F, V, V^-1 and FV^-1. The entries tell the order of the states."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from functools import partial, reduce

import numpy as np
from sympy import Symbol

from verify.drafting.evidence import phrases
from verify.drafting.evidence.floats import Array, agree, likeness, same
from verify.drafting.evidence.labels import OTHER
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE, INFECTED, Point, Sample
from verify.drafting.models.variants import reduced
from verify.drafting.text.statements import Statement
from verify.notation.writing import Value, plain

INVERSE = r"(?:_\w+)?\^-1(?:_\w+)?"
HEADS = {  # a left side without its fonts, brackets and argument
    "FV^-1": re.compile(rf"-?[FfT](?:_\w+)?(?:V|v|nu|Sigma){INVERSE}|[KG](?:_\w)?|NGM"),
    "V^-1": re.compile(rf"(?:V|v|nu){INVERSE}"),
    "F": re.compile(r"D?[Ff](?:_\w)?|J_?F"),
    "V": re.compile(r"D?(?:V|v|nu)(?:_\w)?|J_?V"),
    "J": re.compile(r"J.*|Df.*"),
}
NOISE = re.compile(r"\\(?:math[a-z]+|text[a-z]*|boldsymbol|bm|cdot|times)|\([^()]*\)$|[\s{}\\.*]")
RECOGNISED = 0.5  # the likeness from which a matrix is taken for a misprinted one


def head(statement: Statement) -> str:
    names = [NOISE.sub("", side) for side in statement.equal if "matrix" not in side and len(side) < 80]
    return next((key for name in names for key, pattern in HEADS.items() if pattern.fullmatch(name)), "")


def arrangement(printed: Array, true: Array, first: Sequence[int]) -> list[int]:
    """The states, in order, for which a block of the true matrix is most like the printed one."""
    n, rows = len(printed), np.arange(len(printed))
    equal = agree(printed[:, :, None, None], true[None, None])
    score = np.where(equal, np.where(agree(printed, 0), 0.1, 1)[:, :, None, None], 0)

    def total(order: Sequence[int]) -> float:
        chosen = np.array(order)
        return float(score[rows[:, None], rows, chosen[:, None], chosen].sum())

    # How well each row and column would suit each state, wherever the others go.
    suits = np.einsum("iiss->is", score) * 2 + score.max(3).sum(1) + score.max(2).sum(0)
    greedy: list[int] = []
    for row in suits:
        greedy.append(max((s for s in range(len(true)) if s not in greedy), key=lambda s: row[s]))
    natural = [*first, *(s for s in range(len(true)) if s not in first)][:n]
    best = max(sorted(natural), natural, greedy, key=total)
    while True:
        moves = [
            [s if k == i else best[i] if x == s else x for k, x in enumerate(best)]
            for i in range(n)
            for s in range(len(true))
        ]
        if total(better := max(moves, key=total)) <= total(best) + 1e-9:
            return best
        best = better


def square(value: Value, most: int) -> bool:
    return isinstance(value, tuple) and 1 < len(value) == len(value[0]) <= most


def read(reader: Reader, statement: Statement) -> list[Reading]:
    found = []
    for side, tex in enumerate(statement.equal):
        term = reader.read(tex, statement) if "matrix" in tex else None
        if term and square(term.value, len(reader.model.states)) and len(reader.model.states) < 30:
            found += _matrix(reader, statement, side, term)
    return found


def _matrix(reader: Reader, statement: Statement, side: int, term: Term) -> list[Reading]:
    named, lead = head(statement), reader.text.lead(statement.offset)
    options = [] if named in ("V^-1", "FV^-1") else list(_jacobians(reader, statement, side, term))
    if not any(one.holds for one in options) and named != "J":
        generation = list(_generation(reader, statement, side, named))
        options = generation + options if named else options + generation
    if not any(one.holds for one in options) and named in ("J", ""):
        options += _shifted(reader, statement, side, term) or _of_reduced(reader, statement, side, term)
    best = max(options, key=lambda one: one.likeness + 0.2 * _is_named(one, named), default=None)
    if best and best.holds:
        return [best]
    if phrases.ROW_REDUCED.search(lead):
        earlier = reader.recent(statement, "jacobian")
        return [reader.remark(statement, "jacobian", earlier.point)] if earlier else []
    said = _is_named(best, named) or (
        best and (phrases.JACOBIAN if best.topic == "jacobian" else phrases.GENERATION).search(lead)
    )
    if best is None or (best.likeness < (0.15 if said else 0.65) and not (said and len(term.value) == 2)):  # type: ignore[arg-type]
        return [reader.remark(statement, "generation" if named not in ("J", "") else "matrix")]
    best.guessed(phrases.OTHER_MATRIX.search(lead), "it may be another matrix")
    best.guessed(
        term.tree.bare.shape == "product" and "matrix" in statement.sides[side].partition(r"\end")[2][12:],
        "it is a product of matrices",
    )
    best.likeness += 0.15 * bool(said)
    return [best.doubted(not said, "no name or word says which matrix it is")]


def _is_named(reading: Reading | None, named: str) -> bool:
    return bool(reading and named == ("J" if reading.topic == "jacobian" else reading.keys["of"]))


def _compared(
    reader: Reader, term: Term, point: Point, trues: Callable[[Sample], Iterator[Array]]
) -> tuple[Callable[[Sample], bool], float]:
    """The test that a matrix is one of some true ones, and its likeness to the nearest of them."""

    def test(sample: Sample) -> bool:
        values = sample.at(point)
        return bool(values) and any(values and same(values(term.value), true) for true in trues(sample))

    values = reader.sample.at(point)
    return test, max((likeness(values(term.value), true) for true in trues(reader.sample) if values), default=0)


def _points(reader: Reader, statement: Statement, term: Term) -> list[Point]:
    """The general Jacobian goes first: a formula that holds anywhere has been tried in all its terms."""
    cue, model = reader.cue(statement), reader.model
    bare = bool(term.symbols & set(model.states))
    stated = _stated_point(reader, statement)
    if stated == OTHER:
        return [ANYWHERE]
    if stated:
        return [*[ANYWHERE] * bare, stated]
    others = [one.point for one in reader.study.before(statement.offset) if one.topic == "point" and one.point != OTHER]
    named = reader.points(statement) + others[:3] * (not cue.explicit or cue.point == OTHER)
    if bare and not cue.explicit:
        named = [point for point in named if not reader.is_emptied(term, point)]
    return list(dict.fromkeys([*[ANYWHERE] * bare, *named]))


def _stated_point(reader: Reader, statement: Statement) -> Point | None:
    """As in J(0, Y, -Y)."""
    arguments = re.fullmatch(r"[^()]+(\(.*,.*\))", statement.sides[0])
    term = reader.read(arguments[1], statement) if arguments else None
    states = reader.model.states
    if term and isinstance(term.value, tuple) and len(term.value[0]) == len(states) and not term.names.coordinates:
        stated = tuple((x, value) for x, value in zip(states, term.value[0], strict=True) if value != x)
        there = reader.sample.at(Point(None, stated))
        free = there and (rest := reader.sample.at(FREE)) and all(same(there(x), rest(x)) for x in states)
        if free or not stated or term.names.unknown:
            return FREE if free else None
        return OTHER if any(x in value.free_symbols for x, _ in stated for _, value in stated) else Point(None, stated)
    return None


def _jacobian_block(point: Point, order: list[int], sample: Sample) -> Iterator[Array]:
    if (true := sample.jacobian(point)) is not None:
        yield true[np.ix_(order, order)]


def _order_key(reader: Reader, order: Sequence[int], usual: Sequence[Symbol]) -> list[str] | None:
    states = [reader.model.states[i] for i in order]
    return None if states == list(usual) else [x.name for x in states]


def _jacobians(reader: Reader, statement: Statement, side: int, general: Term) -> Iterator[Reading]:
    model, cue = reader.model, reader.cue(statement)
    for point in _points(reader, statement, general):
        term = reader.read(statement.sides[side], statement, point) if general.names.coordinates else general
        sample = reader.sample.critical or reader.sample if general.names.critical else reader.sample
        values, true = sample.at(point), sample.jacobian(point)
        if not term or not values or true is None:
            continue
        order = arrangement(values(term.value), true, range(len(true)))
        test, alike = _compared(reader, term, point, partial(_jacobian_block, point, order))
        keys = {"order": _order_key(reader, order, model.states), "label": statement.sides[0] if side else None}
        if point.stated:
            of = f"jacobian({', '.join(model.states[i].name for i in order)})"
            keys = {"of": reduce(lambda inner, one: f"subs({inner}, {one[0]}, {plain(one[1])})", point.stated, of)}
        kind = "formula" if point.stated else "jacobian"
        reading = reader.reading(kind, [term], statement, "the Jacobian", test, point, side, **keys)
        reading.topic, reading.notes["order"] = "jacobian", order
        reading.guessed(point.stated and reading.holds, "its left side is read as the point")
        reading.likeness = reading.likeness or alike + 0.02 * (point == cue.point and cue.explicit)
        if point == ANYWHERE and cue.explicit and cue.point != OTHER:
            reading.notes["point"] = cue.point
        if not reading.holds:
            reading.guessed(
                _stated_point(reader, statement) == OTHER, "its left side names no point that was understood"
            )
            reading.guessed(cue.point == OTHER and point != ANYWHERE, "it may be taken at another equilibrium")
            reading.guessed(point == INFECTED and not general.names.coordinates and not cue.point, "no point is named")
            left = [x for i, x in enumerate(model.states) if i not in order]
            is_needed = any(x in model.rates[i].free_symbols for x in left for i in order)
            reading.doubted(is_needed, "it is a block of the whole Jacobian")
        yield reading
        if reading.holds:
            return


def _shifted(reader: Reader, statement: Statement, side: int, general: Term) -> list[Reading]:
    """J - xI, or its negative."""
    diagonal = [row[i] for i, row in enumerate(general.value)] if isinstance(general.value, tuple) else []
    shared = [x for x in general.names.unknown if all(Symbol(x) in entry.free_symbols for entry in diagonal)]
    found = []
    for point in (one for one in _points(reader, statement, general) if len(shared) == 1 and not one.stated):
        term = reader.read(statement.sides[side], statement, point, shared)
        values, true = reader.sample.at(point), reader.sample.jacobian(point)
        for sign in (1, -1) if term and values and true is not None else ():
            assert term and values and true is not None
            order = arrangement(sign * values.moved({Symbol(shared[0]): 0})(term.value), true, range(len(true)))
            block = ", ".join(reader.model.states[i].name for i in order)
            of = f"{'-' * (sign < 0)}(jacobian({block}) - {shared[0]}*identity({len(order)}))"
            if subject := reader.term(of, statement, point, shared):
                trues = partial(_values_of, subject, point)
                test, alike = _compared(reader, term, point, trues)
                found.append(
                    reader.reading("formula", [term], statement, "the shifted Jacobian", test, point, side, of=of)
                )
                found[-1].topic, found[-1].likeness, found[-1].notes["order"] = "jacobian", alike, order
    return found


def _values_of(term: Term, point: Point, sample: Sample) -> Iterator[Array]:
    if values := sample.at(point):
        yield values(term.value)


def _of_reduced(reader: Reader, statement: Statement, side: int, term: Term) -> list[Reading]:
    """A paper may replace a state by what a constant total leaves for it, without a word."""
    model = reader.model
    dropped = [x for x in model.uninfected if x not in term.symbols and len(term.value) == len(model.states) - 1]  # type: ignore[arg-type]
    found = []
    for smaller in filter(None, (reduced(reader.draft, x.name) for x in dropped[::-1][:3])):
        other = reader.study.reader(smaller)
        if general := other.read(statement.sides[side], statement):
            found += _jacobians(other, statement, side, general)
    for reading in found:
        reading.likeness -= 0.05 * (not reading.holds)
    return found


def generation_matrices(name: str, order: Sequence[int], sample: Sample) -> Iterator[Array]:
    """One of the four under each split. A state that is not infected has no new infections."""
    model, jacobian = sample.model, sample.jacobian(FREE)
    infected = model.indices(model.infected)
    states = list(dict.fromkeys([*infected, *order]))
    chosen = np.ix_(*[[states.index(i) for i in order]] * 2)
    for small, _ in sample.splits() if jacobian is not None else ():
        assert jacobian is not None
        f = np.zeros((len(states), len(states)), complex)
        f[: len(infected), : len(infected)] = small
        v = f - jacobian[np.ix_(states, states)]
        with suppress(np.linalg.LinAlgError):
            inverse = np.linalg.inv(v) if "^" in name else v
            yield {"F": f, "V": v, "V^-1": inverse, "FV^-1": f @ inverse}[name][chosen]


def _generation_order(reader: Reader, statement: Statement, printed: Array, name: str) -> list[int]:
    """F alone says little about the order of the states, so the V beside it decides."""
    model, values = reader.model, reader.sample.at(FREE)
    everything, infected = range(len(model.states)), model.indices(model.infected)
    nearby = reader.text.statements[max(0, statement.rank - 8) : statement.rank + 8]
    for other in sorted(nearby, key=lambda one: abs(one.rank - statement.rank - 0.4)):
        term = reader.read(other.equal[-1], other, FREE) if head(other) == "V" else None
        if term and values and isinstance(term.value, tuple) and values(term.value).shape == printed.shape:
            printed, name = values(term.value), "V"
            break
    true = next(generation_matrices(name, everything, reader.sample), None)
    if true is None:
        return [*infected, *(i for i in everything if i not in infected)][: len(printed)]
    if len(printed) <= len(infected):
        found = arrangement(printed, true[np.ix_(infected, infected)], range(len(infected)))
        own = [infected[k] for k in found]
        if likeness(printed, true[np.ix_(own, own)]) >= likeness(
            printed, true[np.ix_(*[arrangement(printed, true, infected)] * 2)]
        ):
            return own
    return arrangement(printed, true, infected)


def _generation(reader: Reader, statement: Statement, side: int, named: str) -> Iterator[Reading]:
    model, values = reader.model, reader.sample.at(FREE)
    term = reader.read(statement.sides[side], statement, FREE)
    if not term or not values or reader.is_emptied(term, FREE):
        return
    for name in [named] if named else ["F", "V", "FV^-1", "V^-1"]:
        order = _generation_order(reader, statement, values(term.value), name)
        trues = partial(generation_matrices, name, order)
        test, alike = _compared(reader, term, FREE, trues)
        keys = {"of": name, "order": _order_key(reader, order, model.infected)}
        keys |= {} if term.symbols & set(model.states) else {"at": None}
        reading = reader.reading("next-generation", [term], statement, "", test, FREE, side, **keys)
        reading.subject = f"the matrix ${name.replace('-1', '{-1}')}$ of the next-generation method"
        reading.topic, reading.likeness, reading.notes["order"] = "generation", alike, order
        usual = next(trues(reader.sample), None)
        other_split = reading.holds and not (usual is not None and same(values(term.value), usual))
        yield reading.guessed(other_split, "it belongs to another split into F and V than the usual one")
