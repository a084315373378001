"""Equilibria, as tuples and as single coordinates."""

import re
from collections.abc import Iterator
from dataclasses import replace

from verify.drafting.manuscript.context import Context
from verify.drafting.manuscript.findings import Finding
from verify.drafting.manuscript.glossary import NUMBER, head_of, tree_of
from verify.drafting.manuscript.matrices import orders
from verify.drafting.manuscript.probe import same
from verify.drafting.manuscript.statements import name_of
from verify.drafting.manuscript.symbols import ELSEWHERE, is_threshold, point_in, point_key, undecorated
from verify.drafting.manuscript.systems import column
from verify.dynamics.model import DISEASE_FREE, ENDEMIC
from verify.notation.names import STAR
from verify.notation.printing import name_latex
from verify.notation.tree import Node

TOPIC = re.compile(r"equilibri|steady.state|fixed point|stationary|\b[DI]FE|\bEEP?\b", re.IGNORECASE)
CALLED = re.compile(r"([^()]{1,25}?)\s*(\(.*,.*\))")
ANNOUNCED = r"(equilibri\w+|state|point|\b[DI]FE|\bEEP?)\b((?!matri|vector|jacob)[^.]){0,60}\b(is|by|as)\W*$"
INITIAL = r"initial|\b(start|begin)s? (with|from|at)"
EXTREMAL = r"critical|turning|\bfold|saddle|derivative|differentiat|m(ax|in)im|discriminant|threshold"
ZERO = Node("number", "0")
ORDER = "in which order do the states stand? Write them beside the tuple"
WHICH = "which equilibrium is meant? Say so with `at`"


def tuple_in(context: Context, side: str) -> tuple[str, str, list[Node]] | None:
    """The label, the text and the entries of a side such as (a, 0, 0) or P_0(a, 0, 0)."""
    called = CALLED.fullmatch(side)
    label, tex = called.groups() if called and name_of(called[1]) else ("", side)
    tex = re.sub(r"\s*\^\s*\{?(T|\\top)\}?$", "", tex)
    if re.match(r"[(\[]|\\\{|\\begin", tex) and context.says(ANNOUNCED):
        tex = _as_tuple(tex)
    tree = tree_of(tex, context.vocabulary) if "," in tex else None
    return (label, tex, list(tree.bare.children)) if tree and tree.bare.shape == "tuple" else None


def _as_tuple(tex: str) -> str:
    """Coordinates in a column, in braces, between semicolons or each after its name, in the usual form."""
    tex = f"({', '.join(entries)})" if (entries := column(tex)) else re.sub(r"^\\\{(.*)\\\}$", r"(\1)", tex)
    return re.sub(r"(^\(|,)[^,=()]{1,20}=", r"\1", tex.replace(";", ","))


def states_named(context: Context, entries: list[Node]) -> list[str]:
    """The states of a tuple such as (S^*, I^*); none if it is anything else."""
    vocabulary, found = context.model.vocabulary, []
    for entry in entries:
        name = entry.text if entry.shape == "name" else ""
        found.append(
            name if name in vocabulary.varying else (undecorated(name, vocabulary, True) or ("",))[0] if name else ""
        )
    return found if set(found) <= context.model.equations.keys() and len(set(found)) == len(found) else []


def about_equilibria(context: Context) -> bool:
    offset = context.statement.offset
    words = f"{context.document.section(offset).name} {context.document.before(offset)} {context.lead}"
    return bool(TOPIC.search(words) or point_in(context.lead))


def _said_point(context: Context, label: str) -> str | None:
    return point_in(context.lead) or context.labelled_point(label) or context.worded_point


def tuples(context: Context) -> Iterator[Finding]:
    model, sides = context.model, context.statement.equal
    found = [(k, *one) for k, side in enumerate(sides) if (one := tuple_in(context, side))]
    if not found or not about_equilibria(context) or re.search(r"\(\s*0\s*\)", str(context.statement)):
        return
    label = found[0][1] or (sides[0] if name_of(sides[0], True) else "")
    named = [(entries, states) for *_, entries in found if (states := states_named(context, entries))]
    labels, key = context.story.labels, (model.family, point_key(label))
    at = labels.get(key) or _said_point(context, label)
    taken = {point for (family, _), point in labels.items() if family is model.family}
    if at == DISEASE_FREE and at in taken and label and key not in labels and not context.labelled_point(label):
        at = ENDEMIC  # the disease-free point has its name already
    for k, _, tex, entries in found:
        symbols = all(entry.shape == "name" for entry in entries) and not any(
            undecorated(e.text, model.vocabulary) for e in entries
        )
        # Numbered coordinates look like powers; F and V are vectors of rates.
        symbols |= all(entry.shape == "power" and entry.children[0].text in model.equations for entry in entries)
        rates = any(entry.names for entry in entries) and re.search(
            r"(?<![A-Za-z])[FVfGg](?![A-Za-z])", label.partition("_")[0]
        )
        if (
            not states_named(context, entries)
            and len(entries) <= len(model.states)
            and not (symbols or rates or context.says(r"eigen|\b(null|left|right) vector"))
        ):
            zeros = sum(entry.bare == ZERO for entry in entries)
            extinct = zeros == len(entries) and bool(model.healthy)
            at = ENDEMIC if not zeros else ELSEWHERE if extinct or zeros < len(model.infected) else DISEASE_FREE
            order = named[0][1] if named and len(named[0][1]) == len(entries) else None
            absent = [x for x, entry in zip(order or model.states, entries, strict=False) if entry.bare == ZERO]
            if model.has_rivals and len(entries) == len(model.states) and absent and set(model.infected) - set(absent):
                at = ELSEWHERE
                yield from _boundary(context, tex, entries, order or model.states, k, label)
            elif at != ELSEWHERE:
                yield from _tuple(context.fresh(at), tex, entries, order, k, label)
            labels[key] = at
    if at:
        names = [entry.text for entries, _ in named for entry in entries if entry.text not in model.equations]
        for name in [*names, *[point_key(label)] * bool(label)]:
            context.story.points[model.family, name] = at


