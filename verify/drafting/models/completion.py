"""A Sketch as a model, with what its equations leave unsaid: infected states, bounds, the disease-free point."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sympy import Symbol

from verify.algebra.calculus import symbols_of
from verify.algebra.polynomials import TooLargeError
from verify.drafting.models import phrases
from verify.drafting.models.glossary import is_total, summands
from verify.drafting.models.model import DraftModel, loaded
from verify.drafting.models.shorthand import NEARBY
from verify.drafting.models.sketch import NoInfectionError, NoModelError, Sketch
from verify.drafting.models.systems import RATES
from verify.drafting.models.totals import groups_of, initial_values, is_constant, level_of, nearby, with_totals
from verify.drafting.text.statements import INEQUALITIES, Statement, differentiated, name_of, tree_of
from verify.dynamics.equilibria import disease_free
from verify.dynamics.model import UndeterminedError
from verify.notation.names import Name, loose
from verify.notation.parser import parse
from verify.notation.printing import name_latex, to_plain
from verify.notation.tree import Node

MATRIX = re.compile(r"\\begin\{[pb]?matrix\}(.*?)\\end", re.DOTALL)
INFECTED = "`epiverify: infected E, I`"
ONE = Node("number", "1")


def completed(printed: Sketch, name: str, where: str) -> DraftModel:
    infected = _infected(printed)
    for node in (node for tree in printed.trees.values() for node in tree.walk() if node.shape == "product"):
        # A general function is 0 without infection. As a factor of an infected state, it is not meant to be.
        calls = [kid for kid in node.children if kid.shape == "call" and kid.text in printed.functions]
        is_factor = any(Node("name", x) in node.children for call in calls for x in call.names if x in infected)
        if is_factor or any(loose(call.text) == "R0" for call in calls):
            raise NoModelError(
                f"the rate ${name_latex(calls[0].text)}$ is left general; give it with `epiverify: define`"
            )
    sketch, constraints = _with_shares(printed)
    sketch, totals = with_totals(sketch)
    found = dict.fromkeys([*_shares(sketch), *_remainders(sketch), *_stated_bounds(sketch)])
    assume = [*found, *sketch.keys.get("assume", ())]
    keys = {**sketch.keys, "where": where, "infected": infected, "assume": assume}
    first = sketch.system.first
    table = _table(sketch, keys)
    draft = DraftModel(name, where, first.offset, first.place, table, *loaded(name, table), printed, totals=totals)
    _set_origin(draft, sketch)
    draft.doubts, draft.misprints, draft.unknown = (
        list(sketch.doubts),
        list(sketch.misprints),
        frozenset(sketch.unknown),
    )
    for x in [x for x in sketch.varying if x in sketch.parameters][:1]:
        draft.doubts.append(f"${name_latex(x)}(t)$ is taken as a constant. Confirm with `epiverify: sure`")
    # A chain that derives one equation from the others has steps to check.
    equations = [
        one for one in sketch.system.statements if all(differentiated(x) or not RATES.search(x) for x in one.sides[1:])
    ]
    draft.used = {*equations, *sketch.sources.values(), *constraints}
    draft.misread = next((one.doubt for one in sorted(draft.used, key=lambda one: one.rank) if one.doubt), "")
    if any(Symbol(x) in sketch.parts.healthy for x in sketch.unknown):
        draft.origin_doubts.append(
            "an equation that it depends on was not read. Give it with `epiverify: disease-free`"
        )
    return draft


def _table(sketch: Sketch, keys: dict[str, Any]) -> dict[str, Any]:
    define = {f"{x}({', '.join(one.arguments)})" if one.arguments else x: one.text for x, one in sketch.define.items()}
    table = {"where": "", "parameters": list(sketch.parameters), **keys}
    table["controls"] = [x for x in keys.get("controls", ()) if x in sketch.parameters]
    table["functions"] = [f"{name}({', '.join(arguments)})" for name, arguments in sketch.functions.items()]
    groups = sketch.glossary.text.groups
    if groups and groups.letter and sum(x.endswith("2") for x in sketch.equations) > 1:
        table["indices"] = {"i": f"1..{groups.letter}"}
    table |= {"define": define, "equations": dict(sketch.equations)}
    return {key: value for key, value in table.items() if value}


def _infected(sketch: Sketch) -> list[str]:
    """The states on a cycle of transmission, and as many that follow them as the paper's F and V have rows."""
    if given := [x for x in sketch.keys.get("infected", ()) if x in sketch.equations]:
        return given
    parts = sketch.parts
    found = list(parts.infected)
    if sketch.unknown and len(sketch.equations) > 2:
        found += [x for x in parts.rates if x.name[0] in "EI" and x not in found and x not in parts.healthy]
    if not found:
        raise NoInfectionError(f"no state of this system seems infected; name those that are with {INFECTED}")
    matrices = [
        match[1]
        for name in "FV"
        for entry in sketch.glossary.candidates(name, sketch.system.last)
        if sketch.system.last.offset < entry.statement.offset < sketch.system.limit
        and (match := MATRIX.search(entry.bodies[0]))
    ]
    sizes = [rows.count(r"\\") + 1 for rows in matrices]
    ill = [x for x in parts.downstream if x.name[0] not in "RrD" and x not in found]
    size = next((n for n in sizes if len(found) <= n <= len(found) + len(ill)), 0)
    found += ill[: max(0, size - len(found))]
    return [x.name for x in parts.rates if x in found]


