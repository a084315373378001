"""Equilibria: as a tuple, coordinate by coordinate, through the force of infection, and as the root of a polynomial."""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import combinations, islice

import numpy as np
from sympy import Expr, Symbol

from verify.algebra.calculus import parts, substitute, symbols_of
from verify.claims.judging import FAULTS
from verify.drafting.evidence import phrases
from verify.drafting.evidence.floats import agree
from verify.drafting.evidence.labels import OTHER
from verify.drafting.evidence.naming import AT_REST, is_reproduction_name, marked, shown
from verify.drafting.evidence.reader import POINT_NAMES, Reader
from verify.drafting.evidence.reading import NEAR, Reading, Term
from verify.drafting.evidence.sample import ANYWHERE, FREE, INFECTED, Point, Sample
from verify.drafting.families.reproduction import strains
from verify.drafting.models.variants import with_equilibrium
from verify.drafting.text.statements import NUMBER, Statement, differentiated, head_of, name_of, tree_of
from verify.notation.operators import scalar
from verify.notation.tree import Node

LABELLED = re.compile(r"(?P<label>[^(),]{1,40}?)\s*(?P<tuple>\(.*,.*\))(?:\s*\^\s*\{?\s*(?:T|\\top)\s*\}?)?")
TRANSPOSED = re.compile(r"\s*\^\s*(?:\{\s*(?:T|t|\\top|\\intercal)\s*\}|T|\\top)$")
ROOT = "it holds a root, of which only one may be meant"


def read(reader: Reader, statement: Statement) -> list[Reading]:
    return _tuple(reader, statement) or _coordinate(reader, statement) or _balance(reader, statement)


def _cells(tree: Node | None) -> tuple[Node, ...]:
    tree = tree and (tree.children[0] if tree.shape == "call" and tree.text == "transpose" else tree).bare
    if tree and tree.shape == "matrix" and 1 in (len(tree.children), len(tree.children[0].children)):
        return tuple(cell for row in tree.children for cell in row.children)
    return tree.children if tree and tree.shape == "tuple" and tree.text else ()


def _without_counters(reader: Reader, tex: str) -> str:
    """A tuple without the coordinates of the states that only count, which the drafted model has not."""
    printed, cells = reader.draft.sketch.system.equations, _cells(tree_of(tex, reader.vocabulary))
    if not len(reader.model.states) < len(cells) == len(printed):
        return tex
    kept = [cell for name, cell in zip(printed, cells, strict=True) if Symbol(name) in reader.model.states]
    return f"({', '.join(f'${tex}$'[slice(*cell.span)] for cell in kept)})" if kept else tex


def _named_states(reader: Reader, cells: Sequence[Node]) -> tuple[list[str], set[str]] | None:
    """The order of the states, and their marks, in a tuple such as (S^*, I^*)."""
    states = [x.name for x in reader.model.states]
    found = [(c.text, "") if c.text in states else c.shape == "name" and marked(c.text, states) for c in cells]
    order = [one[0] for one in found if one]
    return (order, {one[1] for one in found if one}) if len(set(order)) == len(cells) > 1 else None


def _tuple(reader: Reader, statement: Statement) -> list[Reading]:
    sides, label = list(statement.equal), statement.sides[0]
    if (match := LABELLED.fullmatch(sides[0])) and name_of(match["label"], True):
        sides[0], label = match["tuple"], match["label"]
    sides = [_without_counters(reader, TRANSPOSED.sub("", side)) for side in sides]
    cells = [_cells(tree_of(side, reader.vocabulary)) for side in sides]
    if not any(cells) or len(max(cells, key=len)) > len(reader.model.states) + 1:
        return []
    named = next(filter(None, (_named_states(reader, one) for one in cells)), None)
    cue, labelled = reader.cue(statement), reader.study.labels.point(label, statement.offset)
    said = labelled or (cue.point if cue.explicit else None)
    valued = [k for k, one in enumerate(cells) if len(one) > 1 and not _named_states(reader, one)]
    if not valued:
        if named is None:
            return []
        point = said or reader.study.labels.by_look(label) or ANYWHERE
        return [reader.remark(statement, "order", point, order=named[0], marks=named[1] - {""}, label=label)]
    k = valued[-1]
    is_about = said or phrases.EQUILIBRIUM.search(reader.text.lead(statement.offset))
    if len(cells[k]) < len(reader.model.states) / 2 or phrases.NULL_VECTOR.search(
        reader.text.sentence(statement.offset)
    ):
        return []
    found = [
        one
        for order in _orders(reader, statement, named, len(cells[k]))
        for one in _in_order(reader, statement, sides[k], k, order, said)
    ]
    if not found:
        return []
    best = max(found, key=lambda one: (bool(one.holds), one.is_claim is False, one.likeness))
    best.notes |= {"label": label, "marks": (named[1] if named else set()) - {""} | best.notes.get("marks", set())}
    if best.is_claim and not best.holds:
        if not (is_about or (name_of(label) and best.likeness >= 0.5 and "matrix" not in sides[k])):
            return []
        is_short = len(cells[k]) < len(reader.model.states) - 1 and not named
        if is_short or (all(cell.shape in ("name", "number") for cell in cells[k]) and not (said and name_of(label))):
            return []
        if len(best.names.unknown) > 1 or (name_of(label) or "").removeprefix("cal") in ("F", "V", "f", "G"):
            return []
        best.guessed(said == OTHER, "another equilibrium may be meant")
        best.doubted(not is_about, "nothing says that this is an equilibrium")
        best.doubted(
            len(cells[k]) < len(reader.model.states) and not named and (best.point != FREE or best.likeness < 0.6),
            "it has fewer coordinates than the model",
        )
    return [best]


