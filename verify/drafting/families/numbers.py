"""Reported numbers: reproduction numbers, equilibria and sensitivity indices, from the document's parameter values."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from sympy import Expr, Symbol

from verify.algebra.calculus import by_name
from verify.claims.judging import FAULTS
from verify.documents.document import Formula, Place, Table
from verify.drafting.evidence import phrases
from verify.drafting.evidence.floats import Floats, arbitrary, same
from verify.drafting.evidence.naming import is_reproduction_name, marked, shown
from verify.drafting.evidence.reader import Reader, Study
from verify.drafting.evidence.reading import Names, Reading
from verify.drafting.evidence.reports import Report, best_reading, choices_for, reading_of
from verify.drafting.evidence.sample import ANYWHERE, FREE, INFECTED
from verify.drafting.evidence.values import (
    Amount,
    Choice,
    Column,
    Setting,
    Values,
    amount_in,
    columns_of,
    is_of_indices,
    key_of,
    setting_of,
    words_in,
)
from verify.drafting.families.sensitivity import index_in
from verify.drafting.text.statements import Statement, name_of
from verify.dynamics.equilibria import disease_free
from verify.notation.names import STAR
from verify.notation.spellings import respelled
from verify.notation.writing import plain
from verify.papers.scope import R_0

TUPLE = re.compile(r"[^(\[]*[(\[](.+,.+)[)\]]")


def read(study: Study) -> Iterator[Reading]:
    text, values = study.text, Values(study.text)
    seen: list[Reading] = []
    for statement in text.statements:
        sides = _run(statement)
        if (
            (sides[1:] or TUPLE.fullmatch(sides[0]))
            and re.search(r"\d", sides[-1])
            and not study.directives.hides(statement.offset)
        ):
            seen += _stated(study, values, statement, sides)
    for offset, table in text.tables:
        for column in columns_of(table) if not study.directives.hides(offset) else ():
            seen += (_indices if is_of_indices(column, table) else _results)(study, values, offset, table, column)
    right = {one.notes["values"] for one in seen if one.holds and one.values}
    for reading in seen:
        # One set of values gives one number. Where that is given rightly, another is about something else.
        twin = any(
            one.holds and (one.keys["of"], one.values) == (reading.keys["of"], reading.values) for one in seen[:300]
        )
        reading.guessed(twin and not reading.holds, "the same values give another number that is printed too")
        unproven = text.document.format == "PDF" and reading.values and reading.notes["values"] not in right
        yield reading.doubted(unproven, "no other number bears out the values as they were read")


def _run(statement: Statement) -> tuple[str, ...]:
    return statement.sides[: 1 + next(i for i, sign in enumerate((*statement.relations, "")) if sign not in ("=", "≈"))]


def _stated(
    study: Study, values: Values, statement: Statement, sides: tuple[str, ...], column: Setting | None = None
) -> list[Reading]:
    text, offset = study.text, statement.offset
    for model in study.candidates(offset):
        reader = study.reader(model)
        with suppress(*FAULTS):
            reports = _number(reader, statement, sides) or _equilibrium(reader, statement, sides)
            reading = best_reading(study, values, reports, offset, column) if reports and reports[0].needed else None
            if reading:
                reading.statement, reading.place = statement, statement.places[len(sides) - 1]
                reading.keys["label"] = sides[0] if sides[1:] else None
                reading.where = caption.name if (caption := text.floating(offset)) else ""
                sentence = text.sentence(offset) + text.tail(offset)
                reading.guessed(phrases.ELSEWHERE.search(sentence), "its sentence may take it from other values")
                tied = column or reading.notes["local"] or phrases.FROM_VALUES.search(text.lead(offset) + sentence)
                reading.guessed(not tied, "nothing ties it to these values")
                return [reading]
    return []


def _number(reader: Reader, statement: Statement, sides: tuple[str, ...]) -> list[Report]:
    amount, name = amount_in(sides[-1]), name_of(sides[0]) or ""
    if amount is None or not amount.unit or name in reader.own or (amount.value in (0, 1) and "." not in amount.text):
        return []
    if is_reproduction_name(name) and (reader.number(name, statement) or key_of(name) == key_of(R_0)):
        return _reports(reader, statement, name, shown(name), amount)
    if found := _at_hopf_point(reader, statement, sides[0], amount):
        return found
    index = index_in(reader, statement) if statement not in reader.study.taken else None
    index = index or _index_by_formula(reader, statement, sides)
    return _reports(reader, statement, f"sensitivity({index[0]}, {index[1]})", _index(*index), amount) if index else []


def _at_hopf_point(reader: Reader, statement: Statement, tex: str, amount: Amount) -> list[Report]:
    """A critical value, a frequency or a period, by the formulas that the document has given for them."""
    given = {one.statement for one in reader.study.readings if one.topic in ("hopf", "crossing")}
    term = reader.read(tex, statement) if given else None
    if not term or not isinstance(term.value, Expr) or given.isdisjoint(term.names.sources.values()):
        return []
    critical = next(one.notes for one in reader.study.readings if one.topic == "hopf")
    x, value = critical["parameter"], critical["equation"].value.right
    of = f"subs(quantity, {x}, {plain(value)})" if x in term.symbols else "quantity"
    term.names.define["quantity"] = term.text
    return [_report(reader, of, f"${tex}$", amount, term.value.xreplace({x: value}), term.names)]


def _index_by_formula(reader: Reader, statement: Statement, sides: tuple[str, ...]) -> tuple[str, str] | None:
    """A chain that gives an index as a formula, and then as a number."""
    own = [one for one in reader.study.readings if one.statement is statement and one.topic == "sensitivity"]
    printed = any(one.keys["printed"] == f"${sides[-1]}$" for one in own)
    return index_in(reader, statement) if own and not printed else None


def _index(number: str, parameter: str) -> str:
    return f"the sensitivity index of {shown(number)} to {shown(parameter)}"


def _reports(reader: Reader, statement: Statement, of: str, subject: str, amount: Amount) -> list[Report]:
    """For the number as it should be; and, if its formula is misprinted, as it is printed."""
    found: list[Report] = []
    for literal in (False, True):
        reader.literal = literal
        term, reader.literal = reader.term(of, statement), False
        if term and isinstance(term.value, Expr) and not term.names.unknown and (not literal or found):
            found.append(_report(reader, of, subject, amount, term.value, term.names))
        if not (term and term.names.meant):
            break
    return found


def _report(reader: Reader, of: str, subject: str, amount: Amount, value: Expr, names: Names) -> Report:
    point = FREE if reader.model.states_in(value) else ANYWHERE
    value, there = disease_free(reader.model).of(value) if point.at else value, reader.sample.generic
    moves = [x for x in reader.model.parameters if not same(there(value), there.moved({x: arbitrary(f"{x}?")})(value))]
    return Report(reader, [of], subject, [amount], moves, lambda floats: [floats(value).real], names, point)


def _equilibrium(reader: Reader, statement: Statement, sides: tuple[str, ...]) -> list[Report]:
    model, states = reader.model, reader.draft.states
    listed = TUPLE.fullmatch(sides[-1])
    printed = [amount_in(part) for part in re.split("[;]" if ";" in sides[-1] else ",", listed[1])] if listed else []
    named = [TUPLE.fullmatch(side) for side in sides[:-1]]
    labels = next((match[1].split(",") for match in named if match), [] if listed else [sides[0]])
    found = [marked(name_of(label) or "", states) for label in labels]
    printed = printed or [amount_in(sides[-1])]
    order = [one[0] for one in found if one] if labels else states
    amounts = [one for one in printed if one and one.value >= 0]
    initial = "(0)" in "".join(sides[:-1]) or phrases.INITIAL.search(
        reader.text.sentence(statement.offset).rpartition("⟧")[2][-80:]
    )
    if initial or not len(amounts) == len(printed) == len(order) or {one.value for one in amounts} <= {0, 1}:
        return []
    ill = [one.value for x, one in zip(order, amounts, strict=True) if Symbol(x) in model.infected]
    cue = reader.cue(statement)
    starred = any(one and one[1] == "star" for one in found) or (
        listed
        and (
            cue.explicit
            or reader.study.labels.point(sides[0], statement.offset)
            or reader.study.labels.by_look(sides[0])
        )
    )
    point = FREE if (ill and not any(ill)) or (not ill and cue.point == FREE) else INFECTED
    if not starred or (point == INFECTED and (0 in ill or (cue.point == FREE and cue.explicit))):
        return []
    symbols = [Symbol(x) for x in order]
    if point == FREE:
        rest = [disease_free(model).of(x) for x in symbols]
        needed = [x for x in model.parameters if any(x in value.free_symbols for value in rest)]
        return [
            Report(
                reader,
                order,
                "the disease-free equilibrium",
                amounts,
                needed,
                lambda at: [at(x).real for x in rest],
                Names(),
                FREE,
            )
        ]
    start = {x: one.value for x, one in zip(symbols, amounts, strict=True) if one.value}
    needed = [
        x for x in model.parameters if x not in model.extras.orders or any(x in r.free_symbols for r in model.rates)
    ]
    return [
        Report(
            reader,
            order,
            "the endemic equilibrium",
            amounts,
            needed,
            lambda at: _rest(reader, at, start, symbols),
            Names(),
            INFECTED,
        )
    ]


def _rest(reader: Reader, values: Floats, near: dict[Symbol, float], wanted: list[Symbol]) -> list[float]:
    """The positive equilibrium that Newton's method finds from the printed one."""
    model = reader.model
    totals = [(sum(map(Symbol, states)), level) for states, level in reader.draft.totals.items()]
    equations = [rate / x for x, rate in model.rate.items()]
    equations += [total / (Symbol(level) if level != "1" else 1) - 1 for total, level in totals]
    logs = np.log([near.get(x, float(np.mean([*near.values()]))) for x in model.states])
    steps = np.hstack([np.zeros((len(logs), 1)), 1e-7 * np.eye(len(logs))])
    for _ in range(80):
        there = values.moved(dict(zip(model.states, np.exp(logs[:, None] + steps), strict=True)))
        rests = np.array([there(one).real + np.zeros(len(logs) + 1) for one in equations])
        if not np.isfinite(rests).all():
            break
        step = np.linalg.lstsq((rests[:, 1:] - rests[:, :1]) / 1e-7, -rests[:, 0], rcond=None)[0]
        logs = logs + step / max(1, np.abs(step).max())
        if np.abs(step).max() < 1e-10 and np.abs(rests[:, 0]).max() < 1e-8:
            return [float(np.exp(logs[model.states.index(x)])) for x in wanted]
    return [np.nan] * len(wanted)


