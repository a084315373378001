"""Derivatives along the model, line by line: of a state, a total or a Lyapunov function, and the bounds on them."""

from collections.abc import Iterator, Sequence

from sympy import Expr, log

from verify.algebra.calculus import symbols_of
from verify.algebra.conditions import Compare
from verify.drafting.evidence import phrases
from verify.drafting.evidence.floats import same
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE
from verify.drafting.families import regions
from verify.drafting.families.hypotheses import conditions_of
from verify.drafting.text.statements import INEQUALITIES, Statement, differentiated, head_of
from verify.notation.operators import scalar


def read(reader: Reader, statement: Statement) -> list[Reading]:
    tex = differentiated(statement.sides[0]) if statement.relations else None
    subject = subject_of(reader, statement, tex) if tex else None
    if subject is None or not set(statement.relations) <= {"=", *INEQUALITIES}:
        return []
    true, found, compare = reader.model.derivative(scalar(subject.value)), list[Reading](), "="
    for side, relation in enumerate(statement.relations, 1):
        if relation != "=" and compare not in ("=", relation) and relation[0] != compare[0]:
            break
        compare = compare if relation == "=" else relation[0] + "="
        term = _line(reader, statement, side, subject, true)
        if not term or not isinstance(term.value, Expr) or differentiated(statement.sides[side]):
            continue
        if compare != "=":
            found += _bound(reader, statement, side, subject, term, compare)
        elif term.value != 0:
            found += _identity(reader, statement, side, subject, term, found)
    return found


def subject_of(reader: Reader, statement: Statement, tex: str) -> Term | None:
    """A function is defined before it is differentiated."""
    head = head_of(tex)
    entries = (
        [e for e in reader.entries(head[0]) if e.statement.rank < statement.rank and not e.is_number] if head else []
    )
    is_state = head and head[0] in {x.name for x in reader.model.states}
    lyapunov = entries and phrases.LYAPUNOV.search(reader.text.before(entries[-1].statement.offset, 300))
    if entries and (not head or head[0] not in reader.own or (lyapunov and not is_state) or (lyapunov and is_state)):
        terms = [reader.read(body, entries[-1].statement) for body in entries[-1].bodies[::-1]]
        term = min(filter(None, terms), key=lambda one: len(one.names.unknown), default=None)
        if term:
            term.names.sources[""] = entries[-1].statement
    else:
        term = reader.read(tex.partition("(")[0] if head else tex, statement)
    return term if term and isinstance(term.value, Expr) and reader.model.states_in(term.value) else None


def _line(reader: Reader, statement: Statement, side: int, subject: Term, true: Expr) -> Term | None:
    """The weights of a function may be left open, and a star may mark the disease-free point."""
    term = reader.read(statement.sides[side], statement, ANYWHERE, subject.names.unknown)
    if term and term.names.coordinates and isinstance(term.value, Expr) and not subject.names.coordinates:
        free = reader.read(statement.sides[side], statement, FREE, subject.names.unknown)
        if free and not reader.equal(true, term.value)(reader.sample) and reader.cue(statement).point != FREE:
            return free if reader.equal(true, scalar(free.value))(reader.sample) else term
        return free if reader.cue(statement).point == FREE else term
    return term


def _claim(reader: Reader, statement: Statement, side: int, subject: Term, term: Term, compare: str) -> Reading:
    true = reader.model.derivative(scalar(subject.value))
    test = reader.equal(true, scalar(term.value)) if compare == "=" else None
    words = "the derivative of " + (f"${differentiated(statement.sides[0])}$")
    keys = {"of": subject.text, "label": statement.sides[0], "compare": compare if compare != "=" else None}
    reading = reader.reading("derivative", [term, subject], statement, words, test, ANYWHERE, side, **keys)
    reading.names.unknown = [name for name in reading.names.unknown if name not in subject.names.unknown]
    reading.topic, reading.notes["value"] = "derivative", reader.sample.generic(scalar(term.value))
    reading.likeness = reading.likeness or reader.overlap(term.symbols, symbols_of(true)) + 0.1
    return reading


