"""With a delay: the Jacobian, the characteristic quasi-polynomial with its coefficients, and its imaginary roots."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import combinations, islice

import numpy as np
from sympy import Add, Expr, Mul, S, Symbol, exp

from verify.algebra import calculus, matrices
from verify.drafting.evidence.floats import Array, same
from verify.drafting.evidence.naming import ON_AXIS, shown
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, Point, Sample
from verify.drafting.families import steps
from verify.drafting.families.linear import places, spectra
from verify.drafting.models.variants import special_case
from verify.drafting.text.statements import Statement, name_of, tree_of
from verify.dynamics.memory import SQUARE, gap
from verify.dynamics.quasipolynomials import delayed_jacobian, quasi_factors
from verify.notation.operators import scalar
from verify.notation.writing import plain

PLACES = np.array([0.3, 0.7, 1.1, 1.7, 2.3, 3.1, 3.7])
Factor = dict[Expr, list[Expr]]


def read(reader: Reader, statement: Statement) -> list[Reading]:
    if not reader.model.extras.lags:
        return []
    if ON_AXIS.fullmatch(statement.equal[-1]):
        return [reader.remark(statement, "axis")]
    found, sides, printed = [], statement.equal, statement
    if len(sides) == 2 and "0" not in sides and len(sides[0]) > 12 and not re.search(r"det|matrix|\|", "".join(sides)):
        statement = replace(statement, sides=(f"{sides[0]} - ({sides[1]})", "0"), relations=("=",))
    for side, tex in enumerate(statement.equal):
        if variable := _variable(reader, statement, tex):
            options = [one for at in reader.points(statement) for one in _read(reader, statement, side, variable, at)]
            found += (
                _with_coefficients(reader, max(options, key=lambda one: (one.likeness, bool(one.notes.get("whole")))))
                if options
                else []
            )
    for reading in found:
        reading.statement = printed if reading.statement is statement else reading.statement
    statement = printed
    return found or _imaginary(reader, statement) or _frequency(reader, statement) or _undelayed(reader, statement)


def _undelayed(reader: Reader, statement: Statement) -> list[Reading]:
    """After "for tau = 0", and until the delay is named again, the spectrum is that of the ordinary system."""
    delays = {x.name for lag in reader.model.extras.lags for x in calculus.symbols_of(lag.delay)}
    start, zero = max(reader.text.section(statement.offset).start, statement.offset - 900), set[str]()
    for one in reader.text.statements_in(start, statement.offset):
        named = delays & set(map(name_of, one.sides))
        if named and one.equal[-1] == "0":
            zero |= named
        elif named or ON_AXIS.fullmatch(one.equal[-1]):
            zero = set()
    case = special_case(reader.draft, dict.fromkeys(sorted(zero), "0")) if zero == delays else None
    other = case and reader.study.reader(case)
    return (spectra.read(other, statement) or steps.read(other, statement)) if other else []


def _frequency(reader: Reader, statement: Statement) -> list[Reading]:
    """For a factor x + a + b exp(-x tau), the square of an imaginary root is b^2 - a^2."""
    is_square = len(statement.equal) > 1 and re.fullmatch(r"(?:\\omega|w)(?:_\S+)?\^\{?2\}?", statement.sides[0])
    last = reader.recent(statement, "delayed") if is_square else None
    delayed = [one for one in last.notes.get("factors", ()) if len(one) == 2 and len(one[0]) == 2] if last else []
    term = reader.read(statement.equal[-1], statement, last.point) if last and len(delayed) == 1 else None
    if not last or not term or not isinstance(term.value, Expr):
        return []
    true = -calculus.substitute(gap(list(delayed[0].values())), {SQUARE: S.Zero})
    test, subject = reader.equal(true, term.value, last.point), "the square of an imaginary root"
    reading = reader.reading("formula", [term], statement, subject, test, last.point, of=plain(true))
    reading.keys["label"], reading.topic, reading.likeness = statement.sides[0], "imaginary", reading.likeness or 0.6
    return [reading.guessed(not last.holds, "it follows a line that fails")]


def _variable(reader: Reader, statement: Statement, tex: str) -> str | None:
    """The name that multiplies a delay in an exponent."""
    term = reader.read(tex, statement) if re.search(r"e\}?\s*\^|\\exp", tex) else None
    cells = [] if not term else sum(term.value, ()) if isinstance(term.value, tuple) else [term.value]
    delays = {x for lag in reader.model.extras.lags for x in calculus.symbols_of(lag.delay)}
    exponents = [
        part for cell in cells if isinstance(cell, Expr) for part in calculus.parts(cell) if isinstance(part, exp)
    ]
    used = {x.name for part in exponents if part.free_symbols & delays for x in part.free_symbols}
    free = used & set(term.names.unknown) if term else set()
    return min(free) if len(free) == 1 else None


def _read(reader: Reader, statement: Statement, side: int, variable: str, point: Point) -> Iterator[Reading]:
    term, x = reader.read(statement.sides[side], statement, point, [variable]), Symbol(variable)
    if not term or point.at is None or not reader.sample.at(point):
        return
    if places.is_hollow(reader, term.names, point, places.of_spectrum(reader, statement)):
        return
    if isinstance(term.value, tuple):
        true, printed = delayed_jacobian(reader.model, None, x), term.value
        if len(printed) == len(printed[0]) == len(true) and (values := reader.sample.at(point)):
            test = partial(_is_matrix, true, printed, point)
            reading = reader.reading(
                "jacobian", [term], statement, "the Jacobian", test, point, side, variable=variable
            )
            reading.names.variables.remove(variable)
            reading.topic, reading.likeness = "delayed", float(np.isclose(values(true), values(printed)).mean())
            yield reading.guessed(
                x in printed[0][0].as_coeff_add()[1] or reading.likeness < 0.6, "it may be another matrix"
            )
        return
    if "0" in statement.equal or len(statement.equal) == 1 or len(statement.sides[0]) < 30:
        blocks = [list(one) for one in _blocks(reader, point)]
        for chosen in islice((one for k in range(len(blocks), 0, -1) for one in combinations(blocks, k)), 64):
            yield from _product(reader, statement, side, term, point, [y for block in chosen for y in block])


def _is_matrix(true: matrices.Rows, printed: matrices.Rows, point: Point, sample: Sample) -> bool:
    values = sample.at(point)
    return bool(values and same(values(true), values(printed)))


def _blocks(reader: Reader, point: Point) -> Iterator[list[Symbol]]:
    for indices in matrices.components(delayed_jacobian(reader.model, point.at, Symbol("x"))):
        yield [reader.model.states[k] for k in indices]


def _value(factor: Factor, x: Expr) -> Expr:
    return Add(*(c * x**k * exp(-x * delay) for delay, own in factor.items() for k, c in enumerate(own[::-1])))


def _along(value: Expr, x: Symbol, point: Point, sample: Sample, nodes: Array = PLACES) -> Array:
    values = sample.at(point)
    return values.moved({x: nodes})(value) + 0 * nodes if values else np.nan * nodes


def _is_multiple(true: Expr, printed: Expr, x: Symbol, point: Point, sample: Sample) -> bool:
    ours, theirs = (_along(value, x, point, sample) for value in (true, printed))
    return bool(abs(theirs[0]) > 1e-12) and same(ours * theirs[0], theirs * ours[0])


def _degree(value: Expr, x: Symbol, point: Point, sample: Sample) -> int:
    low, high = np.abs(_along(value, x, point, sample, np.array([1e5, 1e6])))
    return round(math.log10(high / low)) if 0 < low < high < math.inf else 0


def _product(
    reader: Reader, statement: Statement, side: int, term: Term, point: Point, states: list[Symbol]
) -> Iterator[Reading]:
    """The quasi-polynomial of these states: whole, or without its roots that are free of the delay."""
    x, printed = Symbol(term.names.variables[0]), scalar(term.value)
    states = [y for y in reader.model.states if y in states]
    factors = quasi_factors(reader.model, point.at, states)
    simple = [one for one in factors if len(one) == 1 and len(one[0]) == 2]
    for apart in ([], simple)[: 1 + bool(simple)]:
        kept = [one for one in factors if one not in apart]
        true = Mul(*(_value(one, x) for one in kept))
        if (
            any(len(one) > 1 for one in kept)
            and len({_degree(v, x, point, reader.sample) for v in (true, printed)}) == 1
        ):
            keys = {"variable": x.name, "apart": [plain(-one[0][1]) for one in apart]}
            keys["order"] = [y.name for y in states] * (len(states) < len(reader.model.states))
            test, subject = partial(_is_multiple, true, printed, x, point), "the characteristic quasi-polynomial"
            reading = reader.reading("charpoly", [term], statement, subject, test, point, side, **keys)
            certain = reader.cue(statement).point == point
            reading.topic, reading.likeness = "delayed", reading.likeness or 0.4 + 0.3 * certain
            reading.notes |= {"factors": kept, "states": states, "term": term, "whole": not apart}
            yield reading.guessed(not certain and not reading.holds, "nothing says at which point it is taken")


def _with_coefficients(reader: Reader, whole: Reading) -> list[Reading]:
    """One slip is one correction: it is told at the named coefficient in which it stands."""
    named = list(_coefficients(reader, whole)) if whole.notes.get("whole") else []
    wrong = [one for one in named if not one.holds]
    return [*[whole] * (bool(whole.holds) or not wrong), *named] if whole.holds or wrong else [whole]


def _coefficients(reader: Reader, whole: Reading) -> Iterator[Reading]:
    term, point, statement = whole.notes["term"], whole.point, whole.statement
    x, delays = Symbol(whole.keys["variable"]), {lag.delay for lag in reader.model.extras.lags}
    names = [
        name
        for name in term.tree.names
        if name in term.names.sources and term.names.sources[name] not in reader.numbers
    ]
    bare = reader.term(term.text, statement, point, [x.name, *names]) if statement and len(delays) == 1 else None
    states = "".join(f", {y}" for y in whole.notes["states"])
    for name in names if bare and len(names) > 1 and bare.tree.bare.shape == "sum" else ():
        assert bare
        slope, source = calculus.partial(scalar(bare.value), Symbol(name)), term.names.sources[name]
        for sign, power, k in ((s, p, k) for s in (1, -1) for p in range(len(whole.notes["states"])) for k in range(3)):
            shape = sign * x**power * exp(-k * x * min(delays, key=str))
            if same(*(_along(value, x, point, reader.sample) for value in (slope, shape))):
                of = f"{'-' * (sign < 0)}coeff(quasi({x}, {k}{states}), {x}, {power})"
                body, true = reader.read(source.equal[-1], source, point), reader.term(of, source, point, [x.name])
                if body and true and isinstance(body.value, Expr):
                    subject, test = (
                        f"the coefficient {shown(name)}",
                        reader.equal(scalar(true.value), body.value, point),
                    )
                    reading = reader.reading(
                        "formula", [body, true], source, subject, test, point, of=of, label=source.sides[0]
                    )
                    reading.topic, reading.likeness, reading.notes["of"] = "coefficient", 0.7, statement
                    reading.guesses = [*whole.guesses]
                    yield reading


def _imaginary(reader: Reader, statement: Statement) -> list[Reading]:
    """|P(iw)|^2 = |Q(iw)|^2, as a polynomial in w or in its square."""
    last = reader.recent(statement, "delayed") if "0" in statement.equal[1:] else None
    side = len(statement.equal) - 2
    delayed: Sequence[Factor] = [one for one in last.notes.get("factors", ()) if len(one) == 2] if last else []
    tree = tree_of(statement.sides[side], reader.vocabulary) if len(delayed) == 1 else None
    first = reader.read(statement.sides[side], statement, last.point) if last and tree else None
    if not last or not first or len(first.names.unknown) != 1 or first.names.unknown[0] == last.keys["variable"]:
        return []
    w, point = Symbol(first.names.unknown[0]), last.point
    term = reader.read(statement.sides[side], statement, point, [w.name])
    degree = _degree(scalar(term.value), w, point, reader.sample) if term else 0
    own = len(delayed[0][0]) - 1
    if not term or degree not in (own, 2 * own) or degree < 2:
        return []
    true = calculus.substitute(gap(list(delayed[0].values())), {SQUARE: w ** (2 if degree > own else 1)})
    x, at = last.keys["variable"], w.name if degree > own else f"sqrt({w})"
    parts = [plain(Add(*(c * Symbol(x) ** k for k, c in enumerate(one[::-1])))) for one in delayed[0].values()]
    if len(last.notes["factors"]) == 1 and last.notes["whole"]:
        parts = [f"quasi({x}, {k}{''.join(f', {y}' for y in last.notes['states'])})" for k in (0, 1)]
    of, test = (
        " - ".join(f"modulus({part}, {x}, {at})" for part in parts),
        reader.equal(true, scalar(term.value), point),
    )
    reading = reader.reading(
        "formula", [term], statement, "the polynomial for imaginary roots", test, point, side, of=of
    )
    reading.names.variables.append(x)
    reading.topic, reading.likeness = "imaginary", reading.likeness or 0.6
    wrong = [one for one in reader.study.before(statement.offset) if one.offset >= last.offset and one.holds is False]
    said = re.search(r"imaginary|squaring", reader.text.before(statement.offset, 1200))
    return [reading.guessed(wrong, "it follows a line that fails")] * bool(
        reading.holds or (said and point != ANYWHERE)
    )
