"""A system with its shorthand and its parameters, before what the equations leave unsaid is added."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

from sympy import Expr, Symbol

from verify.algebra.calculus import substitute
from verify.algebra.polynomials import TooLargeError
from verify.drafting.models.compartments import Compartments
from verify.drafting.models.glossary import Glossary, is_total, summands
from verify.drafting.models.systems import System
from verify.drafting.text.statements import Statement
from verify.dynamics.model import UndeterminedError
from verify.notation.names import Vocabulary
from verify.notation.operators import ShapeError, scalar
from verify.notation.parser import parse
from verify.notation.tree import FormulaError, Node
from verify.papers.paper import Definition
from verify.papers.scope import Scope


class NoModelError(ValueError):
    """A system cannot be used. The message gives the cause."""


class NoInfectionError(NoModelError):
    """A system is readable, but no model of an infection."""


UNUSABLE = (NoModelError, FormulaError, ShapeError, UndeterminedError, TooLargeError, ArithmeticError)


class Misprint(NamedTuple):
    """An equation that is evidently misprinted. The model's table holds the mended one."""

    statement: Statement
    state: str
    printed: str  # its right side, as LaTeX between dollars
    words: str  # what is wrong with it
    certain: bool


@dataclass(frozen=True, eq=False)
class Sketch:
    system: System
    glossary: Glossary
    equations: Mapping[str, str]
    parameters: tuple[str, ...] = ()
    define: Mapping[str, Definition] = field(default_factory=dict)
    sources: Mapping[str, Statement] = field(default_factory=dict)  # of the shorthand
    functions: Mapping[str, tuple[str, ...]] = field(default_factory=dict)  # left general, with their arguments
    keys: Mapping[str, Any] = field(default_factory=dict)  # further keys of its table
    unknown: Mapping[str, str] = field(default_factory=dict)  # why these states' equations are stand-ins
    constant: frozenset[str] = frozenset()  # totals that are taken as parameters, whatever the equations say
    varying: tuple[str, ...] = ()  # parameters that are written with (t), and are no controls
    doubts: tuple[str, ...] = ()
    misprints: tuple[Misprint, ...] = ()

    @cached_property
    def vocabulary(self) -> Vocabulary:
        functions = frozenset([*self.functions, *(name for name, one in self.define.items() if one.arguments)])
        varying = frozenset([*self.equations, *self.define]) - functions
        return Vocabulary(frozenset(self.parameters), varying, functions, frozenset(self.equations))

    @cached_property
    def trees(self) -> dict[str, Node]:
        """Of its equations and its shorthand."""
        texts = {**self.equations, **{name: one.text for name, one in self.define.items()}}
        return {name: parse(text, self.vocabulary) for name, text in texts.items()}

    @cached_property
    def totals(self) -> dict[str, list[str]]:
        """The shorthand for whole populations, with the states of each."""

        def states(name: str) -> list[str]:
            parts = summands(self.trees[name]) if name in self.define else []
            return [x for part in parts for x in states(part)] or [name]

        first = next(iter(self.equations))
        sums = {name: states(name) for name in self.define if set(states(name)) <= self.equations.keys()}
        return {
            name: members
            for name, members in sums.items()
            if is_total(name)
            or self.divides(name)
            or (
                any(x == first or x[0] == "S" for x in members)
                and not all(x[0] == members[0][0] in "SEI" for x in members)
            )
        }

    @cached_property
    def _scope(self) -> Scope:
        shorthand = {name: one for name, one in self.define.items() if name not in self.totals}
        for name, arguments in self.functions.items():
            # An incidence vanishes with each party. A function of the first state alone is its growth.
            parties = (
                [x for x in arguments if x in self.equations and x[0] not in "Rr"]
                if arguments != (*self.equations,)[:1]
                else []
            )
            shorthand[name] = Definition("*".join(parties) or "1", arguments)
        constants = [Symbol(x) for x in (*self.parameters, *self.totals)]
        return Scope(None, constants, [Symbol(x) for x in self.equations], shorthand)

    def value(self, text: str) -> Expr:
        """A formula with totals as symbols, without delays, and with products for general functions."""
        try:
            value = scalar(self._scope.read(text))
        except (FormulaError, ShapeError, TooLargeError) as error:
            raise NoModelError(error.message if isinstance(error, FormulaError) else str(error)) from None
        return substitute(value, {x: lag.state for x, lag in self._scope.usage.lags.items()})

    @cached_property
    def rates(self) -> dict[Symbol, Expr]:
        return {Symbol(state): self.value(text) for state, text in self.equations.items()}

    @cached_property
    def parts(self) -> Compartments:
        return Compartments(self.rates)

    def divides(self, name: str) -> bool:
        nodes = (node for tree in self.trees.values() for node in tree.walk())
        return any(node.shape == "quotient" and node.children[1].bare == Node("name", name) for node in nodes)

    def defining(self, texts: Mapping[str, str]) -> "Sketch":
        """With these names as shorthand."""
        define = {**self.define, **{name: Definition(text) for name, text in texts.items()}}
        return replace(self, parameters=tuple(x for x in self.parameters if x not in texts), define=define)

    def declaring(self, *names: str) -> "Sketch":
        """With these names as parameters."""
        define = {name: one for name, one in self.define.items() if name not in names}
        return replace(self, parameters=tuple(dict.fromkeys([*self.parameters, *names])), define=define)

    def pruned(self) -> "Sketch":
        """Without the names that its equations no longer use."""
        extra = [*self.keys.get("order", ()), *(text for one in self.keys.get("noise", ()) for text in one.values())]
        used = [*self.equations, *(name for text in extra for name in parse(text, self.vocabulary).names)]
        for name in used:
            nodes = self.trees[name].walk() if name in self.trees else ()
            used += {node.text: 0 for node in nodes if node.shape in ("name", "call") and node.text not in used}
        return replace(
            self,
            parameters=tuple(x for x in self.parameters if x in used),
            define={name: one for name, one in self.define.items() if name in used},
            functions={name: one for name, one in self.functions.items() if name in used},
        )