def _tuple(
    context: Context, tex: str, entries: list[Node], order: list[str] | None, side: int, label: str
) -> Iterator[Finding]:
    model = context.model
    context.read(tex)
    numeric = not any(entry.names for entry in entries)
    if (probe := context.probe()) is None or (
        numeric and any(not same(probe(e), 0.0) and not same(probe(e), 1.0) for e in entries)
    ):
        return

    def matches(states: list[str]) -> int:
        return sum(context.equals(entry, probe.values[x]) for entry, x in zip(entries, states, strict=True))

    choices = [order] if order else orders(model, len(entries), shuffled=False)
    usual = choices[0] if order or choices[0] in (model.states, *model.subsystems) else None
    best = max(choices, key=matches)
    fits = matches(best) == len(entries)
    states = best if fits or not usual else usual
    there = probe.moved({x: context.scalar(entry) for x, entry in zip(states, entries, strict=True)})
    if not fits and all(same(there(rate), 0.0) for rate in model.rates.values()):
        return  # another equilibrium, such as one without vectors
    finding = context.finding(
        "equilibrium", f"${tex}$", fits, side, of=states if states != model.states else None, label=label
    )
    if not fits:
        printed, true = ([context.scalar(e) for e in entries], [probe.values[x] for x in states])
        if not usual or all(map(same, sorted(value or 0.0 for value in printed), sorted(true))):
            finding.doubts.append(ORDER)
        elif _said_point(context, label) != context.at or (
            context.says("trivial|extinct|boundary|axial") and not context.says(r"free\W+(equil|steady)")
        ):
            finding.doubts.append(WHICH)
        elif not _is_announced(context, label) or (
            context.at == DISEASE_FREE and any(printed[states.index(x)] for x in model.infected if x in states)
        ):
            finding.doubts.append("is this an equilibrium? Confirm with `sure`")
        elif context.at == DISEASE_FREE and (model.disease_free or not any(printed)):
            finding.doubts.append("the model has more than one disease-free point. Give it with `disease-free`")
    yield finding


def _boundary(
    context: Context, tex: str, entries: list[Node], states: list[str], side: int, label: str
) -> Iterator[Finding]:
    """An equilibrium without one strain, or without an immune response."""
    model, coordinates = context.model, dict(zip(states, entries, strict=True))
    named = {entry.text: x for x, entry in coordinates.items() if entry.shape == "name"}
    for name in named.keys() - model.vocabulary.names:
        if (found := undecorated(name, model.vocabulary, True)) and not found[1]:
            context.story.points[model.family, name] = ELSEWHERE
    at = model.boundary([x for x in model.states if coordinates[x].bare == ZERO])
    own = context.fresh(at)
    if at is None or not own.read(tex) or own.unknown or own.is_starred or own.names & model.equations.keys():
        return
    if (probe := own.probe()) is None or not own.names:
        return
    fitting = [own.equals(entry, probe.values[x]) for x, entry in coordinates.items() if entry.bare != ZERO]
    of = states if states != model.states else None
    finding = own.finding("equilibrium", f"${tex}$", all(fitting), side, of=of, label=label)
    # In another order of the states, the zeros would mean another equilibrium.
    if not all(fitting) and not (any(fitting) and _is_announced(context, label)):
        finding.doubts.append(ORDER)
    yield finding


def _is_announced(context: Context, label: str) -> bool:
    sentence = context.document.sentence(context.statement.offset)
    return bool(TOPIC.search(sentence) or context.labelled_point(label)) and not context.says(INITIAL)


