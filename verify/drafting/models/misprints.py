"""Terms that no compartment model should have, and the one edit that would mend each."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from sympy import Add, Expr, Mul, Rational, S, Symbol

from verify.algebra.calculus import by_name, symbols_of
from verify.algebra.conditions import Region
from verify.algebra.numbers import approximate
from verify.algebra.ring import normal
from verify.drafting.models.brackets import rebracketed
from verify.drafting.models.compartments import Compartments, Flow, is_gain
from verify.drafting.models.glossary import is_total
from verify.drafting.models.sketch import Misprint, NoModelError, Sketch
from verify.drafting.models.totals import groups_of
from verify.drafting.text.statements import tree_of
from verify.notation.names import Name, loose
from verify.notation.printing import name_latex
from verify.notation.tree import Node
from verify.notation.writing import latex

MAX_EDITS = 80  # that are tried for one slip
MAX_MENDED = 4  # slips of one system; with more, the reading is at fault


class Slip(NamedTuple):
    states: tuple[Symbol, ...]  # in whose equations it may lie
    names: frozenset[Symbol]  # of the term
    words: str
    evident: bool = False  # no model is meant so
    edits: str = "state rate"  # what may be wrong: a state, a rate, a sign, or a factor that is left out
    lost: tuple[Symbol, Expr] | None = None  # or else this state should lose this term


def slips_in(sketch: Sketch, parts: Compartments | None = None) -> list[Slip]:
    """Of a sketch, or of other equations in its names."""
    parts = parts or sketch.parts
    strangers = [one for one in _strangers(parts) if not any(x.name in sketch.totals for x in one.names)]
    return [*strangers, *_overdrawn(parts), *_unbalanced(parts), *_misrouted(parts)]


def mended(sketch: Sketch) -> tuple[Sketch, Sketch]:
    """The system as printed, as far as it can be read at all; and as evidently meant."""
    for state, equation in sketch.system.equations.items():
        if state in sketch.equations and state not in sketch.unknown and (ways := rebracketed(equation.tex)):
            best = _best(sketch, [(state, f"${way}$") for way in ways])
            sketch = _edited(sketch, *best[0], "its brackets do not match", True) if best else sketch
            doubt = f"the brackets in the equation for ${name_latex(state)}$ can be mended in several ways"
            sketch = replace(sketch, doubts=(*sketch.doubts, f"{doubt}. Correct them")) if best[1:] else sketch
    if not ((sketch.parts.contacts and len(sketch.equations) > 2) or any(x[0] in "SsIi" for x in sketch.equations)) or (
        "infected" in sketch.keys and sketch.doubts
    ):
        return sketch, sketch  # it may be no compartment model at all
    printed, tried = sketch, set[str]()
    for _ in range(MAX_MENDED):
        slips = slips_in(sketch)
        if len(slips) > 2 * MAX_MENDED or (slip := next((x for x in slips if x.words not in tried), None)) is None:
            break
        tried.add(slip.words)
        best = _best(sketch, list(islice(_edits(sketch, slip), MAX_EDITS)), len(slips))
        if best:
            sketch = _edited(sketch, *best[0], slip.words, slip.evident and len(best) == 1).pruned()
    return _doubted(printed), _doubted(sketch) if sketch is not printed else _doubted(printed)


def misnamed_totals(sketch: Sketch) -> Iterator[Misprint]:
    """Each total under a system that adds the letters of its population's states, but some with other subscripts."""
    for total in filter(is_total, sketch.parameters):
        for entry in sketch.glossary.candidates(total, sketch.system.last)[:1]:
            tree = tree_of(entry.bodies[0], sketch.vocabulary)
            names = [x for x in tree.names if x[0].isupper()] if tree and tree.shape == "sum" else []
            strangers = [x for x in names if x not in sketch.vocabulary.names and x[-1] != "0"]
            groups = [group for group in groups_of(sketch) if not set(group).isdisjoint(names)] if strangers else []
            missing = sorted(x[0] for group in groups for x in group if x not in names)
            if (
                missing
                and missing == sorted(x[0] for x in strangers)
                and sketch.glossary.explains(entry, sketch.system.last)
            ):
                words = f"${name_latex(strangers[0])}$ is no state of the model"
                yield Misprint(entry.statement, total, f"${entry.bodies[0]}$", words, _is_exact(sketch))


def _is_exact(sketch: Sketch) -> bool:
    """What a converter or our own reading may have damaged is never certain."""
    return sketch.glossary.text.document.format in ("LaTeX", "JATS", "Word")


def _doubted(sketch: Sketch) -> Sketch:
    doubts = [
        f"the model may be misprinted: {slip.words}. Correct it, or confirm it with `epiverify: sure`"
        for slip in slips_in(sketch)[:2]
    ]
    return replace(sketch, doubts=(*sketch.doubts, *doubts)) if doubts else sketch


