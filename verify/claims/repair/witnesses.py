"""A counterexample that an author cannot wave away: in the paper's own region, and about the object that is meant.

The verdict is settled by then, so only short searches are made.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal

from sympy import Symbol

from verify.algebra.checker import Proved, Refuted, truth
from verify.algebra.conditions import Compare, all_of, any_of, mentioned
from verify.algebra.decide import Effort, find_point
from verify.algebra.numbers import Evaluator, Point, approximate
from verify.claims.context import Context
from verify.claims.judging import FAULTS, KINDS, judge
from verify.claims.results import Result, Verdict
from verify.dynamics.existence import fixed_at
from verify.dynamics.model import ENDEMIC
from verify.dynamics.stability import criterion
from verify.notation.writing import latex

MOST_EQUILIBRIA = 3
LARGEST_MODEL = 5  # states


@dataclass(frozen=True)
class Rival:
    """Another endemic equilibrium at the parameters of a witness."""

    level: float  # of the last infected state
    stable: bool | None


def feasible_region(context: Context) -> list[str]:
    """The bounds of the paper's invariant regions, as far as they can be read in this claim's model."""
    found, states = [], context.analysis.model.states
    for text in (text for claim in context.paper.claims if claim.kind == "invariant" for text in claim.formulas):
        with suppress(*FAULTS):
            found += [text] * (not mentioned(*replace(context).conditions([text])).isdisjoint(states))
    return list(dict.fromkeys(found))[:12]


def in_feasible_region(context: Context, result: Result) -> Result:
    """Also away from a parameter's value 0, which switches off a part of the model."""
    claim, witness, model = context.claim, result.witness or {}, context.analysis.model
    if KINDS[claim.kind].words or claim.kind == "invariant" or result.groups:
        return result
    bounds = [f"{x} > 0" for x in model.parameters if witness.get(x) == 0 and not (claim.iff or claim.scenario)]
    bounds += feasible_region(context) if not (claim.at or witness.keys().isdisjoint(model.states)) else []
    with suppress(ArithmeticError, KeyError):
        if truth(all_of(replace(context).conditions(bounds)), Evaluator(witness)):
            return result
    inside = replace(context, claim=claim.model_copy(update={"given": [*claim.given, *bounds]}))
    other = judge(replace(inside, effort=Effort.QUICK))
    if other.verdict != Verdict.REFUTED:
        return result
    other = judge(inside) if not claim.iff and len(result.obligations) == 1 else _first_failure(inside, result, other)
    if not other.witness or other.entries != result.entries or _halves(other) != _halves(result):
        return result
    point = {x: value for x, value in other.witness.items() if x in witness or x not in model.states}
    return replace(result, witness=point, evidence=other.evidence, directions=other.directions)


def _first_failure(inside: Context, result: Result, quick: Result) -> Result:
    """Among equations no search is long; an inequality that the region makes true might take one."""
    goals = [obligation.goal for obligation in result.obligations]
    return judge(inside) if all(isinstance(goal, Compare) and goal.operator == "=" for goal in goals) else quick


def _halves(result: Result) -> list[Verdict]:
    return [direction.verdict for direction in result.directions]


def determinant_hypothesis(context: Context) -> tuple[str, str]:
    """The sign that the Jacobian's determinant has at a stable point and not at a saddle, plain and in LaTeX."""
    sign = "<" if len(context.analysis.model.states) % 2 else ">"
    return f"det(jacobian()) {sign} 0", rf"\det J {sign} 0"


def with_its_rivals(context: Context, result: Result) -> tuple[Result, list[Rival]]:
    """Of an endemic equilibrium that is not stable as claimed, whether it is the only one at the witness."""
    claim, model = context.claim, context.analysis.model
    about_one = claim.kind == "stability" and claim.at == ENDEMIC and not claim.iff and "unstable" in result.reason
    if not about_one or not model.is_ordinary or len(model.states) > LARGEST_MODEL:
        return result, []
    with suppress(*FAULTS, KeyError):
        rivals, complete = _rivals(context, result.witness or {})
        if len(rivals) == 2 and len(model.states) < 4:  # a saddle between two others, which may not be the one meant
            for other in _without_saddles(context):
                if other.witness and _rivals(context, other.witness) == ([], True):
                    result, rivals, complete = replace(result, witness=other.witness, reason=other.reason), [], True
                    break
        if said := _described(model.stars[model.infected[-1]], result.witness or {}, rivals, complete):
            return replace(result, reason=f"{result.reason}. {said}"), rivals
    return result, []


def _without_saddles(context: Context) -> Iterator[Result]:
    """Results with an unstable equilibrium that is no saddle; those with the roundest parameters first."""

    def judged(effort: Effort, *given: str) -> Result:
        changes = {"given": [*context.claim.given, *given], "printed": "locally stable"}
        return judge(replace(context, claim=context.claim.model_copy(update=changes), effort=effort))

    if (found := judged(Effort.PROOF, determinant_hypothesis(context)[0])).witness:
        values = {x: approximate(found.witness[x], {}) for x in context.analysis.model.parameters}
        for digits in (1, 2, 3):
            yield judged(Effort.QUICK, *(f"{x} = {value:.{digits}g}" for x, value in values.items()))
        yield found


def _rivals(context: Context, witness: Point) -> tuple[list[Rival], bool]:
    """Those that were found, and whether it is proved that there is no other."""
    model = context.analysis.model
    pivot, point = model.stars[model.infected[-1]], context.analysis.point(ENDEMIC)
    region = fixed_at(model.region, witness, model.parameters).where(*point.conditions)
    margins = criterion(model, ENDEMIC, context.region()).margins
    tests = all_of(Compare(m, ">") for m in margins), any_of(Compare(m, "<") for m in margins)
    region, rivals = region.where(Compare(pivot, "!=", witness[pivot])), list[Rival]()
    while isinstance(found := find_point(region, Effort.QUICK), Refuted) and len(rivals) < MOST_EQUILIBRIA:
        stable, unstable = (truth(test, Evaluator({**witness, **found.point})) for test in tests)
        rivals.append(Rival(approximate(found.point[pivot], {}), True if stable else False if unstable else None))
        region = region.where(Compare(pivot, "!=", found.point[pivot]))
    return sorted(rivals, key=lambda rival: rival.level), isinstance(found, Proved)


def _described(pivot: Symbol, witness: Point, rivals: list[Rival], complete: bool) -> str:
    if not rivals:
        return "It is the only endemic equilibrium at these values" * complete
    kinds = {True: ", which is locally stable", False: ", which is unstable too", None: ""}
    others = [
        rf"with ${latex(pivot)} \approx {Decimal(f'{rival.level:.3g}'):f}${kinds[rival.stable]}" for rival in rivals
    ]
    if len(rivals) == 1 and complete:
        lower = approximate(witness[pivot], {}) < rivals[0].level
        return f"It is the {'lower' if lower else 'upper'} of two; the other is the one {others[0]}"
    return f"It is not the only one: there is also one {', and one '.join(others)}"