def with_guessed_infection(sketch: Sketch) -> Sketch:
    """Where no cycle of transmission shows, the letters must tell. Jacobians and totals do not depend on the guess."""
    later = list(sketch.equations)[1:]
    infected = [x for x in later if x[0] in "EIeiL"] or later[:1]
    doubt = f"no state seems infected, and {', '.join(infected)} are taken to be. Name them with {INFECTED}"
    return replace(sketch, keys={**sketch.keys, "infected": infected}, doubts=(*sketch.doubts, doubt))


def _with_shares(sketch: Sketch) -> tuple[Sketch, list[Statement]]:
    """Of parameters that add up to 1, the last is what the others leave."""
    text, used, ranks = sketch.glossary.text, [], set[int]()
    for statement in nearby(sketch):
        shares, offset = list[str](), statement.offset
        if len(statement.equal) == 2 and "1" in statement.equal:
            shares = summands(tree_of(statement.sides[statement.sides[0] == "1"], sketch.vocabulary))
        elif not statement.relations and phrases.SHARES_ADD_UP.search(tail := text.tail(offset)):
            run = text.statements_in(offset - len(text.sentence(offset)), offset + len(tail))
            names = [name_of(one.sides[0]) or "" for one in run if not one.relations]
            shares = [x for x in dict.fromkeys(names) if x in sketch.parameters]
            shares = [x for x in shares if Name.of(x).base == Name.of(shares[-1]).base] if shares[2:] else shares
        stated = not phrases.CONDITIONAL.search(text.sentence(statement.offset))
        if len(shares) > 1 and set(shares) <= set(sketch.parameters) and stated and statement.rank not in ranks:
            ranks |= {one.rank for one in text.statements_in(offset - 200, offset + 200) if not one.relations}
            sketch = sketch.defining({shares[-1]: " - ".join(["1", *shares[:-1]])})
            used.append(statement)
    return sketch, used


def _shares(sketch: Sketch) -> Iterator[str]:
    """A factor 1 - p says that p is a share."""
    shares = {x for x in sketch.parameters if not is_total(x)}
    for node in (node for tree in sketch.trees.values() for node in tree.walk()):
        rest = node.children[1:] if node.shape == "sum" and node.children[0] == ONE else ()
        if rest and all(term.text == "-" for term in rest) and node.names and set(node.names) <= shares:
            yield f"{' + '.join(to_plain(term.children[0], sketch.vocabulary.names) for term in rest)} < 1"


def _remainders(sketch: Sketch) -> Iterator[str]:
    """A factor N - S - I stands for a class that was left out, and so is not negative."""
    for node in (node for tree in sketch.trees.values() for node in tree.walk() if node.shape == "sum"):
        whole, *rest = node.children
        states = [term.children[0].text for term in rest if term.text == "-" and term.children[0].shape == "name"]
        is_size = whole.shape == "name" and is_total(whole.text) and whole.text in sketch.parameters
        if is_size and len(states) == len(rest) > 1 and set(states) <= set(sketch.equations):
            yield f"{' + '.join(states)} <= {whole.text}"


def bounds_in(statement: Statement, sketch: Sketch) -> list[Node]:
    """The inequalities among parameters that a statement makes, beyond their being positive."""
    sides, relations = list(statement.sides), list(statement.relations)
    if relations == ["in"] and (interval := re.fullmatch(r"[(\[]([^,]+),([^,]+)([)\]])", sides[1])):
        sides, relations = [interval[1], sides[0], interval[2]], ["<", "<" if interval[3] == ")" else "<="]
    trees = [tree_of(side, sketch.vocabulary) for side in sides] if set(relations) & set(INEQUALITIES) else []
    found = [Node("relation", sign, (a, b)) for a, sign, b in zip(trees, relations, trees[1:], strict=False) if a and b]
    return [
        one
        for one in found
        if one.text in INEQUALITIES
        and one.names
        and set(one.names) <= set(sketch.parameters)
        and not any(node.shape in ("tuple", "matrix", "quotient") for node in one.walk())
        and not (Node("number", "0") in one.children and "sum" not in [node.shape for node in one.walk()])
    ]