def _orders(reader: Reader, statement: Statement, named: tuple[list[str], set[str]] | None, n: int) -> list[list[str]]:
    """The order that the statement gives; or else the model's, and those that the text has used."""
    states = [x.name for x in reader.model.states]
    if named and len(named[0]) == n:
        return [named[0]]
    used = [one.notes["order"] for one in reader.study.readings if one.topic == "order"][:8]
    fewer = islice(combinations(states, n), 10)
    orders = dict.fromkeys(map(tuple, [*[states] * (len(states) == n), *used, *fewer]))
    return [list(order) for order in orders if len(order) == n and set(order) <= set(states)]


def _in_order(
    reader: Reader, statement: Statement, tex: str, side: int, order: list[str], said: Point | None
) -> Iterator[Reading]:
    states, infected = [Symbol(x) for x in order], reader.model.infected
    cells = _cells(tree_of(tex, reader.vocabulary))
    absent = [x for x, cell in zip(states, cells, strict=True) if cell.bare == Node("number", "0")]
    is_free = all(x in absent for x in states if x in infected) and not set(states).isdisjoint(infected)
    numbers = [node.text for cell in cells for node in cell.walk() if node.shape == "number"]
    if not any(cell.names for cell in cells) and (not is_free or set(numbers) - {"0", "1"}):
        return  # a reported number, or an initial value
    point = FREE if is_free or said == FREE else _boundary(reader, absent) if said != INFECTED else INFECTED
    if point is None or not (term := reader.read(tex, statement, point)) or not isinstance(term.value, tuple):
        return
    if reader.is_emptied(term, point):
        return
    printed = [entry for row in term.value for entry in row]
    own = {k for k, cell in enumerate(cells) if term.names.coordinates.get(cell.text, ("",))[0] == order[k]}
    marks = {term.names.coordinates[cells[k].text][1] for k in own}

    def agreeing(sample: Sample) -> list[bool]:
        return [reader.equal(x, value, point)(sample) for x, value in zip(states, printed, strict=True)]

    holds = all(agreeing(reader.sample))
    if (not holds and _is_at_rest(reader, dict(zip(states, printed, strict=True))) and said != FREE) or (
        len(absent) == len(states) and not holds
    ):
        other = _boundary(reader, absent) if len(states) == len(reader.model.states) else None
        yield reader.remark(statement, "point", other if other and other != INFECTED else OTHER)
        return
    if holds and all(k in own or x in absent or reader.is_alias(cells[k], x) for k, x in enumerate(states)):
        yield reader.remark(statement, "point", point, marks=marks)
        return
    of = order if order != [x.name for x in reader.model.states] else None
    subject = POINT_NAMES.get(point, " at an equilibrium").removeprefix(" at ")
    reading = reader.reading("equilibrium", [term], statement, subject, lambda s: all(agreeing(s)), point, side, of=of)
    reading.topic, reading.notes["marks"] = "point", marks
    reading.likeness = float(np.mean(agreeing(reader.sample))) if point == FREE or holds else _plausible(reader, term)
    if said == FREE and not reader.sample.at(FREE):
        reading.likeness = NEAR  # the model has no such point, or none that the engine finds
    if said == FREE and any(
        right and x not in absent for x, right in zip(states, agreeing(reader.sample), strict=True)
    ):
        reading.likeness = max(reading.likeness, NEAR)
    if holds or not term.symbols.isdisjoint(reader.model.parameters) or not term.names.coordinates:
        yield _wary(reader, reading, term)


def _boundary(reader: Reader, absent: Sequence[Symbol]) -> Point | None:
    """The equilibrium with infection at which these states are absent."""
    point = Point(with_equilibrium(reader.draft, [x.name for x in absent])) if absent else INFECTED
    reader.sample.know(reader.draft.model)
    return point if point == INFECTED or reader.sample.at(point) else None