def coordinates(context: Context) -> Iterator[Finding]:
    model, sides = context.model, context.statement.equal
    name = name_of(sides[0], True) or ""
    bare = name in model.equations
    state, shown = (name, None) if bare else context.coordinate(name) or ("", None)
    if len(sides) < 2 or not state or (name in model.vocabulary.names and not bare) or is_threshold(name):
        return
    if state in model.define and not model.depends_on_states(state):
        return
    if not about_equilibria(context) and (bare or "star" not in name):
        return
    known = context.story.points.get((model.family, name))
    said = ELSEWHERE if known == ELSEWHERE else shown or point_in(context.lead) or known or context.worded_point
    for k, side in list(enumerate(sides))[1:] if said != ELSEWHERE else ():
        if (NUMBER.fullmatch(side) and (side not in "01" or state in model.infected or bare)) or _is_coordinate(
            context, side
        ):
            continue
        readings = []
        for at in [shown] if shown else dict.fromkeys([said or ENDEMIC, DISEASE_FREE, ENDEMIC]):
            own = context.fresh(at)
            tree, probe = own.read(side), model.probe(at)
            if (
                tree
                and probe
                and not any(node.shape in ("tuple", "matrix") for node in tree.walk())
                and not (at == DISEASE_FREE and (bare or said != at) and own.needs_infection)
            ):
                readings.append((own.equals(tree, probe(Node("name", state))), own))
        if readings:
            fits, own = max(readings, key=lambda reading: reading[0])
            if fits and own.at != said and said == ENDEMIC and point_in(context.lead) == ENDEMIC and not bare:
                fits, own = readings[0]
            if not fits and state[0] == "R" and name.startswith("R_") and "0" in name and not context.says("recovered"):
                continue  # R_0h may be the hosts' share of R_0
            yield _coordinate(own, name, state, side, k, fits, said, bare)


def polynomials(context: Context) -> Iterator[Finding]:
    """The polynomial that one endemic coordinate satisfies, and its named coefficients."""
    sides, model = context.statement.equal, context.model
    own = context.fresh(ENDEMIC)
    tex = next((side for side in sides if not head_of(side) and side != "0"), "")
    tree = own.read(tex) if "0" in sides and about_equilibria(context) else None
    if tree is None or tree.bare.shape != "sum":
        return
    unknowns = [x for x in tree.names if x in model.vocabulary.varying or undecorated(x, model.vocabulary)]
    named = [x for x in tree.names if x in own.define and x not in unknowns]
    announced = len(named) > 1 or (context.says("quadratic|cubic|polynomial") and context.worded_point == ENDEMIC)
    if len(unknowns) != 1 or not announced or not any(node.shape == "power" for node in tree.walk()):
        return
    terms = [own.scalar(term) for term in tree.bare.children]
    known = [term for term in terms if term is not None]
    fits = known == terms and abs(sum(known)) < 1e-6 * sum(map(abs, known))
    state = (undecorated(unknowns[0], model.vocabulary) or unknowns)[0]
    if state in model.equations and unknowns[0] == state + STAR:
        finding = own.finding("polynomial", f"${tex}$", fits, of=state)
    else:
        finding = own.finding("relation", f"${tex} = 0$", fits)
    other = context.worded_point != ENDEMIC or None in terms or context.says(EXTREMAL)
    finding.doubts += [WHICH] * (not fits and other)
    yield finding
    for term in tree.bare.children if finding.keys["kind"] == "polynomial" else ():
        yield from _coefficient(own, term, unknowns[0], state)


def _coefficient(context: Context, term: Node, unknown: str, state: str) -> Iterator[Finding]:
    """The formula for a named coefficient, at its own line."""
    names = [x for x in term.names if x != unknown]
    powers = [node.children[1].bare.text for node in term.walk() if node.shape == "power"] or [
        str(int(unknown in term.names))
    ]
    source = context.define[names[0]].source if len(names) == 1 and names[0] in context.define else None
    if source and term.text != "-" and len(powers) == 1 and powers[0].isdigit():
        own, text = replace(context, statement=source), context.define[names[0]].text
        own.read(text.strip("$"))
        finding = own.finding("polynomial", text, None, of=state, power=int(powers[0]), label=name_latex(names[0]))
        finding.doubts.append(
            "a coefficient is fixed only up to a factor that all share. Give it as `scale` in the draft"
        )
        yield finding


def _is_coordinate(context: Context, tex: str) -> bool:
    """As in E = I = 0, which sets each of them."""
    name = name_of(tex)
    return (
        name is not None
        and len(context.statement.sides) > 2
        and (name in context.model.equations or bool(undecorated(name, context.model.vocabulary)))
    )


def _coordinate(
    context: Context, name: str, state: str, tex: str, side: int, fits: bool, said: str | None, bare: bool
) -> Finding:
    model, label = context.model, context.statement.sides[0]
    finding = context.finding(
        "equilibrium" if state in model.equations else "formula", f"${tex}$", fits, side, of=state, label=label
    )
    finding.notes["point"] = name, context.at
    if fits:
        return finding
    deviation = {state, state + STAR} <= context.names
    other = name in context.glossary.levels or (context.at == DISEASE_FREE and state in model.infected)
    if bare or deviation or other or not said or (name == state + "_e" and said != ENDEMIC):
        finding.doubts.append("is this a coordinate of an equilibrium, and of which? Say so with `at` and `sure`")
    elif context.at == DISEASE_FREE and (model.disease_free or context.says(INITIAL)):
        finding.doubts.append("this may be an initial value. Confirm with `sure`")
    elif tex == "0" or (context.at == ENDEMIC and context.says(r"\bapproximat|\bboundary|\b[a-z]+-only\b")):
        finding.doubts.append(WHICH)
    return finding
