"""The populations of a model: which totals are constant, and the disease-free point where births do not fix it."""

import re
from collections.abc import Sequence
from dataclasses import replace

from sympy import Add, Symbol

from verify.algebra.calculus import substitute, symbols_of
from verify.algebra.conditions import Region
from verify.algebra.ring import normal
from verify.drafting.models import phrases
from verify.drafting.models.glossary import is_total, summands
from verify.drafting.models.shorthand import NEARBY
from verify.drafting.models.sketch import Sketch
from verify.drafting.text.statements import Statement, differentiated, name_of, tree_of
from verify.dynamics.flows import populations
from verify.dynamics.model import Model
from verify.notation.names import Name, loose
from verify.notation.printing import name_latex

AROUND = 150  # statements on each side of a system
INITIAL = re.compile(r"([A-Za-z])(?:_\{?(\w+)\}?)?\s*\(0\)")
Totals = dict[tuple[str, ...], str]


def nearby(sketch: Sketch) -> list[Statement]:
    """The statements round a system, the nearest first."""
    system, statements = sketch.system, sketch.glossary.text.statements
    first, last = system.first.rank, system.last.rank
    found = [one for one in statements[max(0, first - AROUND) : last + AROUND] if one.offset < system.limit]
    return sorted(found, key=lambda one: max(2 * (first - one.rank), one.rank - last))


def prose_round(sketch: Sketch) -> str:
    start, end = sketch.system.first.offset, sketch.system.last.offset
    return " ".join(sketch.glossary.text.prose[max(0, start - 2 * NEARBY) : end + NEARBY].split())


def groups_of(sketch: Sketch) -> list[list[str]]:
    """The populations, without the states that only count."""
    model = Model("", tuple(sketch.rates), tuple(sketch.rates.values()), (), ())
    groups = []
    for group in ([x.name for x in group] for group in populations(model)):
        unused = [x for x in group if not any(Symbol(x) in symbols_of(rate) for rate in sketch.rates.values())]
        choices = [group, *([x for x in group if x != counter] for counter in unused)]
        groups.append(next((states for states in choices if is_constant(sketch, states, "N")), group))
    return groups


def is_constant(sketch: Sketch, states: Sequence[str], level: str) -> bool:
    """Whether some states keep their total, once it has this level."""
    if not states or not sketch.unknown.keys().isdisjoint(states):
        return False
    change = Add(*(sketch.rates[Symbol(x)] for x in states))
    sums = {Symbol(name): Add(*map(Symbol, members)) for name, members in sketch.totals.items()}
    rest = Add(*map(Symbol, states[1:]))
    values = {Symbol(states[0]): 1 - rest} if level == "1" else {Symbol(level): Symbol(states[0]) + rest}
    return bool(normal(substitute(substitute(change, sums), values), Region()) == 0)


def population_of(name: str, sketch: Sketch, groups: list[list[str]]) -> list[str]:
    """The states of which a name such as N_h is the total."""
    subscript = Name.of(name).subscript.lower() or Name.of(name).label.lower()
    peopled = [group for group in groups if any(Symbol(x) in sketch.parts.healthy for x in group) and len(group) > 1]
    named = [g for g in peopled if all(subscript in f"{x[0]} {x[1:]}".lower() for x in g)]
    born = [g for g in peopled if is_constant(sketch, g, name) and any(name in sketch.trees[x].names for x in g)]
    return next(iter(named or born), [])


def without_bookkeeping(sketch: Sketch) -> Sketch:
    """Without the equation of a total that is the sum of the others, and without counters that never come to rest."""
    for total in filter(is_total, sketch.equations):
        others = {x: text for x, text in sketch.equations.items() if x != total}
        rest = Add(*(sketch.rates[Symbol(x)] for x in others)) - sketch.rates[Symbol(total)]
        if len(others) > 1 and normal(substitute(rest, {Symbol(total): Add(*map(Symbol, others))}), Region()) == 0:
            return without_bookkeeping(replace(sketch.defining({total: " + ".join(others)}), equations=others).pruned())
    parts = sketch.parts
    kept = {x: text for x, text in sketch.equations.items() if Symbol(x) not in parts.counters}
    if not (parts.produced(()) and parts.infected and 1 < len(kept) < len(sketch.equations)):
        return sketch
    totals = {name: " + ".join(x for x in states if x in kept) for name, states in sketch.totals.items()}
    return replace(sketch.defining(totals), equations=kept).pruned()


def with_totals(sketch: Sketch) -> tuple[Sketch, Totals]:
    """A total that never changes is a parameter. One that does change is the sum of its population."""
    groups, constant, printed = groups_of(sketch), Totals(), sketch
    for name in (*printed.totals, *filter(is_total, printed.parameters)):
        states = printed.totals.get(name) or population_of(name, printed, groups)
        parts = [group for group in groups if set(group) & set(states)]
        whole = summands(printed.trees[name]) if name in printed.define else []
        if len(parts) > 1 and all(is_constant(printed, part, "N") for part in parts):
            continue  # each of several closed groups has a level of its own
        if is_constant(printed, states, name) and not any(map(is_total, whole)):
            constant[tuple(states)] = name
            sketch = sketch.declaring(name)
        elif name in printed.constant or (
            name in printed.totals and _breeds(printed, name, states) and not _is_divided_out(printed, name, states)
        ):
            sketch = sketch.declaring(name)
        elif states and name not in printed.define and printed.divides(name) and not _breeds(printed, name, states):
            if any(flow.state.name in states and not flow.needs for flow in printed.parts.gains):
                sketch = sketch.defining({name: " + ".join(states)})
            if not (
                phrases.TOTAL.search(prose_round(printed)) or printed.glossary.candidates(name, printed.system.last)
            ):
                doubt = f"what is ${name_latex(name)}$? Say so with `epiverify: define {name} = {' + '.join(states)}`"
                sketch = replace(sketch, doubts=(*sketch.doubts, doubt))
    return sketch, constant