def _is_at_rest(reader: Reader, coordinates: dict[Symbol, Expr]) -> bool:
    values = reader.sample.at(Point(None, tuple(coordinates.items())))
    rates = [reader.model.rate[x] for x in coordinates]
    return bool(values) and all(agree(values(rate), 0) for rate in rates if values)


def _plausible(reader: Reader, term: Term) -> float:
    """An endemic coordinate may have any of the model's symbols, so only their number tells anything."""
    return 0.3 if term.names.unknown or len(term.symbols) < 2 else 0.7


def _wary(reader: Reader, reading: Reading, term: Term) -> Reading:
    entries = [e for row in term.value for e in row] if isinstance(term.value, tuple) else [term.value]
    rooted = any(part.is_Pow and not part.exp.is_Integer and part.exp.is_number for part in parts(*entries))
    borne_out = any(one.holds and one.point == INFECTED for one in reader.study.before(reading.offset))
    rivals = reading.point == INFECTED and len(strains(reader.model)) > 1 and not borne_out
    reading.guessed(rooted and reading.holds and reading.point != FREE, ROOT).doubted(rooted, ROOT)
    reading.guessed(reading.point != FREE and not reader.sample.at(reading.point), "no such equilibrium was found")
    decimal = any(node.shape == "number" and "." in node.text for node in term.tree.walk())
    return reading.guessed(decimal, "it holds numbers from an example").doubted(rivals, "all strains are present there")


def _coordinate(reader: Reader, statement: Statement) -> list[Reading]:
    name = name_of(statement.sides[0]) if len(statement.equal) > 1 else None
    stems = [*reader.varying, *["N"] * ("N" not in reader.own)]
    found = name and ((name, "") if name in stems else name not in reader.own and marked(name, stems))
    if not name or not found:
        return []
    stem, mark = found
    if statement.equal[-1] == "0" and Symbol(stem) in reader.model.infected:
        return [reader.remark(statement, "point", FREE, marks={mark} - {""})] * (
            len(strains(reader.model)) < 2 and bool(mark)
        )
    cue = reader.cue(statement)
    usual = reader.marks.get(mark) or (FREE if mark in AT_REST else INFECTED if mark.startswith("star") else None)
    said = cue.point if cue.explicit or (mark not in AT_REST and not reader.marks.get(mark)) else None
    likeliest = said or usual or cue.point
    is_about = phrases.EQUILIBRIUM.search(
        reader.text.before(statement.offset) + reader.text.section(statement.offset).name
    )
    readings = []
    for k, side in enumerate(statement.equal[1:], 1):
        if (
            name_of(side) == name
            or (head_of(side) or ("", ()))[1]
            or (NUMBER.fullmatch(side) and (side != "1" or not mark or is_reproduction_name(name)))
        ):
            continue
        points = [likeliest] if cue.explicit and likeliest in (FREE, INFECTED) else [likeliest, FREE, INFECTED]
        options = [
            one
            for point in dict.fromkeys(p for p in (*points, *_rivals(reader)) if p and p != OTHER and not p.stated)
            if (one := _coordinate_at(reader, statement, stem, k, point))
        ]
        if options and _is_definition(reader, statement, stem, k):
            readings.append(reader.remark(statement, "definition"))
        if not options or (readings[-1:] and not readings[-1].is_claim):
            continue
        best = next((one for one in options if one.holds), options[0])
        best.notes["marks"] = {mark} - {""} if best.holds else set()
        if not best.holds:
            known = mark in reader.marks or mark.startswith(("star", "^")) or (mark in AT_REST and cue.point == FREE)
            last = next(reader.study.before(statement.offset), None)
            goes_on = last and last.holds and last.point == best.point and last.topic in ("coordinate", "balance")
            if not known and not ((cue.explicit or goes_on) and is_about):
                continue
            best.guessed(best.point != likeliest or not is_about, f"{shown(name)} may be no coordinate of it")
            elsewhere = (_coordinate_at(reader, statement, stem, k, point) for point in {FREE, INFECTED} - {best.point})
            best.guessed(any(one and one.holds for one in elsewhere), "it holds at another equilibrium")
            best.doubted(not known, "the states stand for their values at the equilibrium")
            best.doubted(
                best.point == FREE and mark not in reader.marks and not cue.explicit, "no words name the point"
            )
        elif not mark and not is_about:
            continue
        readings.append(best)
    return readings


def _rivals(reader: Reader) -> Iterator[Point | None]:
    """The equilibria of one strain alone."""
    blocks = strains(reader.model)
    for own in blocks if 1 < len(blocks) < 4 else ():
        yield _boundary(reader, [reader.model.infected[i] for block in blocks if block != own for i in block])


