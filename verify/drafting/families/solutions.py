"""Statements on one solution: Gronwall bounds, first integrals, the final size and the peak."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from sympy import Expr

from verify.algebra.conditions import Compare
from verify.algebra.decide import Effort
from verify.drafting.evidence import phrases
from verify.drafting.evidence.reader import Reader, Study
from verify.drafting.evidence.reading import Names, Reading, Term
from verify.drafting.models.glossary import is_total
from verify.drafting.text.statements import INEQUALITIES, Statement, name_of, tree_of
from verify.dynamics.moments import INITIAL, at_moment
from verify.dynamics.solutions import TIME, at_all_times
from verify.notation.names import Name

AT_START = re.compile(r"(.+?)\s*\(\s*0\s*\)")
AT_MOMENT = re.compile(r"((?:\\[A-Za-z]+|[A-Za-z])(?:_\w|_\{\w+\})?)\s*\(\s*(0|\+?\\infty)\s*\)")
TIMED = re.compile(r"\(\s*0\s*\)|(?<![R}e])_\{?0|\\infty|max|peak")
SIGNS = {"<=": r"\le", ">=": r"\ge"}
MOMENTS = {"0": "initial", "infty": "final", "max": "peak", "peak": "peak"}


def read(reader: Reader, statement: Statement) -> list[Reading]:
    whole = str(statement)
    if not reader.model.is_ordinary or not TIMED.search(whole) or "\\lim" in whole:
        return []
    if (
        AT_START.fullmatch(statement.sides[0])
        or all(map(name_of, statement.sides))
        or reader.text.theorem(statement.offset)
    ):
        return []
    found: list[Reading] = []
    for side, relation in enumerate(statement.relations, 1):
        if relation in ("=", *INEQUALITIES) and "0" not in statement.sides[side - 1 : side + 1]:
            found += _relation(reader, statement, side)
            break
    return found


def _start(reader: Reader, statement: Statement) -> tuple[dict[str, str], list[str]]:
    """The names that the text gives to initial values, and what it says of them."""
    names, given = {}, []
    for one in reader.text.statements_in(reader.draft.offset - 300, statement.offset + 200):
        start = AT_START.fullmatch(one.sides[0]) if len(one.equal) == 2 else None
        state = start and name_of(start[1])
        if state and state in (*reader.varying, "N") and (name := name_of(one.sides[1])):
            names[name] = f"initial({state})"
        elif state in reader.draft.states and one.sides[1] == "0":
            given.append(f"initial({state}) = 0")
    return names, given


def _names(reader: Reader, statement: Statement, tex: str) -> tuple[Names, list[str]]:
    stated, given = _start(reader, statement)
    tree, stems = (
        tree_of(tex, replace(reader.vocabulary, constants=reader.vocabulary.constants | {"t"})),
        [*reader.varying, "N"],
    )
    names = Names(variables=["t"])
    is_timed = bool(tree and "t" in tree.names)
    for name in tree.names if tree else ():
        own = Name.of(name)
        stem, _, mark = name.rpartition("_") if "_" in name else ("", "", "")
        stem, mark = (
            (stem, mark) if stem in stems else (own.base + "_" + own.subscript.removesuffix("0"), own.subscript[-1:])
        )
        if name in stated:
            names.define[name] = stated[name]
        elif stem in stems and mark in MOMENTS and name not in reader.own and (mark != "0" or is_timed or stated):
            names.define[name] = f"{MOMENTS[mark]}({stem})"
    return names, given


def _sized(reader: Reader, statement: Statement, term: Term) -> list[Term]:
    """A constant total is the sum of the initial values, or what the text says that it is."""
    found: list[Term] = []
    for group, level in reader.draft.totals.items():
        if level == "1" or any(x.name == level for x in term.symbols):
            found += filter(None, [reader.term(f"initial({' + '.join(group)}) = {level}", statement)])
    return found


def _with_moments(tex: str) -> str:
    return AT_MOMENT.sub(lambda m: rf"\operatorname{{{'initial' if m[2] == '0' else 'final'}}}({m[1]})", tex)


def _relation(reader: Reader, statement: Statement, side: int) -> Iterator[Reading]:
    left, right = map(_with_moments, statement.sides[side - 1 : side + 1])
    relation, model = statement.relations[side - 1], reader.model
    tex = f"{left} {SIGNS.get(relation, relation)} {right}"
    names, given = _names(reader, statement, tex)
    term = reader.term(f"${tex}$", statement, known=names)
    if not term or not isinstance(term.value, Compare) or len(term.names.unknown) > 0:
        return
    if name_of(left) and _is_total(reader, term.value.right):
        return  # it only names the total
    moments = {x.name.rpartition("_")[2] for x in term.symbols if x not in model.parameters} & set(MOMENTS.values())
    moving = term.symbols & set(model.states)
    if (
        not moments
        or bool(moving) == bool(moments - {INITIAL})
        or (moving and term.value.left.is_Symbol and not _is_timed(term, relation))
    ):
        return
    sizes = _sized(reader, statement, term)
    subject = "a relation along every solution" if moving else "the peak" if "peak" in moments else "the final size"
    reading = reader.reading(
        "relation", [term, *sizes], statement, subject, None, side=side, given=[*given, *(one.text for one in sizes)]
    )
    if name_of(left) and "peak" in moments and (value := reader.term(f"${right}$", statement, known=names)):
        reading.keys |= {
            "kind": "formula",
            "of": names.define[name_of(left) or ""],
            "printed": value.text,
            "label": left,
        }
    reading.topic, reading.likeness = "solution", 0.7
    if moving:
        reading.holds = at_all_times(model, model.region, term.value, Effort.QUICK).proved or None
    is_nearly = any(is_total(name) and "(N" not in meaning for name, meaning in names.define.items())
    reading.doubted(is_nearly, "the total is exactly the initial value of one state")
    loose = relation == "=" and TIME in term.symbols
    reading.doubted(loose, "an equation is meant, and no bound").guessed(
        moving and relation != "=" and not _is_total(reader, term.value.left), "its hypotheses may stand in the prose"
    )
    yield reading.doubted(re.search(r"≈|approx", reader.text.lead(statement.offset)), "it is meant exactly")


def _is_timed(term: Term, relation: str) -> bool:
    """A bound on one state is about a solution only if it moves with time."""
    return TIME in term.symbols or relation == "="


def _is_total(reader: Reader, value: Expr) -> bool:
    return value.is_Add and all(term in reader.model.states for term in value.args)


def theorems(study: Study) -> Iterator[Reading]:
    """That a bound holds at all times, from any initial values."""
    text = study.text
    for passage in text.theorems:
        words, reader = text.prose[passage.start : passage.end], study.reader(study.candidates(passage.end - 4)[0])
        statements = text.statements_in(passage.start, passage.end)
        always = [one for one in statements if one.sides == ("t", "0") and one.relations[0][0] == ">"]
        bounds = [one for one in statements if one not in always and one.relations == ("<=",)]
        if not (always and len(bounds) == 1 and phrases.EVERY_SOLUTION.search(words) and reader.model.is_ordinary):
            continue
        term = reader.read(rf"{bounds[0].sides[0]} \le {bounds[0].sides[1]}", bounds[0])
        if term and isinstance(term.value, Compare) and not term.names.unknown and _is_total(reader, term.value.left):
            first = next(iter(at_moment(reader.model, INITIAL)))
            keys: dict[str, Any] = {"given": [f"initial({first}) > 0"], "theorem": True}
            reading = reader.reading("relation", [term], bounds[0], "a bound at all times", None, side=0, **keys)
            reading.where, reading.topic, reading.likeness = passage.name, "theorem", 1
            yield reading.guessed(
                len(statements) > 2 or phrases.EVENTUALLY.search(words), "it may restrict the initial values"
            )