def _breeds(sketch: Sketch, name: str, states: Sequence[str]) -> bool:
    """Whether births are proportional to a total. Taken as a sum, it would leave no disease-free point."""
    own = [flow for flow in sketch.parts.flows if flow.state.name in states]
    births = Add(*(flow.term for flow in own if not flow.needs))
    if any(Symbol(name) in symbols_of(flow.term) and flow.needs == {flow.state} for flow in own):
        return False  # crowding limits it
    return Symbol(name) in symbols_of(births) and Symbol(name) not in symbols_of(
        normal(births / Symbol(name), Region())
    )


def _is_divided_out(sketch: Sketch, name: str, states: Sequence[str]) -> bool:
    """Whether the text lets a total vary, and goes on in the shares of it, which do come to rest."""
    later = [one for one in nearby(sketch) if one.rank > sketch.system.last.rank and len(one.equal) > 1]
    rates = [one.equal[-1] for one in later if name_of(differentiated(one.sides[0]) or "") == name]
    trees = (tree_of(one.equal[-1], sketch.vocabulary) for one in later if name_of(one.sides[0]))
    quotients = [[kid.bare.text for kid in tree.children] for tree in trees if tree and tree.shape == "quotient"]
    shares = {top for top, bottom in quotients if top in states and bottom == name}
    return bool(rates) and "0" not in rates and len(shares) > 1 and not phrases.CONSTANT.search(prose_round(sketch))


def at_start(tex: str) -> str:
    """A formula with S(0) written as S_0."""
    return INITIAL.sub(r"\1_{\g<2>0}", tex)


def stated_levels(sketch: Sketch, group: Sequence[str]) -> list[str]:
    """What the text sets the sum of a population equal to."""
    found = []
    for statement in nearby(sketch):
        trees = [tree for side in statement.equal if (tree := tree_of(at_start(side), sketch.vocabulary))]
        sums = [{x if x in group else x.rstrip("0").rstrip("_") for x in summands(tree)} for tree in trees]
        if any(group[0] in parts and len(parts & set(group)) >= max(2, len(group) - 1) for parts in sums):
            found += [t.text for t in trees if t.text == "1" or (t.shape == "name" and t.text not in sketch.equations)]
    return list(dict.fromkeys(found))


def initial_values(sketch: Sketch, states: Sequence[str]) -> dict[str, str]:
    """Those that the text gives as formulas in the total, for each of these states."""
    found: dict[str, str] = {}
    for statement in nearby(sketch):
        state = name_of(statement.sides[0].removesuffix("(0)")) if statement.sides[0].endswith("(0)") else None
        tree = tree_of(statement.equal[-1], sketch.vocabulary) if state in states else None
        if state and tree and tree.names and not any(x.endswith("0") or x in sketch.equations for x in tree.names):
            found.setdefault(state, f"${statement.equal[-1]}$")
    return found if len(found) == len(states) else {}


def level_of(sketch: Sketch, group: list[str], first: str, totals: Totals) -> tuple[str, str]:
    """The name for the size of a population that has no births, and a doubt about it."""
    if own := next((name for states, name in totals.items() if first in states), None):
        return own, ""
    start = str(replace(Name.of(first), subscript=Name.of(first).subscript + "0"))
    for name in filter(is_total, sketch.parameters):
        if first in population_of(name, sketch, [group]) and not (first.islower() and name.isupper()):
            return name, ""
    if own := next((name for name, states in sketch.totals.items() if first in states), None):
        shared = not set(sketch.totals[own]) <= set(group)
        return start if shared else str(replace(Name.of(own), subscript=Name.of(own).subscript + "0")), ""
    stated = stated_levels(sketch, group)
    entries = [one for one in sketch.glossary.candidates("R_0", sketch.system.last) if not one.is_number]
    start_at = sketch.glossary.text.section(sketch.system.first.offset).start
    numbers = [one.statement for one in entries if start_at <= one.statement.offset < sketch.system.limit]
    numbers = sorted(numbers, key=lambda one: one.rank < sketch.system.last.rank)[:1]
    later = [one for one in nearby(sketch) if one.display and one.rank > sketch.system.last.rank][:30]
    for formulas in (numbers, later if not numbers and not stated else []):
        names = [x for one in formulas for side in one.equal[-1:] for x in _names(at_start(side), sketch)]
        used = [x for x in names if x not in sketch.vocabulary.names and _may_be_level(x, first, stated)]
        if used:
            return used[0], ""
    if not stated or "1" in stated or (numbers and phrases.FRACTIONS.search(prose_round(sketch))):
        return "1", ""
    doubt = f"is ${name_latex(first)}$ 1 or ${name_latex(stated[0])}$ without infection? Say so with "
    return stated[0], f"{doubt}`epiverify: disease-free {first} = {stated[0]}`" * bool(numbers)


def _names(tex: str, sketch: Sketch) -> list[str]:
    return tree.names if (tree := tree_of(tex, sketch.vocabulary)) else []


def _may_be_level(name: str, first: str, stated: list[str]) -> bool:
    initial = loose(name.replace("^", "_")).replace("_", "") == loose(first).replace("_", "") + "0"
    own = Name.of(name).subscript.lower().strip("0") in Name.of(first).subscript.lower()
    return name in stated or initial or (Name.of(name).base == "N" and own and not Name.of(name).marks)
