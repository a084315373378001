"""The terms of the equations as flows between compartments, and the totals that they conserve."""

from functools import lru_cache
from itertools import product

from sympy import Add, Expr, Mul, S, Symbol

from verify.algebra.building import add, multiply
from verify.algebra.calculus import is_undefined, substitute, symbols_of
from verify.algebra.conditions import POSITIVE, ZERO, Compare
from verify.algebra.decide import Effort, proves
from verify.algebra.matrices import components, rows_of
from verify.algebra.signs import evident_signs, signs_of
from verify.dynamics.model import Model

MAX_FLOWS = 400


def flows(expr: Expr, states: frozenset[Symbol]) -> list[Expr]:
    """The terms of an expression, with each sum that holds a state multiplied out."""
    if symbols_of(expr).isdisjoint(states) or not (expr.is_Add or expr.is_Mul):
        return [expr] if expr is not S.Zero else []
    if expr.is_Mul and not any(arg.is_Add and not symbols_of(arg).isdisjoint(states) for arg in expr.args):
        return [expr]
    pieces = [flows(arg, states) for arg in expr.args]
    if expr.is_Add:
        return [term for piece in pieces for term in piece]
    terms = [multiply(*choice) for choice, _ in zip(product(*pieces), range(MAX_FLOWS + 1), strict=False)]
    return terms if len(terms) <= MAX_FLOWS else [expr]


def shape_of(flow: Expr, states: frozenset[Symbol]) -> Expr:
    return multiply(*(factor for factor in Mul.make_args(flow) if not symbols_of(factor).isdisjoint(states)))


def _coefficient(flow: Expr, states: frozenset[Symbol]) -> Expr:
    """Not the flow over its shape, which has no value in a case where both are 0."""
    return multiply(*(factor for factor in Mul.make_args(flow) if symbols_of(factor).isdisjoint(states)))


def by_shape(expr: Expr, states: frozenset[Symbol]) -> dict[Expr, Expr]:
    """The coefficient of each function of the states: {S*I: -beta, S: -mu, 1: Lambda}."""
    found: dict[Expr, Expr] = {}
    for flow in flows(expr, states):
        shape = shape_of(flow, states)
        found[shape] = add(found.get(shape, S.Zero), _coefficient(flow, states))
    return found


@lru_cache(maxsize=64)
def populations(model: Model, by_name: bool = True) -> list[list[Symbol]]:
    """The groups of states between which individuals move: hosts, vectors, a pathogen in the water.

    A gain is matched with a loss of the same shape; `by_name`, only if their rates share a parameter.
    """
    states = frozenset(model.states)
    groups = [[state] for state in model.states]
    losers: dict[Expr, list[tuple[Symbol, frozenset[Symbol]]]] = {}
    gains = []
    for state, rate in model.rate.items():
        for flow in flows(rate, states):
            shape = shape_of(flow, states)
            coefficient = _coefficient(flow, states)
            if flow.could_extract_minus_sign():
                losers.setdefault(shape, []).append((state, symbols_of(coefficient)))
            elif shape != 1:
                gains.append((state, shape, symbols_of(coefficient)))
    for state, shape, symbols in gains:
        for source, named in losers.get(shape, []):
            if symbols & named or not symbols or not by_name:
                merged = [group for group in groups if state in group or source in group]
                groups = [group for group in groups if group not in merged] + [[s for g in merged for s in g]]
    return sorted(([s for s in model.states if s in group] for group in groups), key=lambda g: model.states.index(g[0]))


@lru_cache(maxsize=64)
def has_infected_inflow(model: Model) -> bool:
    """Whether an infected state has a constant inflow, which leaves no disease-free point."""
    inflows = (by_shape(model.rate[x], frozenset(model.states)).get(S.One, S.Zero) for x in model.infected)
    return not all(map(model.vanishes, inflows))


@lru_cache(maxsize=64)
def conserved(model: Model) -> list[Expr]:
    """The totals of the populations that never change."""
    found: list[Expr] = []
    for group in (*populations(model), *(populations(model, False) if model.ties else ())):
        if not any(total.has(*group) for total in found) and model.vanishes(model.derivative(Add(*group))):
            found.append(Add(*group))
    return found


@lru_cache(maxsize=64)
def constraints(model: Model) -> list[Expr]:
    """The functions of the states that are constant on the state space: conserved totals, and what is assumed, as in
    s + i = 1, if the flow keeps it so."""
    assumed = [a.difference for a in model.state_assumptions if isinstance(a, Compare) and a.operator == "="]
    region = model.region.where(*(Compare(level, "=") for level in assumed))
    proofs = {level: proves(region, Compare(model.derivative(level), "="), Effort.QUICK) for level in assumed}
    return [*conserved(model), *(level for level, proof in proofs.items() if proof and not proof.vacuous)]


@lru_cache(maxsize=256)
def empty_classes(model: Model, absent: tuple[Symbol, ...] = ()) -> tuple[Symbol, ...]:
    """The states that are 0 at every equilibrium with infection, if those `absent` are: they only lose members."""
    empty, states = list(absent), frozenset(model.states)
    while True:
        zero = dict.fromkeys(empty, S.Zero) | model.ties
        rates = {x: substitute(model.inside(rate), zero) for x, rate in model.rate.items() if x not in empty}
        terms = {x: {s: c for s, c in by_shape(r, states).items() if not model.vanishes(c)} for x, r in rates.items()}
        # A class that is refilled from another empties only together with it.
        sources = {x: {y for s in terms[x] if x not in symbols_of(s) for y in symbols_of(s)} for x in rates}
        feeds = [[S.One if y in sources[x] else S.Zero for y in rates] for x in rates]
        groups = [[list(rates)[k] for k in indices] for indices in components(rows_of(feeds))]
        found = next((g for g in groups if _only_loses(model, g, Add(*(rates[x] for x in g)))), None)
        if found is None:
            return tuple(x for x in model.states if x in empty)
        empty += found
        if set(model.infected) <= set(empty):  # then there is no such equilibrium
            return absent


def _only_loses(model: Model, group: list[Symbol], rate: Expr) -> bool:
    terms = {s: c for s, c in by_shape(rate, frozenset(model.states)).items() if not model.vanishes(c)}
    if is_undefined(rate) or any(symbols_of(shape).isdisjoint(group) for shape in terms):
        return False
    each = [evident_signs(shape * c, model.region) for shape, c in terms.items()]
    total = Add(*(shape * c for shape, c in terms.items()))
    return POSITIVE not in each and proves(model.region, Compare(total, "<"), Effort.QUICK) is not None


def with_totals(model: Model) -> list[Expr]:
    """Expressions that vanish just where all rates do. A population's total, in which the incidence cancels, stands
    in for the rate of its first uninfected state."""
    rates, states = dict(model.rate), frozenset(model.states)
    for group in populations(model):
        if len(group) > 2 and (first := next((x for x in group if x not in model.infected), None)):
            terms = by_shape(Add(*(model.rate[x] for x in group)), states)
            total = {shape: c for shape, c in terms.items() if signs_of(c, model.region) != ZERO}
            if all(len(model.states_in(shape)) < 2 for shape in total):
                rates[first] = Add(*(shape * c for shape, c in total.items()))
    return list(rates.values())