def _is_definition(reader: Reader, statement: Statement, stem: str, side: int) -> bool:
    """Whether it only restates, with marks, what a total or a force of infection is."""
    term = reader.read(statement.sides[side], statement, INFECTED) if Symbol(stem) not in reader.model.states else None
    if term is None or not isinstance(term.value, Expr):
        return False
    bare = substitute(term.value, {star: x for x, star in reader.model.stars.items()})
    return reader.equal(bare, reader.varying.get(stem, sum(reader.model.states)))(reader.sample)


def _coordinate_at(reader: Reader, statement: Statement, stem: str, side: int, point: Point) -> Reading | None:
    term, subject = reader.read(statement.sides[side], statement, point), reader.term(stem, statement, point)
    if not term or not subject or not isinstance(term.value, Expr) or reader.is_emptied(term, point):
        return None
    if (point == FREE and Symbol(stem) in reader.model.infected) or (
        stem in term.tree.names and stem != name_of(statement.sides[0])
    ):
        return None  # 0 by definition, or a change of variables
    kind = "equilibrium" if Symbol(stem) in reader.model.states else "formula"
    words = f"{shown(stem)}{POINT_NAMES.get(point, '') * (kind == 'equilibrium')}"
    test = reader.equal(scalar(subject.value), term.value, point)
    reading = reader.reading(kind, [term, subject], statement, words, test, point, side, of=stem)
    reading.topic, reading.keys["label"] = "coordinate", statement.sides[0]
    reading.likeness = reading.likeness or _plausible(reader, term)
    return _wary(reader, reading, term)


def _balance(reader: Reader, statement: Statement) -> list[Reading]:
    """An equation in the coordinates, which holds at every endemic equilibrium."""
    if set(statement.relations) != {"="} or "0" not in (statement.sides[0], statement.sides[-1]):
        return []
    side = len(statement.sides) - 1 - (statement.sides[-1] == "0")
    if (
        differentiated(statement.sides[0])
        and Symbol(name_of(differentiated(statement.sides[0]) or "") or "") not in reader.model.states
    ):
        return []
    term = reader.read(statement.sides[side], statement, INFECTED) if "'(" not in statement.sides[0] else None
    if not term or not isinstance(term.value, Expr) or term.tree.bare.shape not in ("sum", "product"):
        return []
    stems = {term.names.coordinates.get(name, (name,))[0] for name in term.tree.names} & reader.varying.keys()
    if not stems or term.names.unknown:
        return []
    if free := _balance_without_infection(reader, statement, side):
        return [free]
    whole = reader.read(f"{statement.sides[side]} = 0", statement, INFECTED) or term
    test = reader.equal(term.value, 0 * term.value, INFECTED)
    (stem, *others), powers = sorted(stems), [node for node in term.tree.walk() if node.shape == "power"]
    is_polynomial = not others and (powers or term.names.sources)
    if is_polynomial and (stem in reader.draft.definitions or _has_one_unknown(reader, term, stem)):
        reading = reader.reading(
            "polynomial", [whole], statement, f"the equation for {shown(stem)}", test, INFECTED, of=stem
        )
    else:
        reading = reader.reading("relation", [whole], statement, "an equation that holds", test, INFECTED)
    reading.place, reading.topic = statement.places[side], "balance"
    reading.likeness = reading.likeness or (0.7 if is_polynomial else 0.3)
    is_about = phrases.EQUILIBRIUM.search(reader.text.before(statement.offset, 1500))
    reading.guessed(not (is_polynomial and is_about), "it may be an equation for something else")
    earlier = [one for one in reader.study.before(statement.offset) if one.keys.get("kind") == "polynomial"]
    reading.guessed(
        not reading.holds and any(one.holds for one in earlier), "the polynomial is given rightly before it"
    )
    return [_wary(reader, reading, term)] if reading.holds or is_about else []


def _balance_without_infection(reader: Reader, statement: Statement, side: int) -> Reading | None:
    """What is left of an equation where the infected are 0."""
    tex = statement.sides[side]
    term, whole = (reader.read(one, statement, FREE) for one in (tex, f"{tex} = 0"))
    if reader.cue(statement).point != FREE or not term or not whole or reader.is_emptied(term, FREE):
        return None
    value, absent = scalar(term.value), set(reader.model.infected)
    if term.names.sources or term.symbols & absent or reader.equal(value, 0 * value, INFECTED)(reader.sample):
        return None
    there = reader.sample.at(FREE)
    if not there or any(agree(there(x), 0) for x in term.symbols):
        return None  # a slip in that term would not show
    test = reader.equal(value, 0 * value, FREE)
    reading = reader.reading("relation", [whole], statement, "an equation that holds", test, FREE, side)
    return reading if reading.holds and not term.names.coordinates else None


def _has_one_unknown(reader: Reader, term: Term, stem: str) -> bool:
    with suppress(*FAULTS):
        value = substitute(scalar(term.value), reader.model.stars)
        return symbols_of(value) & set(reader.model.stars.values()) == {reader.model.stars[Symbol(stem)]}
    return False
