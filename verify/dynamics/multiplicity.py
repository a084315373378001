"""Exactly two endemic equilibria, as below the threshold of a backward bifurcation."""

from dataclasses import replace

from verify.algebra.checker import Refuted
from verify.algebra.conditions import Compare, Obligation, Region, all_of
from verify.algebra.decide import Effort, decide, find_point
from verify.dynamics import existence
from verify.dynamics.argument import Argument, Conclusion, undecided
from verify.dynamics.equilibria import apart, equilibrium
from verify.dynamics.model import Model
from verify.dynamics.space import StateSpace
from verify.notation.writing import latex

FEWER = "there are fewer than two endemic equilibria"


def exactly_two(model: Model, at: str, region: Region, effort: Effort) -> Conclusion:
    """The equilibria correspond to the positive roots of a quadratic, which Vieta's formulas count."""
    parameters, wanted = apart(model, region)
    point, argument = equilibrium(model, at), Argument(StateSpace(model, region, at))
    stars = [x for x in point.coordinates.values() if x != 0]
    for reduced in () if wanted else existence.reductions(model, at):
        if reduced.coefficients is None or len(reduced.coefficients) != 3:
            continue
        with argument.attempt([]):
            argument.needs(parameters.where(*point.conditions), existence.determines(reduced, stars), "")
            a, b, c = reduced.coefficients
            both = all_of([Compare(a * c, ">"), Compare(a * b, "<"), Compare(b**2, ">", 4 * a * c)])
            obligation = Obligation(parameters.where(Compare(a, "!=")), both)
            if isinstance(outcome := decide(obligation, effort), Refuted):
                return Conclusion(outcome, FEWER)
            argument.takes(Conclusion(outcome), "")
            argument.needs(parameters, Compare(a, "!="), "")
            admissible = all_of(existence.admissible_roots(model, at, reduced, [], argument))
            if not argument.shows(model.region, admissible, Effort.QUICK):
                argument.needs(parameters.where(Compare(reduced.equation, "=")), admissible, "")
            argument.certificate.append(f"the quadratic for ${latex(reduced.pivot)}$ has two positive roots")
            return argument.concluded("elimination")
    if isinstance(found := find_point(parameters, effort), Refuted) and not found.near:
        there = existence.fixed_at(region, found.point, model.parameters)
        if existence.at_most_one(model, at, there, Effort.PROOF).proved:
            return Conclusion(replace(found, method="exact solution of the equilibrium equations"), FEWER)
    return undecided("the equilibria were not reduced to the positive roots of a quadratic")