def _anchor(study: Study, offset: int) -> Statement:
    """A statement that stands where a table does, for the names in that."""
    rank = min(len(study.text.statements_in(0, offset)), len(study.text.statements) - 1)
    return replace(study.text.statements[rank], offset=offset, block=0)


def _results(study: Study, values: Values, offset: int, table: Table, column: Column) -> list[Reading]:
    """Reproduction numbers and coordinates that a table gives beside the values which they come from."""
    setting, found = setting_of(column, table, offset), list[Reading]()
    for label, (amount, place) in column.cells.items():
        name = name_of(label) or ""
        if is_reproduction_name(name) or name.endswith(STAR):
            statement = replace(
                _anchor(study, offset),
                sides=(label, amount.text.strip("$")),
                relations=("=",),
                offset=offset + 1,
                places=(place, place),
            )
            found += _stated(study, values, statement, statement.sides, setting)
    for reading in found:
        reading.statement = None
    return found


def _indices(study: Study, values: Values, offset: int, table: Table, column: Column) -> list[Reading]:
    """A column of sensitivity indices. One set of values is chosen for all its rows."""
    text = study.text
    if not text.statements or phrases.SAMPLED.search(column.head + words_in(table.caption)):
        return []
    anchor = _anchor(study, offset)
    spans = [span.tex for cell in (*table.rows[0], table.caption) for span in cell if not isinstance(span, str)]
    written = [
        name_of(x) or ""
        for tex in (column.head, *spans)
        for x in re.findall(r"(?:\\math\w+\{R\}|R)(?:[_^](?:\{\w+\}|\w)){1,2}", tex)
    ]
    numbers = [one for one in study.before(offset) if one.topic == "number" and one.is_claim] or [
        one for one in study.readings if one.topic == "number" and one.is_claim
    ]
    named = [
        one
        for name in written
        for one in study.readings
        if one.topic == "number" and key_of(one.notes.get("name", "")) == key_of(name)
    ]
    found: list[Reading] = []
    numbers.sort(key=lambda one: not (one.holds or key_of(one.notes["name"]) == key_of(R_0)))
    for number in (named or numbers)[:1]:
        reader, name = number.notes.get("reader") or study.reader(number.model), number.notes["name"] or R_0
        parameters = {key_of(x.name): x.name for x in reader.model.parameters}
        rows = []
        for label, (amount, place) in column.cells.items():
            with suppress(*FAULTS):
                if x := parameters.get(key_of(name_of(label) or "")):
                    rows += [(_reports(reader, anchor, f"sensitivity({name}, {x})", _index(name, x), amount), place)]
        found = _column(study, values, [row for row in rows if row[0]], offset)
        found += [
            one
            for label, cell in column.formulas.items()
            if (x := parameters.get(key_of(name_of(label) or "")))
            for one in _formula(reader, anchor, name, x, cell)
        ]
        rival = not written and len({one.notes["name"] for one in numbers}) > 1
        other = written and not named
        for reading in found:
            reading.where = table.label
            reading.guessed(not reading.holds and other, "the table may be about another quantity")
            reading.doubted(rival, f"the table is about {shown(name)}")
    return found