def _identity(
    reader: Reader, statement: Statement, side: int, subject: Term, term: Term, earlier: Sequence[Reading]
) -> Iterator[Reading]:
    reading = _claim(reader, statement, side, subject, term, "=")
    lines = [*earlier[::-1], *(one for one in reader.study.before(statement.offset) if one.topic == "derivative")]
    wrong = [one for one in lines[:6] if one.holds is False and one.keys["of"] == subject.text]
    if not reading.holds and any(same(one.notes["value"], reading.notes["value"]) for one in wrong):
        reading.guessed(True, "it only rearranges the line before it, which fails")
    elif not reading.holds:
        reading.guessed(wrong, "it follows a line that fails")
        is_state = len(reader.model.states_in(scalar(subject.value))) == 1 and not scalar(subject.value).has(log)
        reading.guessed(is_state and reading.likeness < 0.8, "it may be the equation of another system")
        reading.doubted(is_state, "it restates an equation of this system")
        reading.guessed(not _is_function(reader, statement, subject), "the prime may mean another derivative")
        reading.guessed(_holds_without_infection(reader, statement, subject, term), "it holds without infection")
        whole = reader.model.derivative(sum(reader.model.states))
        is_total = _is_total(reader, subject) and reader.equal(whole, scalar(term.value))(reader.sample)
        reading.doubted(is_total, "it holds for the sum of all the states, of which the total leaves one out")
        reading.doubted(subject.names.unknown, "the weights in the function are left open")
        reading.guessed("lineari" in reader.text.lead(statement.offset), "it may be the equation of a linearisation")
        reading.guessed(_is_linearised(reader, subject, term), "it holds with the susceptibles at rest")
        reading.doubted(reading.names.coordinates and side > 1, "a marked state is a coordinate of the equilibrium")
    yield reading


def _is_total(reader: Reader, subject: Term) -> bool:
    value = scalar(subject.value)
    return bool(value.is_Add and set(value.args) <= set(reader.model.states))


def _is_function(reader: Reader, statement: Statement, subject: Term) -> bool:
    """Whether it is surely differentiated by time."""
    said = phrases.LYAPUNOV.search(reader.text.before(statement.offset, 4000)) or "t" in statement.sides[0]
    return bool(said) or scalar(subject.value).is_Add or subject.value in reader.model.states


def _holds_without_infection(reader: Reader, statement: Statement, subject: Term, term: Term) -> bool:
    model, rest = reader.model, reader.sample.at(FREE)
    values = reader.sample.generic.moved({x: 0 for x in model.states if rest and rest(x) == 0})
    is_said = phrases.NARROWING.search(reader.text.before(statement.offset, 200))
    return bool(is_said and same(values(model.derivative(scalar(subject.value))), values(scalar(term.value))))


def _is_linearised(reader: Reader, subject: Term, term: Term) -> bool:
    rest, model = reader.sample.at(FREE), reader.model
    values = rest and reader.sample.generic.moved({x: rest(x) for x in model.uninfected})
    return bool(values and same(values(model.derivative(scalar(subject.value))), values(scalar(term.value))))


def _bound(
    reader: Reader, statement: Statement, side: int, subject: Term, term: Term, compare: str
) -> Iterator[Reading]:
    """Under the hypotheses that the document has stated, and no more of them than it needs."""
    reading = _claim(reader, statement, side, subject, term, compare)
    true, values = reader.model.derivative(scalar(subject.value)), reader.sample.scattered()
    failing = ~values.satisfy(Compare(true, compare, scalar(term.value)))
    granted: list[Term] = []
    for one in regions.hypotheses(reader, statement) if failing.any() else ():
        if (failing & ~(inside := values.satisfy(one.value))).any() and inside.any():  # type: ignore[arg-type]
            failing, granted = failing & inside, [*granted, one]
    theorem = reader.study.proved(statement.offset)
    if failing.any() and term.value == 0 and theorem:
        granted += conditions_of(reader, theorem)[:1]
    elif not failing.any():
        reading.holds = True if not granted else None
    for one in granted:
        reading.names |= one.names
    reading.keys["given"] = [one.text for one in granted]
    is_plain = (
        _is_total(reader, subject)
        and failing.any()
        and compare == "<="
        and term.value != 0
        and statement.relations[side - 1] != "="
    )
    if subject.names.unknown or (term.value == 0 and failing.any() and not granted):
        return
    yield reading.doubted(True, "no hypothesis is meant").guessed(not is_plain, "its hypotheses may stand in the prose")