def _stated_bounds(sketch: Sketch) -> Iterator[str]:
    text, system, seen = sketch.glossary.text, sketch.system, set[frozenset[str]]()
    section = text.section(system.first.offset)
    for statement in text.statements_in(section.start, min(section.end, system.last.offset + 2 * NEARBY))[-300:]:
        offset = statement.offset
        apart = text.theorem(offset) or text.proof(offset) or text.floating(offset)
        if not apart and (bounds := bounds_in(statement, sketch)) and not phrases.CONDITIONAL.search(text.lead(offset)):
            yield from [to_plain(x, sketch.vocabulary.names) for x in bounds if frozenset(x.names) not in seen]
            seen |= {frozenset(one.names) for one in bounds}


def _free_states(draft: DraftModel) -> set[str] | None:
    """The states that the equations leave free without infection; None if they fix no one point."""
    try:
        point = disease_free(draft.model)
    except (UndeterminedError, TooLargeError):
        return None
    return {x.name for x, value in point.coordinates.items() if symbols_of(value) & point.unknown}


def _set_origin(draft: DraftModel, sketch: Sketch) -> None:
    """Without births the equations do not fix the disease-free point: everybody is then susceptible."""
    if "disease_free" in draft.table or (free := _free_states(draft)) == set():
        return
    healthy = [
        x.name for x in sketch.parts.rates if x in sketch.parts.healthy and x.name not in draft.table["infected"]
    ]
    if not healthy:
        return
    point = {x: "0" for x in sketch.equations if x not in (*healthy, *draft.table["infected"])}
    assume, totals, doubts = list(draft.table.get("assume", ())), dict(draft.totals), []
    closed = {x for x in healthy if Symbol(x) not in sketch.parts.produced(())} if free is None else free
    given = initial_values(sketch, [x for x in healthy if x in closed]) if len(closed & set(healthy)) > 1 else {}
    groups = groups_of(sketch)
    if len(totals) == 1 and not given and sum(not set(group).isdisjoint(healthy) for group in groups) > 1:
        groups = [g for g in groups if not set(g) <= set(*totals)] + [list(*totals)]
    for group in groups:
        own = [x for x in group if x in healthy]
        if closed.isdisjoint(own) or given:
            continue
        level, doubt = level_of(sketch, group, own[0], totals)
        if level in sketch.define and sketch.define[level].text == "1":
            level, doubt = "1", ""  # in the special case N = 1
        doubts += [doubt] * bool(doubt)
        sketch = sketch.declaring(level) if level != "1" else sketch
        totals |= {tuple(group): level} if is_constant(sketch, group, level) else {}
        # Healthy classes that feed each other share the level as the equations say. Otherwise the first has it all.
        unfed = [x for x in own[1:] if Symbol(x) not in sketch.parts.produced([Symbol(own[0])])]
        point |= dict.fromkeys(unfed, "0")
        if len(own) - len(unfed) > 1:
            assume.append(f"{' + '.join(group)} = {level}")
        else:
            point[own[0]] = level
        if unfed:
            doubts.append(f"how do {', '.join(own)} share the population? Say so with `epiverify: disease-free`")
    names = [x for text in given.values() for x in parse(text, sketch.vocabulary).names]
    sketch = sketch.declaring(*(x for x in names if x not in sketch.vocabulary.names))
    assume += [x for x in _shares(replace(sketch, equations={**sketch.equations, **given})) if x not in assume]
    table = _table(
        sketch, {**draft.table, "parameters": list(sketch.parameters), "assume": assume, "disease_free": point | given}
    )
    # Where there is no disease-free point, constant totals keep their levels all the same.
    levels = [f"{' + '.join(states)} = {level}" for states, level in totals.items()]
    bare = {key: value for key, value in table.items() if key != "disease_free"}
    for tried in (table, bare | {"assume": list(dict.fromkeys([*assume, *levels]))}):
        with suppress(NoModelError):
            draft.model, draft.definitions = loaded(draft.name, tried)
            draft.table, draft.totals, draft.origin_doubts = tried, totals, doubts
            return
