"""A system in new variables, and perhaps in a new time, against the system that it is said to come from."""

import re
from collections.abc import Iterator
from contextlib import suppress
from itertools import pairwise

from sympy import Expr, S, Symbol

from verify.algebra.calculus import partial
from verify.claims.judging import FAULTS
from verify.drafting.evidence.naming import marked, shown
from verify.drafting.evidence.reader import Reader, Study
from verify.drafting.evidence.reading import Names, Reading
from verify.drafting.models.model import DraftModel
from verify.drafting.text.statements import Statement, name_of
from verify.notation.operators import scalar
from verify.notation.writing import plain

TIME = re.compile(r"\{\s*d\s*((?:\\[a-z]+\s*)?\{?[\\a-zT]+\}?(?:\^\*)?)\s*\}$")
NEARBY = 1200  # characters of prose before the new system


def read(study: Study) -> Iterator[Reading]:
    printed = [model for model in study.models.all if model.printed and model.model.is_ordinary]
    for old, new in pairwise(printed):
        if set(old.states).isdisjoint(new.states) and len(new.states) <= len(old.states):
            with suppress(*FAULTS):
                yield from list(_equations(study.reader(old), new))


def _solved(reader: Reader, statements: list[Statement], name: str, others: list[str]) -> tuple[str, Names] | None:
    """A new variable in terms of the old, from x = c S or from S = c x."""
    x = Symbol(name)
    for one in (one for one in statements[::-1] if len(one.equal) == 2):
        left, right = (reader.read(tex, one, variables=[name, *others]) for tex in one.equal)
        if left and right and isinstance(left.value, Expr) and isinstance(right.value, Expr):
            gap, names = left.value - right.value, left.names | right.names
            slope, rest = partial(gap, x), gap.xreplace({x: S.Zero})
            is_change = rest.free_symbols & {*reader.model.states, *map(Symbol, others)}
            if slope != 0 and x not in slope.free_symbols and is_change and not names.unknown:
                return plain(-rest / slope), Names(guessed=names.guessed)
    return None


def _totals(reader: Reader, new: DraftModel) -> dict[str, str]:
    """A total that is marked as the new states are is their sum."""
    old = reader.draft
    renamed = {found[0]: x for x in new.states if (found := marked(x, old.states))}
    return {
        name: " + ".join(renamed[x] for x in states)
        for tree in new.sketch.trees.values()
        for name in tree.names
        if (found := marked(name, list(old.sketch.totals)))
        and set(states := old.sketch.totals[found[0]]) <= renamed.keys()
        and marked(renamed[states[0]], old.states) == (states[0], found[1])
    }


def _equations(reader: Reader, new: DraftModel) -> Iterator[Reading]:
    system = new.sketch.system
    nearby = reader.text.statements_in(max(reader.draft.offset, new.offset - NEARBY), system.last.offset + 300)
    nearby = [one for one in nearby if one not in system.statements]
    changes = {x: found for x in new.states if (found := _solved(reader, nearby, x, []))}
    if len(changes) < len(new.states):
        return
    times = [name for one in system.statements if (below := TIME.search(one.sides[0])) and (name := name_of(below[1]))]
    clocks = [name_of(one.sides[0]) or "" for one in nearby if re.search(r"(?<![\\A-Za-z])t\b", one.sides[-1])]
    time = next((name for name in (*times, *clocks) if name and name not in ("t", *reader.own, *new.states)), None)
    clock = _solved(reader, nearby, time, ["t"]) if time else ("t", Names())
    speed = clock and reader.term(f"diff({clock[0]}, t)", system.first, variables=["t"])
    if not speed:
        return
    known = Names(
        {x: text for x, (text, _) in changes.items()}, guessed=[g for _, one in changes.values() for g in one.guessed]
    )
    known.define |= _totals(reader, new)
    readings = []
    for x, equation in system.equations.items():
        of = f"{x}'" + (f"/({plain(speed.value)})" if speed.value != 1 else "")
        term, true = (reader.term(text, equation.statement, known=known) for text in (f"${equation.tex}$", of))
        if term and true and x in changes and isinstance(term.value, Expr):
            test, subject = (
                reader.equal(scalar(true.value), term.value),
                f"the equation for {shown(x)} after the change of variables",
            )
            reading = reader.reading("formula", [term, true], equation.statement, subject, test, side=1, of=of)
            reading.keys["label"], reading.topic, reading.likeness = (
                equation.statement.sides[0],
                "rescaling",
                reading.likeness or 0.7,
            )
            # The new parameters are often the old letters again.
            is_reused = any(
                name_of(one.sides[0]) in reader.own - {*reader.varying}
                for one in nearby
                if one.equal[1:] and one not in reader.draft.used
            )
            is_new = term.names.unknown or (not reading.holds and reader.respelled.keys() & term.names.define.keys())
            is_at_rest = (term.symbols | true.symbols) & set(reader.model.stars.values())
            reading.guessed(is_at_rest, "a scale may stand for another equilibrium")
            readings.append(reading.guessed(is_new or is_reused, "the new parameters were not all found"))
    for reading in readings:
        yield reading.doubted(not any(one.holds for one in readings), "no equation bears out the change as it was read")
