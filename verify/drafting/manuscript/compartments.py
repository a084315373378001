"""Which states are infected, and which terms look like slips, from the structure of the equations alone."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

from sympy import Add, Expr, Mul, Rational, S, Symbol

from verify.algebra.calculus import substitute, symbols_of
from verify.algebra.numbers import approximate
from verify.dynamics.flows import flows, shape_of
from verify.notation.writing import latex


@dataclass(frozen=True)
class Flow:
    state: Symbol  # in whose equation it stands
    term: Expr
    shape: Expr
    needs: frozenset[Symbol]  # the states without which it vanishes
    gain: bool


def _needs(shape: Expr, states: frozenset[Symbol]) -> frozenset[Symbol]:
    found = set()
    for factor in Mul.make_args(shape):
        base, exponent = factor.as_base_exp()
        if base in states:
            found |= set() if exponent.could_extract_minus_sign() else {base}
        elif not factor.is_Pow:
            near_zero = dict.fromkeys(symbols_of(factor), S.One)
            found |= {x for x in symbols_of(factor) & states if approximate(factor, near_zero | {x: S.Zero}) == 0}
    return frozenset(found)


def _is_gain(term: Expr) -> bool:
    """A factor such as 1 - p has the sign that it takes for small values."""
    symbols = sorted(symbols_of(term), key=str)
    small = {x: S.One if x.name[0] == "N" else Rational(1, 50 + k) for k, x in enumerate(symbols)}
    value = approximate(term, small)
    return value > 0 or (not value < 0 and not term.could_extract_minus_sign())


class Compartments:
    """The totals in the rates should be symbols, not sums: a total does not vanish with any one state."""

    def __init__(self, rates: Mapping[Symbol, Expr]) -> None:
        self.rates, self.states = rates, frozenset(rates)
        self.flows = [
            Flow(state, term, shape, _needs(shape, self.states), _is_gain(term))
            for state, rate in rates.items()
            for term in flows(rate, self.states)
            for shape in [shape_of(term, self.states)]
        ]
        self.gains = [flow for flow in self.flows if flow.gain]

    def produced(self, present: Iterable[Symbol]) -> frozenset[Symbol]:
        """The states that fill when these are present."""
        found = set(present)
        while new := {flow.state for flow in self.gains if flow.needs <= found} - found:
            found |= new
        return frozenset(found)

    @cached_property
    def _contacts(self) -> dict[Flow, Symbol]:
        """Each gain that needs two parties, with the party that another equation loses to it."""
        losers: dict[frozenset[Symbol], list[Symbol]] = {}
        for flow in self.flows:
            if not flow.gain and flow.state in flow.needs and len(flow.needs) > 1:
                losers.setdefault(flow.needs, []).append(flow.state)
        supplied, found = self.produced(()), {}
        for flow in self.gains:
            if sources := [x for x in losers.get(flow.needs, []) if x != flow.state]:
                found[flow] = min(sources, key=lambda x: x not in supplied)
        return found

    def _edges(self, gains: Iterable[Flow]) -> dict[Symbol, set[Symbol]]:
        """Who begets whom. In a contact, it is not the party that is used up."""
        edges: dict[Symbol, set[Symbol]] = {x: set() for x in self.rates}
        for flow in gains:
            for x in flow.needs - {self._contacts.get(flow)}:
                edges[x].add(flow.state)
        return edges

    @cached_property
    def healthy(self) -> frozenset[Symbol]:
        """The states that are positive at the disease-free point."""
        edges = self._edges(flow for flow in self.gains if flow not in self._contacts)
        present = self.produced(())
        begotten = _reach(edges, {flow.state for flow in self._contacts})
        # Without births, a population is known by its susceptibles: the first source that infects nobody alone.
        for x in sorted((x for x in self.rates if x in self._contacts.values()), key=lambda x: x in begotten):
            wider = self.produced([*present, x])
            ill = _reach(edges, {flow.state for flow, source in self._contacts.items() if source in present})
            if x not in ill and not any(flow.needs <= wider for flow in self._contacts):
                present = wider
        return present

    @cached_property
    def strains(self) -> list[list[Symbol]]:
        """The cycles of transmission, each with the states that lie on it."""
        gains = [flow for flow in self.gains if flow.state not in self.healthy]
        edges = {x: set() if x in self.healthy else ends for x, ends in self._edges(gains).items()}
        starts = [f for f, source in self._contacts.items() if source in self.healthy and f.state not in self.healthy]
        # Where the susceptibles are written as N - E - I, no equation shows their loss.
        nonlinear = {flow.state for flow in self.flows if len(flow.needs) > 1}
        begun = [flow.state for flow in starts] or [x for x in self.rates if x in nonlinear]
        reach = {x: _reach(edges, edges[x]) for x in self.rates}
        cycles = [[y for y in self.rates if y in reach[x] and x in reach[y]] for x in begun]
        return [list(cycle) for cycle in dict.fromkeys(map(tuple, cycles)) if cycle]

    @cached_property
    def infected(self) -> list[Symbol]:
        return [x for x in self.rates if any(x in strain for strain in self.strains)]

    @cached_property
    def optional(self) -> list[Symbol]:
        """The states that only reproduce themselves, as predators and immune cells do, and so may stay absent."""
        hosts = {source for flow, source in self._contacts.items() if flow.state in self.infected}
        gains = {
            x: [flow for flow in self.gains if flow.state == x] for x in self.rates if x not in (*self.infected, *hosts)
        }
        return [x for x, own in gains.items() if own and all(x in flow.needs for flow in own)]

    @cached_property
    def counters(self) -> list[Symbol]:
        """The states that no rate uses, and that only tally a flow into another state or grow without infection."""
        used = {x for rate in self.rates.values() for x in symbols_of(rate)}
        terms, supplied = Counter(flow.term for flow in self.gains), self.produced(())
        tallies = {flow.state for flow in self.gains if terms[flow.term] > 1}
        return [x for x in self.rates if x not in used and (x in tallies or x in supplied)]

    def new_infections(self, state: Symbol) -> Expr:
        """The terms of an equation in which someone healthy meets someone infected."""
        own = [flow for flow in self.flows if flow.state == state and not flow.needs.isdisjoint(self.infected)]
        return Add(*(flow.term for flow in own if flow.gain and flow.needs & self.healthy))

    @cached_property
    def slips(self) -> list[str]:
        """Terms that no compartment model should have. A right formula may look wrong because of one."""
        found, gained = [], {flow.term for flow in self.gains if flow.state in self.infected}
        for state, rate in self.rates.items():
            for term in Add.make_args(rate):
                # Those who are born infected are missing from the healthy births.
                born = state in self.produced(()) and -term in gained
                if state not in symbols_of(term) and not _is_gain(term) and state.name[0] != "N" and not born:
                    found.append(f"${latex(state)}$ loses ${latex(-term)}$ even when it is empty")
        return found + self._unbalanced() + self._misrouted()

    def _unbalanced(self) -> list[str]:
        net: dict[frozenset[Symbol], list[Flow]] = {}
        for flow in self.flows:
            if flow.needs & self.healthy and not flow.needs.isdisjoint(self.infected):
                net.setdefault(flow.needs, []).extend([flow] * (flow.state not in self.counters))
        found = []
        for needs, alike in [entry for entry in net.items() if entry[1]]:
            shape = alike[0].shape
            gains = {x: _is_gain(Add(*(f.term for f in alike if f.state == x))) for x in {f.state for f in alike}}
            if any(gain if x in self.healthy & needs else not gain and x not in needs for x, gain in gains.items()):
                found.append(f"the contact ${latex(shape)}$ runs backwards")
            total = Add(*(flow.term for flow in alike)) / shape
            generic = {x: Rational(1, 7 + 2 * k) for k, x in enumerate(sorted(symbols_of(total), key=str))}
            if approximate(total, generic) > 1e-12:
                found.append(f"more is gained than lost through ${latex(shape)}$")
        return found

    def _misrouted(self) -> list[str]:
        """Gains such as aX, where a is the rate at which another state than X is left."""
        leaving = {
            x: symbols_of(substitute(rate, dict.fromkeys(self.states - {x}, S.Zero))) for x, rate in self.rates.items()
        }
        found = []
        for flow in (flow for flow in self.gains if flow.state not in self.counters):
            rate = flow.term / flow.shape
            if rate.is_Symbol and flow.shape in self.states and rate not in symbols_of(self.rates[flow.shape]):
                found += [
                    f"${latex(flow.state)}$ gains ${latex(flow.term)}$, which ${latex(flow.shape)}$ does not lose"
                ] * any(rate in symbols for x, symbols in leaving.items() if x != flow.state)
        return found


def _reach(edges: Mapping[Symbol, set[Symbol]], starts: Iterable[Symbol]) -> set[Symbol]:
    found, stack = set(starts), list(starts)
    while stack:
        new = edges[stack.pop()] - found
        found |= new
        stack += new
    return found
