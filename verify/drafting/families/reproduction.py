"""Reproduction numbers: of the whole model, as a maximum, and of one strain or host alone."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np
from sympy import Expr, Max

from verify.algebra import matrices
from verify.algebra.calculus import parts
from verify.claims.judging import FAULTS
from verify.drafting.evidence import phrases
from verify.drafting.evidence.floats import same
from verify.drafting.evidence.naming import is_reproduction_name, shown
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.reading import Reading, Term
from verify.drafting.evidence.sample import FREE, Sample
from verify.drafting.models.variants import sub_model
from verify.drafting.text.statements import NUMBER, Statement, head_of, name_of, tree_of
from verify.drafting.text.text import MARK
from verify.dynamics.model import Model
from verify.dynamics.nextgeneration import default_split, infected_block
from verify.notation.names import Name, loose
from verify.papers.scope import R_0

SQUARED = re.compile(r"[({]*(.+?)[)}]*\s*\^\s*(?:2|\{\s*2\s*\})((?:\s*_.*)?)")
RADIUS = re.compile(r"\\(?:var)?rho\s*[({\[]")
ANNOUNCED = re.compile(r"(?:number|ratio|radius|eigen ?value)\b[^.⟦]{0,60}(?:⟦\d+⟧[^.⟦]{0,30})?\b(?:is|by|as)\W*$")


def strains(model: Model) -> list[list[int]]:
    """The sets of infected states within which there are new infections, by index among the infected."""
    with suppress(*FAULTS):
        f = default_split(model).f
        return [c for c in matrices.components(infected_block(model)) if any(f[i][j] != 0 for i in c for j in c)]
    return []


def head(reader: Reader, statement: Statement) -> tuple[str, bool] | None:
    """The name that a statement gives a reproduction number, and whether it states the square."""
    first = statement.sides[0]
    squared = SQUARED.fullmatch(first)
    found = head_of(squared[1] + squared[2] if squared else first, words=True)
    if len(statement.equal) < 2:
        return None
    if RADIUS.match(first):
        named = [name for side in statement.equal if (name := name_of(side)) and is_reproduction_name(name)]
        return (named or [""])[0], False
    if not found or (found[0] in reader.own and not found[1]) or not is_reproduction_name(found[0]):
        return None
    return found[0], bool(squared)


def is_composite(reader: Reader, statement: Statement) -> bool:
    """Whether it is written in terms of other reproduction numbers, which must be read first."""
    trees = [tree_of(side, reader.vocabulary) for side in statement.equal[1:]]
    return any(is_reproduction_name(n) and n not in reader.own for tree in trees if tree for n in tree.names)


def read(reader: Reader, statement: Statement) -> list[Reading]:
    named = head(reader, statement)
    sentence = reader.text.sentence(statement.offset)
    if named is None:
        announced = len(statement.sides) == 1 and phrases.REPRODUCTION.search(sentence) and ANNOUNCED.search(sentence)
        if not announced or head_of(statement.sides[0]):
            return []
    name, squared = named or ("", False)
    found: list[Reading] = []
    for k in range(named is not None, len(statement.equal)):
        side = statement.sides[k]
        if NUMBER.fullmatch(side) or RADIUS.match(side) or (name_of(side) and k == 1 and len(statement.equal) > 2):
            continue
        term = reader.read(rf"\sqrt{{{side}}}" if squared else side, statement, FREE)
        if term and isinstance(term.value, Expr) and term.symbols:
            found += _readings(reader, statement, name, term, k)
    return found if name or any(one.holds or one.likeness > 0.7 for one in found) else []


def _readings(reader: Reader, statement: Statement, name: str, term: Term, side: int) -> list[Reading]:
    model, value, lead = reader.model, term.value, reader.text.lead(statement.offset)
    if reader.is_emptied(term, FREE) or _is_coordinate(reader, statement, name, term):
        return []
    if name and loose(name) != loose(R_0) and Name.of(name).subscript in ("t", "e", "eff") and model.states_in(value):
        return []  # the effective number in the course of an outbreak
    blocks, whole = strains(model), reader
    is_part = _is_part(reader, statement, name)
    is_own = (name and loose(name) != loose(R_0)) or phrases.SUB_MODEL.search(
        lead + reader.text.section(statement.offset).name
    )
    has_maximum = any(isinstance(part, Max) for part in parts(value))
    if len(blocks) > 1 and not has_maximum and is_own:
        reader = _nearest_strain(reader, term, blocks) or reader
    at = {} if reader.model.states_in(value) else {"at": None}
    subject = f"the reproduction number of {reader.draft.where}"
    reading = reader.reading("r0", [term], statement, subject, lambda s: _is_radius(s, value), FREE, side, **at)
    reading.subject, reading.topic = subject, "number"
    reading.keys["label"] = statement.sides[0] if name and side and not SQUARED.fullmatch(statement.sides[0]) else None
    reading.notes |= {"name": name, "reader": whole, "power": 1}
    if len(blocks) > 1 and not has_maximum and reader is whole:
        # It may be the larger at the sample by chance.
        alone = _nearest_strain(reader, term, blocks)
        reading.holds, reading.test, reading.likeness = False, None, 0.6
        if alone and _is_radius(alone.sample, value):
            reading.notes["alone"] = alone
            return [reading.doubted(True, f"it holds for {alone.draft.where}")]
    if reading.holds:
        return [reading.guessed(len(blocks) > 1 and reader is whole, "it is a maximum over several strains")]
    same_threshold = (
        (critical := reader.sample.critical) and (there := critical.at(FREE)) and same(there(value), 1 + 0j)
    )
    now = (reader.sample.at(FREE) or reader.sample.generic)(value).real
    same_threshold = same_threshold and (now - 1) * ((reader.sample.radius() or 1) - 1) > 0
    if is_part and (reader is whole or not blocks):
        return [reading.guessed(True, "it may be only a part of the reproduction number")] if same_threshold else []
    with suppress(*FAULTS):
        radius = reader.analysis.radius()
        reading.likeness = reader.overlap(term.symbols, radius)
        rootless = radius.is_Pow and radius.exp.p == 1 and "sqrt" not in term.text  # the paper's convention
        meaning = reader.radius_text(None if reader is whole else radius, radius.exp.q if rootless else 1)
        reading.notes["meaning"] = "" if same_threshold else meaning
    about = phrases.REPRODUCTION.search(lead + reader.text.tail(statement.offset))
    said = phrases.GENERATION.search(reader.text.before(statement.offset, 1500))
    if same_threshold:
        why = "it has the right threshold, but is no next-generation number"
        return [reading.doubted(True, why).guessed(not said or (_has_root(value) and len(model.infected) > 2), why)]
    reading.guessed(not about and loose(name) != loose(R_0), f"{shown(name or R_0)} may be another threshold")
    reading.guessed(model.states_in(value) and loose(name) != loose(R_0), "it depends on the state")
    reading.guessed(statement.sides[-1] == "0", "it is a threshold of another kind, with 0 in the place of 1")
    reading.guessed(head_of(statement.sides[side]), "it may be a condition on the number")
    reading.doubted(
        has_maximum or (len(blocks) > 1 and reader is whole), "it is the number of all the strains together"
    )
    reading.doubted(model.states_in(value), "it holds a state, which is taken at the disease-free point")
    reading.doubted(reader is not whole and not is_part, "it is taken to be about one strain or host alone")
    return [reading]


def _has_root(value: Expr) -> bool:
    return any(part.is_Pow and not part.exp.is_Integer for part in parts(value))


def _is_radius(sample: Sample, value: Expr) -> bool:
    """Under any admissible split. A number without the root of a host and a vector comes from one of those."""
    there = sample.at(FREE)
    return there is not None and any(same(there(value), radius + 0j) for radius in sample.radii)


def _is_coordinate(reader: Reader, statement: Statement, name: str, term: Term) -> bool:
    """R_0 and R^* are also what the recovered come to at an equilibrium."""
    stem = str(replace(Name.of(name), marks=(), accent="", label=""))
    states = {x.name: x for x in reader.model.states}
    state = states.get(stem) or states.get(stem.removesuffix("0").removesuffix("_"))
    if state is None or phrases.REPRODUCTION.search(MARK.split(reader.text.sentence(statement.offset))[-1]):
        return False
    return (stem in states and "0" not in Name.of(name).label) or reader.equal(state, term.value, FREE)(reader.sample)


def _is_part(reader: Reader, statement: Statement, name: str) -> bool:
    """Whether a reproduction number nearby is written in terms of this one."""
    nearby = reader.text.statements[max(0, statement.rank - 12) : statement.rank + 12]
    for other in nearby if name and loose(name) != loose(R_0) else ():
        if other is not statement and head(reader, other):
            trees = [tree_of(side, reader.vocabulary) for side in other.equal[1:]]
            if any(loose(name) in map(loose, tree.names) for tree in trees if tree):
                return True
    return False


def _nearest_strain(reader: Reader, term: Term, blocks: Sequence[list[int]]) -> Reader | None:
    """The model of the one strain whose parameters a formula has."""
    model, scores = reader.model, []
    f, v = default_split(model).f, default_split(model).v
    for block in blocks:
        used = frozenset().union(*(e.free_symbols for m in (f, v) for row in matrices.block(m, block) for e in row))
        radius, value = reader.sample.radius(block) or 0, (reader.sample.at(FREE) or reader.sample.generic)(term.value)
        scores.append(reader.overlap(term.symbols, used) + np.any([same(value, radius**k + 0j) for k in (1, 2)]))
    own = blocks[int(np.argmax(scores))]
    alone = sub_model(reader.draft, [model.infected[i].name for block in blocks if block != own for i in block])
    return reader.study.reader(alone) if alone else None
