"""Which states are healthy and which infected, from the structure of the equations alone."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

from sympy import Add, Expr, Mul, Rational, S, Symbol

from verify.algebra.calculus import by_name, substitute, symbols_of
from verify.algebra.numbers import approximate
from verify.dynamics.flows import flows, shape_of


@dataclass(frozen=True)
class Flow:
    state: Symbol  # in whose equation it stands
    term: Expr
    shape: Expr  # its factors that hold states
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


def _differences(term: Expr) -> list[Expr]:
    """Its factors that are differences of rates, whose sign only the reader of the paper knows."""
    sums = [factor for factor in Mul.make_args(term) if factor.is_Add]
    mixed = [one for one in sums if len({x.could_extract_minus_sign() for x in one.args}) == 2]
    return [
        one for one in mixed if all(map(symbols_of, one.args)) and all(x.name[0].islower() for x in symbols_of(one))
    ]


def is_gain(term: Expr) -> bool:
    """A factor such as 1 - p has the sign that it takes for small values, and a difference of rates is positive."""
    small = {x: S.One if x.name[0] in "NK" else Rational(1, 50 + k) for k, x in enumerate(by_name(symbols_of(term)))}
    value = approximate(substitute(term, dict.fromkeys(_differences(term), S.One)), small)
    return value > 0 or (not value < 0 and not term.could_extract_minus_sign())


@lru_cache(maxsize=1 << 10)
def _flows(state: Symbol, rate: Expr, states: frozenset[Symbol]) -> list[Flow]:
    shaped = [(term, shape_of(term, states)) for term in flows(rate, states)]
    return [Flow(state, term, shape, _needs(shape, states), is_gain(term)) for term, shape in shaped]


class Compartments:
    """The totals in the rates should be symbols, not sums: a total does not vanish with any one state."""

    def __init__(self, rates: Mapping[Symbol, Expr]) -> None:
        self.rates, self.states = rates, frozenset(rates)
        self.flows = [flow for state, rate in rates.items() for flow in _flows(state, rate, self.states)]
        met = {flow.needs for flow in self.flows if flow.gain and len(flow.needs) > 1 and not _differences(flow.term)}
        self.flows = [
            replace(flow, gain=False)
            if flow.state in flow.needs and flow.needs in met and _differences(flow.term)
            else flow
            for flow in self.flows
        ]
        self.gains = [flow for flow in self.flows if flow.gain]
        self.contacts = self._contacts()
        self.healthy = self._healthy()
        if not (strains := self._strains()):
            # An inflow of infectives fills every state. Without it, the model shows which of them are infected.
            ill = {x for flow, source in self.contacts.items() for x in (flow.state, *flow.needs - {source})}
            self.gains = [flow for flow in self.gains if flow.state not in ill or flow.needs & ill or self._leads(flow)]
            self.healthy = self._healthy()
            strains = self._strains() if self.healthy else []
        self.strains = strains  # the cycles of transmission, each with the states that lie on it
        cyclic = {x for strain in strains for x in strain}
        edges = self._edges(flow for flow in self.gains if flow.state not in self.healthy)
        self.infected = [x for x in rates if x in _reach(edges, cyclic) and cyclic & _reach(edges, [x])]

    def _leads(self, flow: Flow) -> bool:
        return bool(flow.needs) and not flow.needs <= set(self.contacts.values())

    def produced(self, present: Iterable[Symbol]) -> frozenset[Symbol]:
        """The states that fill when these are present."""
        found = set(present)
        while new := {flow.state for flow in self.gains if flow.needs <= found} - found:
            found |= new
        return frozenset(found)

    def _contacts(self) -> dict[Flow, Symbol]:
        """Each gain that needs two parties, with the party that another equation loses to it."""
        losers: dict[frozenset[Symbol], list[Symbol]] = {}
        for flow in self.flows:
            if not flow.gain and flow.state in flow.needs and len(flow.needs) > 1:
                losers.setdefault(flow.needs, []).append(flow.state)
        supplied, found = self.produced(()), {}
        breeding = {flow.state for flow in self.gains if flow.needs == {flow.state}}
        for flow in self.gains:
            if sources := [x for x in losers.get(flow.needs, []) if x != flow.state]:
                # A host that breeds is the one infected, also where it is the parasite that is used up.
                hosts = by_name(flow.needs & breeding - {flow.state}) * supplied.isdisjoint(sources)
                found[flow] = min([*sources, *hosts], key=lambda x: (x not in supplied, x not in breeding))
        return found

    def _edges(self, gains: Iterable[Flow]) -> dict[Symbol, set[Symbol]]:
        """Who begets whom. In a contact, it is not the party that is used up."""
        edges: dict[Symbol, set[Symbol]] = {x: set() for x in self.rates}
        for flow in gains:
            for x in flow.needs - {self.contacts.get(flow)}:
                edges[x].add(flow.state)
        return edges

    def _healthy(self) -> frozenset[Symbol]:
        """The states that are positive at the disease-free point."""
        edges = self._edges(flow for flow in self.gains if flow not in self.contacts)
        present = self.produced(())
        begotten = _reach(edges, {flow.state for flow in self.contacts})
        # Without births, a population is known by its susceptibles: the first source that infects nobody alone.
        for x in sorted((x for x in self.rates if x in self.contacts.values()), key=lambda x: x in begotten):
            wider = self.produced([*present, x])
            ill = _reach(edges, {flow.state for flow, source in self.contacts.items() if source in present})
            reborn = any(flow.state == x and flow.needs == {x} for flow in self.gains)
            if (reborn or x not in ill) and not any(flow.needs <= wider for flow in self.contacts):
                present = wider
        # Predators feed on contacts too. Those that are named as susceptibles, and are infected in turn, are healthy.
        prey = {flow.state for flow in self.gains if flow.needs == {flow.state}}
        fed = {flow.state for flow, source in self.contacts.items() if source in prey and flow.state in flow.needs}
        return present | {x for x in fed if x.name[0] == "S" and x in self.contacts.values()}

    def _strains(self) -> list[list[Symbol]]:
        gains = [flow for flow in self.gains if flow.state not in self.healthy]
        edges = {x: set() if x in self.healthy else ends for x, ends in self._edges(gains).items()}
        reach = {x: _reach(edges, edges[x]) for x in self.rates}
        starts = [f.state for f, source in self.contacts.items() if source in self.healthy and f.needs & reach[f.state]]
        # Where the susceptibles are written as N - E - I, no equation shows their loss.
        nonlinear = {flow.state for flow in self.flows if flow.needs and flow.shape not in self.states}
        for begun in (starts, [x for x in self.rates if x in nonlinear]):
            cycles = [tuple(y for y in self.rates if y in reach[x] and x in reach[y]) for x in begun]
            if any(cycles):
                return [list(cycle) for cycle in dict.fromkeys(cycles) if cycle]
        return []

    @cached_property
    def absences(self) -> list[list[Symbol]]:
        """For each infection that can be there alone, the states that then stay empty."""
        seeds = [
            flow.state
            for flow, source in self.contacts.items()
            if source in self.healthy and flow.state in self.infected
        ]
        found = (tuple(x for x in self.rates if x not in self.produced([*self.healthy, seed])) for seed in seeds)
        return [list(absent) for absent in dict.fromkeys(found) if not set(absent).isdisjoint(self.infected)]

    @cached_property
    def downstream(self) -> list[Symbol]:
        """The states that only the infected fill and that infect nobody, such as the isolated; the nearest first."""
        edges, found = self._edges(flow for flow in self.gains if flow.state not in self.healthy), list(self.infected)
        for x in found:
            found += [y for y in self.rates if y in edges[x] and y not in found]
        return [x for x in found[len(self.infected) :] if x in symbols_of(self.rates[x])]

    @cached_property
    def counters(self) -> list[Symbol]:
        """The states that no rate uses, and that only tally a flow or grow for ever beside a population with births."""
        used = {x for rate in self.rates.values() for x in symbols_of(rate)}
        used |= {x for x, rate in self.rates.items() if not all(map(is_gain, Add.make_args(rate)))}
        terms = Counter(flow.term for flow in self.gains)
        tallies = {flow.state for flow in self.gains if terms[flow.term] > 1}
        return [x for x in self.rates if x not in used and (x in tallies or self.produced(()))]


def _reach(edges: Mapping[Symbol, set[Symbol]], starts: Iterable[Symbol]) -> set[Symbol]:
    found, stack = set(starts), list(starts)
    while stack:
        new = edges[stack.pop()] - found
        found |= new
        stack += new
    return found