def _edited(sketch: Sketch, state: str, text: str, words: str, certain: bool) -> Sketch:
    equation = sketch.system.equations[state]
    certain = certain and equation.tex in equation.statement.sides
    certain = certain and _is_exact(sketch)
    misprint = Misprint(equation.statement, state, f"${equation.tex}$", words, certain and not equation.statement.doubt)
    others = [one for one in sketch.misprints if one.state != state]
    return replace(sketch, equations={**sketch.equations, state: text}, misprints=(*others, misprint))


def _best(sketch: Sketch, edits: list[tuple[str, str]], below: int | None = None) -> list[tuple[str, str]]:
    """The different edits that leave the fewest slips and flows that go nowhere."""
    scored: list[tuple[int, tuple[str, str], Expr]] = []
    printed = sketch.parts
    shapes = {flow.shape for flow in printed.flows} | printed.states
    for state, text in edits:
        with suppress(NoModelError):
            parts = Compartments({**sketch.rates, Symbol(state): (rate := sketch.value(text))})
            slips = len(slips_in(sketch, parts)) + (not parts.infected)
            kept = (
                set(parts.infected) >= set(printed.infected)
                and printed.healthy.isdisjoint(parts.infected)
                and len(parts.healthy) <= len(printed.healthy)
            )
            if below is None or (slips < below and kept and all(flow.shape in shapes for flow in parts.flows)):
                scored.append((2 * slips + _loose_ends(parts), (state, text), rate))
    least = min((score for score, _, _ in scored), default=None)
    best = {(edit[0], normal(rate, Region())): edit for score, edit, rate in reversed(scored) if score == least}
    return sorted(best.values(), key=edits.index)


def _edits(sketch: Sketch, slip: Slip) -> Iterator[tuple[str, str]]:
    """In the terms that a slip lies in."""
    names = {x.name for x in slip.names}
    others = [x.name for y in by_name(slip.names) if y in sketch.rates for x in by_name(symbols_of(sketch.rates[y]))]
    printed = sketch.system.equations.keys() - sketch.unknown.keys()
    for state in (x.name for x in slip.states if x.name in printed):
        text, tree = sketch.equations[state], sketch.trees[state]
        for term in (one for one in (tree.children if tree.shape == "sum" else [tree]) if _names(sketch, one) >= names):
            leaves = [node for node in term.walk() if node.shape == "name" and node.text in names]
            states = [node for node in leaves if node.text in sketch.equations or _is_stranger(node.text, sketch.rates)]
            signed = [*(node for node in list(term.walk())[1:] if node.shape == "signed"), term]
            changes = {
                "state": [(node.span, name_latex(x)) for x in (state, *sketch.equations) for node in states]
                + [(node.span, node.text.swapcase()) for node in leaves if len(node.text) == 1],
                "sign": [
                    ((x.span[0], x.span[0] + (x.shape == "signed")), "+" if x.text == "-" else "-") for x in signed
                ],
                "factor": [((term.span[1], term.span[1]), name_latex(state))],
                "rate": [
                    (node.span, name_latex(x))
                    for node in leaves
                    if node not in states
                    for x in others
                    if x in sketch.parameters
                ],
            }
            for (start, end), new in dict.fromkeys(change for kind in slip.edits.split() for change in changes[kind]):
                yield state, f"${' '.join(f'{text[1:start]} {new} {text[end:-1]}'.split())}$"
    if slip.lost and slip.lost[0].name in printed:
        yield slip.lost[0].name, f"{sketch.equations[slip.lost[0].name][:-1]} - {latex(slip.lost[1])}$"


def _names(sketch: Sketch, node: Node) -> set[str]:
    shorthand = [sketch.trees[x] for x in node.names if x in sketch.define]
    return set(node.names).union(*(_names(sketch, tree) for tree in shorthand))


def _is_stranger(name: str, rates: Mapping[Symbol, Expr]) -> bool:
    """Whether a name that has no equation is spelled almost as a state is."""
    own = Name.of(name)
    if is_total(name) or own.subscript.endswith(("0", "max", "crit")) or own.marks or own.label or own.accent:
        return False
    alike = own.base in "SEIRVQH" and any(Name.of(x.name).base == own.base for x in rates)
    return alike or (name in "SsIi" and Symbol(name.swapcase()) in rates)


def _strangers(parts: Compartments) -> Iterator[Slip]:
    for flow in parts.flows:
        for x in by_name(symbols_of(flow.term) - parts.states):
            # A state in disguise is a factor or a summand. A threshold or a half-saturation stands deeper.
            stands_in = (
                x in Mul.make_args(flow.term)
                or not flow.needs
                or any(x in one.args for one in Mul.make_args(flow.term) if one.is_Add)
            )
            twice = x.name.islower() and len(flow.needs) == 1 and len(symbols_of(flow.term)) == 2
            if _is_stranger(x.name, parts.rates) and stands_in and not twice:
                words = f"${latex(x)}$, in the equation for ${latex(flow.state)}$, has no equation"
                yield Slip((flow.state,), frozenset([x]), words)