def _formula(reader: Reader, anchor: Statement, name: str, parameter: str, cell: Formula) -> list[Reading]:
    """An index that a table gives in the parameters."""
    index, term = reader.term(f"sensitivity({name}, {parameter})", anchor), reader.read(respelled(cell.tex), anchor)
    if (
        not (index and term and isinstance(index.value, Expr) and isinstance(term.value, Expr))
        or (term.names | index.names).unknown
    ):
        return []
    test = reader.equal(index.value, term.value)
    reading = reader.reading("formula", [term, index], anchor, _index(name, parameter), test, of=index.text)
    reading = replace(reading, statement=None, place=cell.place, topic="sensitivity", likeness=0.7)
    return [
        reading.guessed(cell.doubt, f"it may be misread: {cell.doubt}").doubted(
            True, "the column holds the normalised index"
        )
    ]


def _column(study: Study, values: Values, rows: list[tuple[list[Report], Place]], offset: int) -> list[Reading]:
    options: list[list[Reading]] = []
    for literal in range(max((len(reports) for reports, _ in rows), default=0)):
        own = [(reports[min(literal, len(reports) - 1)], place) for reports, place in rows]
        # Some rows may need a value that is given nowhere, or only for another example.
        needs = [frozenset(one.needed) for one, _ in own if values.has(one.needed)]
        sets = dict.fromkeys([frozenset().union(*needs), *sorted(needs, key=len, reverse=True)])
        wholes = [replace(own[0][0], needed=by_name(needed)) for needed in list(sets)[:4]]
        choices = [choice for whole in wholes for choice in choices_for(study, values, whole, offset)[:3]]
        for choice in choices or [Choice({}, (), True)]:
            known = [(r, place) for r, place in own if all(x.name in choice.values for x in r.needed)]
            options.append(
                [reading_of(r, choice if r.needed else Choice({}, (), True), offset, place) for r, place in known]
            )
    readings = max(options, key=lambda one: (sum(bool(reading.holds) for reading in one), len(one)), default=[])
    varying = [one for one in readings if one.values]
    borne_out = 2 * sum(bool(one.holds) for one in varying) >= len(varying) > 1
    wrong = [one for one in readings if not one.holds]
    for reading in wrong:
        if reading.values and borne_out:
            reading.doubts = [why for why in reading.doubts if "comes from" not in why]
            reading.guesses = [why for why in reading.guesses if "not clear" not in why]
        elif reading.values:
            first = next((one for one in wrong if one.values and not one.guesses), None)
            reading.doubted(True, "few rows of the table follow from these values")
            reading.guessed(reading is not first, "few rows of the table follow from these values")
        else:
            reading.doubted(2 * len(wrong) > len(readings), "few rows of the table are the normalised index")
    return readings
