"""Equilibria at which some infection is absent, as counterexamples to a claim of global stability."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, islice

from sympy import Mul, S, Symbol

from verify.algebra.checker import Open, Refuted
from verify.algebra.conditions import FALSE, Compare, Obligation, Region, substituted
from verify.algebra.decide import Effort, decide
from verify.algebra.polynomials import TooLargeError
from verify.dynamics.argument import Conclusion
from verify.dynamics.equilibria import apart, equilibrium
from verify.dynamics.flows import by_shape, empty_classes
from verify.dynamics.model import DISEASE_FREE, Model, UndeterminedError, star
from verify.dynamics.stability import criterion, smooth_part
from verify.notation.writing import latex

FACE = "boundary"
MAX_STATES, MAX_FACES = 14, 6


def faces(model: Model) -> Iterator[tuple[Symbol, ...]]:
    """The sets of states that stay at 0 together while an infection goes on, largest first."""
    states, always = frozenset(model.states), empty_classes(model)
    needs = {
        x: [{f.as_base_exp()[0] for f in Mul.make_args(shape)} for shape in by_shape(model.inside(rate), states)]
        for x, rate in model.rate.items()
    }
    able = [x for x in model.states if all(need & states for need in needs[x])]
    for count in range(len(able), len(always), -1) if len(able) <= MAX_STATES else ():
        for absent in combinations(able, count):
            closed = all(not need.isdisjoint(absent) for x in absent for need in needs[x])
            if closed and not set(model.infected) <= set(absent) and empty_classes(model, absent) == absent:
                yield absent


def boundary_rival(model: Model, at: str, given: Region, effort: Effort) -> Conclusion | None:
    """Against the disease-free point, any such equilibrium counts. Against another, only a stable one does, since
    positive solutions must end there; its coordinates are then those with two stars."""
    own = equilibrium(model, at)
    others = (absent for absent in faces(model) if set(absent) != {x for x, c in own.coordinates.items() if c == 0})
    for absent in islice(others, MAX_FACES):
        with suppress(UndeterminedError, TooLargeError):
            bounded = replace(model, boundaries=((FACE, absent),))
            region = apart(model, given)[0].where(*equilibrium(bounded, FACE).conditions)
            names = {x: x if at == DISEASE_FREE else star(x) for x in model.stars.values()}
            if at != DISEASE_FREE:
                stable = (Compare(margin, ">") for margin in criterion(bounded, FACE, region).margins)
                region = smooth_part(bounded, FACE, region).where(*stable)
            there = (substituted(h, names) for h in region.hypotheses)
            obligation = Obligation(given.where(*own.conditions, *there), FALSE)
            if isinstance(outcome := decide(obligation, Effort.QUICK), Open):
                outcome = decide(obligation, min(effort, Effort.PROOF))
            if isinstance(outcome, Refuted):
                point = dict(outcome.point) | {names[star(x)]: S.Zero for x in absent}
                without = ", ".join(f"${latex(x)}$" for x in absent)
                reason = (
                    f"there is an equilibrium with infection but without {without}, which solutions do not leave"
                    if at == DISEASE_FREE
                    else f"an equilibrium without {without} is locally stable too, and attracts some positive solutions"
                )
                return Conclusion(replace(outcome, point=point), reason, (), (obligation,))
    return None