def _overdrawn(parts: Compartments) -> Iterator[Slip]:
    gained, leaving = {flow.term for flow in parts.gains}, _leaving(parts)
    born = {flow.term for flow in parts.gains if flow.state in parts.infected}
    for state, rate in parts.rates.items():
        for term in Add.make_args(rate):
            held, rates = symbols_of(term) & parts.states, symbols_of(term) - parts.states
            if state in held or is_gain(term) or is_total(state.name) or term == 0:
                continue
            # Those who are born infected are missing from the healthy births, and a constant removal is a choice.
            dies = sum(not rates.isdisjoint(others) for others in leaving.values()) > 1
            is_constant = not held and (-term in gained or leaving[state] or len(rates) != 1)
            if not (is_constant or (-term in born and state in parts.healthy)):
                words = f"${latex(state)}$ loses ${latex(-term)}$ even when it is empty"
                passed_on = any(rates <= leaving[x] for x in held)
                edits = "state " * bool(dies or not leaving[state]) + "sign" * passed_on if held else "factor"
                yield Slip((state,), symbols_of(term), words, len(held) == 1 and state not in parts.healthy, edits)


def _unbalanced(parts: Compartments) -> Iterator[Slip]:
    meetings: dict[frozenset[Symbol], list[Flow]] = {}
    for flow in parts.flows:
        if len(flow.needs) > 1 and flow.state not in parts.counters:
            meetings.setdefault(flow.needs, []).append(flow)
    for needs, alike in meetings.items():
        states, shape = tuple(dict.fromkeys(flow.state for flow in alike)), latex(alike[0].shape)
        net = [Add(*(flow.term for flow in alike if flow.state == x)) for x in states]
        same = len(states) == 2 and net[0] == net[1]
        if same and (is_gain(net[0]) or not parts.infected or not needs.issuperset(states)):
            yield Slip(
                states, needs, f"${latex(net[0])}$ has the same sign where it leaves and where it arrives", True, "sign"
            )
        elif needs & parts.healthy and not needs.isdisjoint(parts.infected) and not all(map(is_gain, net)):
            generic = {x: Rational(1, 7 + 2 * k) for k, x in enumerate(by_name(symbols_of(Add(*net))))}
            if approximate(Add(*net), generic) > 1e-12 and _rates_of(alike, True) >= _rates_of(alike, False) - needs:
                yield Slip(states, needs, f"more is gained than lost through ${shape}$")
        elif len(hosts := needs & parts.healthy) == 1 and not needs.isdisjoint(parts.infected):
            # Where the susceptibles are written as what the others leave, or a strain preys, no state need lose.
            loses = any(source in hosts for source in parts.contacts.values())
            if loses and not set(states).isdisjoint(parts.infected) and all(flow.gain for flow in alike):
                yield Slip(states, needs, f"${shape}$ arrives, but leaves no state")


def _rates_of(flows: list[Flow], gain: bool) -> frozenset[Symbol]:
    return frozenset().union(*(symbols_of(flow.term / flow.shape) for flow in flows if flow.gain == gain))


def _leaving(parts: Compartments) -> dict[Symbol, frozenset[Symbol]]:
    """The rates at which each state is left."""
    return {x: _rates_of([f for f in parts.flows if f.state == x and f.shape == x], False) for x in parts.rates}


def _misrouted(parts: Compartments) -> Iterator[Slip]:
    """Gains such as aX, where X is not left at the rate a."""
    leaving = _leaving(parts)
    for flow in (
        flow
        for flow in parts.gains
        if flow.shape in parts.states and (flow.state not in parts.counters or flow.state.name == "D")
    ):
        source, rate, said = flow.shape, flow.term / flow.shape, f"${latex(flow.state)}$ gains ${latex(flow.term)}$"
        names = symbols_of(flow.term)
        if source == flow.state:
            passed_on = any(
                f.shape == source and f.state != source and symbols_of(f.term) <= names for f in parts.gains
            )
            dies = sum(rate in rates for rates in leaving.values()) > 1
            if source not in parts.healthy and (passed_on or dies) and not leaving[source]:
                yield Slip((source,), names, f"{said}, which it should lose", edits="sign")
        elif rate.is_Symbol and rate not in _rates_of([f for f in parts.flows if f.state == source], False):
            elsewhere = any(rate in rates for x, rates in leaving.items() if x != flow.state)
            recovers = flow.state.name[0] in "RSD" and leaving[source] and source in parts.infected
            born = (
                sum(f.state == flow.state and f.term / f.shape == rate for f in parts.gains) > 1
                and flow.state in parts.healthy
            )
            if (not born and (elsewhere or recovers)) or loose(rate.name) in {loose(x.name) for x in leaving[source]}:
                yield Slip(
                    (flow.state,), names, f"{said}, which ${latex(source)}$ does not lose", lost=(source, flow.term)
                )


def _loose_ends(parts: Compartments) -> int:
    """How many rates and gains are left when all equations are added, and how many states are never left."""
    total = Add(*(term for flow in parts.flows for term in Add.make_args(flow.term.expand(deep=False))))
    stuck = [x for x, rate in parts.rates.items() if x not in symbols_of(rate)]
    gained = [term for term in Add.make_args(total) if term is not S.Zero and is_gain(term)]
    return len(symbols_of(total) - parts.states) + len(stuck) + len(gained)
