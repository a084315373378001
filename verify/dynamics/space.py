"""The one description of where solutions live, which every theorem uses."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Expr, S, Symbol

from verify.algebra import matrices
from verify.algebra.calculus import partial
from verify.algebra.conditions import Compare, Condition, Region, definedness, mentioned
from verify.algebra.ring import normal
from verify.algebra.signs import signs_of
from verify.dynamics.equilibria import Equilibrium, apart, equilibrium
from verify.dynamics.flows import constraints
from verify.dynamics.model import ENDEMIC, Model


@dataclass(frozen=True)
class StateSpace:
    """The non-negative states that satisfy the model's assumptions, for each choice of parameters in the region."""

    model: Model
    region: Region  # from `assume`, `given` and the scenario; it may speak of the equilibrium too
    at: str = ENDEMIC  # the equilibrium in question

    def within(self, region: Region) -> "StateSpace":
        return replace(self, region=region)

    @cached_property
    def parameters(self) -> Region:
        """The hypotheses that do not speak of an equilibrium."""
        return apart(self.model, self.region)[0]

    @cached_property
    def interior(self) -> Region:
        """The positive states."""
        return self.region.where(*self.model.state_assumptions)

    @cached_property
    def closure(self) -> Region:
        return self.interior.closed_in(self.model.states)

    @cached_property
    def point(self) -> Equilibrium:
        """Its coordinates are 0 for the classes that are empty there."""
        return equilibrium(self.model, self.at)

    @cached_property
    def resting(self) -> Region:
        """The region with the equations of the equilibrium."""
        return self.region.where(*self.point.conditions)

    def granted(self, region: Region) -> list[Condition]:
        """What goes without saying on a part of the space: its hypotheses, and the equations, have values."""
        stated = [one for one in region.hypotheses if isinstance(one, Compare)]
        found = (c for one in (*stated, *(Compare(rate, "=") for rate in self.model.rates)) for c in definedness(one))
        return [c for c in found if mentioned(c).isdisjoint(self.model.states)]

    def along(self, jacobian: matrices.Rows, states: Sequence[Symbol]) -> matrices.Rows:
        """The block of these states in the Jacobian at the equilibrium, without the directions that leave the space.

        Each constraint fixes one state by the others, and so takes one eigenvalue away.
        """
        model, states = self.model, list(states)
        block = matrices.block(jacobian, model.indices(states))
        normals = [[self.point.of(partial(level, x)) for x in states] for level in constraints(model)]
        while normals:
            row = [normal(entry, model.region) for entry in normals.pop()]
            fixed = [k for k, entry in enumerate(row) if 0 not in signs_of(entry, model.region)]
            if fixed:
                e = max(fixed, key=lambda k: (states[k] not in model.infected, k))
                kept = [k for k in range(len(states)) if k != e]
                normals = [_eliminated(other, row, e) for other in normals]
                block = matrices.rows_of([_eliminated(block[k], row, e) for k in kept])
                states = [states[k] for k in kept]
        return block


def _eliminated(form: Sequence[Expr], zero: Sequence[Expr], e: int) -> list[Expr]:
    """A linear form without its variable number e, where the form `zero` vanishes."""
    return [
        entry if form[e] is S.Zero or zero[k] is S.Zero else entry - form[e] * zero[k] / zero[e]
        for k, entry in enumerate(form)
        if k != e
    ]
