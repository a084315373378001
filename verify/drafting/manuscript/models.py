"""A model as it stands in the draft, and its values at a generic, the disease-free and an endemic point."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice
from typing import Any

import numpy as np

from verify.drafting.manuscript.probe import Array, Probe, arbitrary, balanced, same
from verify.drafting.manuscript.statements import Statement
from verify.drafting.manuscript.systems import System
from verify.dynamics.model import DISEASE_FREE, ENDEMIC
from verify.notation.names import STAR, Name, Vocabulary
from verify.notation.parser import parse
from verify.notation.tree import Node


@dataclass(frozen=True)
class Shorthand:
    text: str  # as it goes into the paper file
    tree: Node
    arguments: tuple[str, ...] = ()
    source: Statement | None = None

    def key(self, name: str) -> str:
        return f"{name}({', '.join(self.arguments)})" if self.arguments else name


@dataclass(eq=False)
class DraftModel:
    system: System
    equations: dict[str, Shorthand]
    parameters: list[str]
    define: dict[str, Shorthand]
    name: str = ""
    where: str = ""
    infected: list[str] = field(default_factory=list)
    healthy: list[str] = field(default_factory=list)
    new_infections: list[Node] = field(default_factory=list)  # one for each state
    populations: list[list[str]] = field(default_factory=list)
    strains: list[list[str]] = field(default_factory=list)  # the states of each
    optional: list[str] = field(default_factory=list)  # predators and immune cells, which may stay absent
    assume: list[str] = field(default_factory=list)
    disease_free: dict[str, str] = field(default_factory=dict)
    equilibria: dict[str, list[str]] = field(default_factory=dict)  # the states that are absent at each
    origin: dict[str, Node] = field(default_factory=dict)  # empty if the disease-free point is not known
    totals: dict[tuple[str, ...], str] = field(default_factory=dict)  # the constant ones, with their levels
    doubts: list[str] = field(default_factory=list)  # for every claim
    origin_doubts: list[str] = field(default_factory=list)  # for claims that need the disease-free point
    regime_doubts: list[str] = field(default_factory=list)  # for claims that hold away from it
    implied: list[str] = field(default_factory=list)  # birth rates, if the text takes the population as constant
    damage: list[str] = field(default_factory=list)
    subsystems: list[list[str]] = field(default_factory=list)  # as restated
    parent: "DraftModel | None" = None
    fixed: dict[str, str] = field(default_factory=dict)  # in a special case of the parent

    @property
    def states(self) -> list[str]:
        return list(self.equations)

    @property
    def sources(self) -> list[Statement]:
        return [one.source for one in self.define.values() if one.source]

    @property
    def has_rivals(self) -> bool:
        """Whether there are equilibria with infection at which some states are absent."""
        return len(self.strains) + len(self.optional) > 1

    @property
    def family(self) -> "DraftModel":
        return self.parent or self

    @cached_property
    def vocabulary(self) -> Vocabulary:
        functions = frozenset(name for name, one in self.define.items() if one.arguments)
        return Vocabulary(frozenset(self.parameters), frozenset([*self.equations, *self.define]) - functions, functions)

    @cached_property
    def rates(self) -> dict[str, Node]:
        return {state: one.tree for state, one in self.equations.items()}

    @cached_property
    def exponents(self) -> set[str]:
        trees = [one.tree for one in (*self.equations.values(), *self.define.values())]
        powers = [node.children for tree in trees for node in tree.walk() if node.shape == "power"]
        return {name for base, exponent in powers if base.bare.text != "e" for name in exponent.names}

    @cached_property
    def generic(self) -> Probe:
        """A point at which nothing is special, except that constant totals have their levels."""
        values = {x: 2.0 if x in self.exponents else arbitrary(x) for x in self.parameters}
        values |= {x + mark: 2 * arbitrary(x + mark) for x in self.equations for mark in ("", STAR)}
        for states, level in self.totals.items():
            scale = values.get(level, 1.0) / sum(values[x] for x in states)
            values |= {x: values[x] * scale for x in states}
        plain = {name: one.tree for name, one in self.define.items() if not one.arguments}
        functions = {name: (one.arguments, one.tree) for name, one in self.define.items() if one.arguments}
        return Probe(values, self.rates, plain, functions, self.origin)

    @cached_property
    def constraints(self) -> list[Node]:
        """What vanishes because a total is constant."""
        return [
            Node("sum", "", (*(Node("name", x) for x in states), Node("signed", "-", (_level(level),))))
            for states, level in self.totals.items()
        ]

    @cached_property
    def endemic(self) -> Probe | None:
        return self._equilibrium([])

    def boundary(self, absent: list[str]) -> str | None:
        """The name of the equilibrium at which just these states are absent, if there is one."""
        name = f"without {', '.join(absent)}"
        if name not in self._probes:
            probe = self._equilibrium(absent)
            self._probes[name] = probe if probe and all(same(probe(self.rates[x]), 0.0) for x in absent) else None
            self.equilibria |= {name: absent} if self._probes[name] else {}
        return name if name in self.equilibria else None

    def _equilibrium(self, absent: list[str]) -> Probe | None:
        free = [x for x in (*self.parameters, *self.equations) if x not in (*self.exponents, *absent)]
        rates = {x: rate for x, rate in self.rates.items() if x not in absent}
        contact = {
            name for tree in self.new_infections for name in tree.names if name in free and name in self.parameters
        }
        starts = [
            self.generic.moved({x: self.generic.values[x] * 1.4**k for x in contact - {*self.totals.values()}})
            for k in range(14)
        ]
        # From below the threshold, the search is drawn to the disease-free point.
        above = (start for start in starts if (self.growth(start) or 0) > 0)
        for start in (*islice(above, 1, 3), self.generic) if len(free) < 150 else ():
            if found := balanced(replace(start.moved(dict.fromkeys(absent, 0.0)), rates=rates), free, self.constraints):
                return replace(found, rates=self.rates)
        return None

    @cached_property
    def _probes(self) -> dict[str | None, Probe | None]:
        return {None: self.generic, DISEASE_FREE: self.generic.attempt(self.generic.disease_free)}

    def probe(self, at: str | None, starred: bool = False) -> Probe | None:
        """With `starred`, X^* is an endemic coordinate while X is still any state."""
        if at == ENDEMIC:
            return self.endemic
        if starred and at is None:
            return self.endemic and self.endemic.moved({x: self.generic.values[x] for x in self.equations})
        return self._probes.get(at)

    @cached_property
    def _jacobians(self) -> dict[int, tuple[Probe, Array | None]]:
        return {}

    def jacobian(self, at: str | None) -> Array | None:
        if (probe := self.probe(at)) is None:
            return None
        if id(probe) not in self._jacobians:
            self._jacobians[id(probe)] = probe, probe.slopes(list(self.rates.values()), self.states)
        return self._jacobians[id(probe)][1]

    @cached_property
    def split(self) -> tuple[Array, Array] | None:
        """F and V over all states, with every contact as a new infection."""
        probe, jacobian = self.probe(DISEASE_FREE), self.jacobian(DISEASE_FREE)
        new = probe.slopes(self.new_infections, self.states) if probe else None
        return None if new is None or jacobian is None else (new, new - jacobian)

    def depends_on_states(self, name: str) -> bool:
        return name in self.equations or (
            name in self.define
            and any(
                map(self.depends_on_states, set(self.define[name].tree.names) - {name, *self.define[name].arguments})
            )
        )

    @cached_property
    def threshold_parameters(self) -> list[str]:
        """Those on which the reproduction number depends; or, of several strains, the growth of any."""
        probe = self.generic
        measure = self._radius_at if len(self.strains) == 1 and self.radius else self.infected_block
        now = measure(probe)
        return [x for x in self.parameters if not same(now, measure(probe.moved({x: probe.values[x] * 1.1})))]

    @cached_property
    def radius(self) -> float | None:
        """That of FV^-1 at the generic point, with every contact as a new infection."""
        return self._radius_at(self.generic)

    def _radius_at(self, probe: Probe) -> float | None:
        there, block = probe.attempt(probe.disease_free), self.infected_block(probe)
        new = [self.new_infections[self.states.index(x)] for x in self.infected]
        if block is None or (f := there.slopes(new, self.infected)) is None:
            return None
        radius: float | None = probe.attempt(
            lambda: float(np.abs(np.linalg.eigvals(f @ np.linalg.inv(f - block))).max())
        )
        return radius

    def growth(self, probe: Probe) -> float | None:
        """The rate at which an infection that is still rare grows."""
        block = self.infected_block(probe)
        return None if block is None else float(np.linalg.eigvals(block).real.max())

    def infected_block(self, probe: Probe) -> Array | None:
        there = probe.attempt(probe.disease_free)
        return there.slopes([self.rates[x] for x in self.infected], self.infected) if there else None

    def block(self, matrix: Array, rows: list[str], columns: list[str] | None = None) -> Array:
        return matrix[np.ix_(*([self.states.index(x) for x in chosen] for chosen in (rows, columns or rows)))]

    def table(self) -> dict[str, Any]:
        """Its keys in the paper file."""
        return {
            "where": self.where,
            "parameters": self.parameters,
            "infected": self.infected,
            "assume": self.assume,
            "disease_free": self.disease_free,
            "equilibria": self.equilibria,
            "define": {one.key(name): one.text for name, one in self.define.items()},
            "equations": {state: one.text for state, one in self.equations.items()},
        }


def _level(level: str) -> Node:
    return Node("number" if level == "1" else "name", level)


def is_total(name: str) -> bool:
    return Name.of(name).base in ("N", "n") and not Name.of(name).marks and not Name.of(name).label


def summands(tree: Node) -> list[str]:
    """The names of which a formula is the plain sum; none if it is anything else."""
    terms = [term.children[0] if term.shape == "signed" and term.text == "+" else term for term in tree.bare.children]
    return (
        [t.bare.text for t in terms] if tree.bare.shape == "sum" and all(t.bare.shape == "name" for t in terms) else []
    )


def total_of(states: Sequence[str]) -> Shorthand:
    text = " + ".join(states)
    return Shorthand(text, parse(text, Vocabulary(frozenset(states))))
