"""How many endemic equilibria there are: none, at most one, at least one."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import islice, product

from sympy import Expr, S, Symbol

from verify.algebra.calculus import substitute
from verify.algebra.checker import Proved, Refuted, refutation
from verify.algebra.conditions import (
    FALSE,
    POSITIVE,
    Compare,
    Condition,
    Obligation,
    Region,
    all_of,
    any_of,
    comparisons,
    definedness,
    negation,
    substituted,
)
from verify.algebra.decide import Effort, decide, find_point, proves
from verify.algebra.numbers import Point
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import normal, polynomial_in
from verify.algebra.signs import signs_of
from verify.dynamics.argument import Argument, Conclusion, Theorem, UnprovedError, undecided
from verify.dynamics.elimination import roots
from verify.dynamics.endemic import Reduction, reduction
from verify.dynamics.equilibria import apart, disease_free, equilibrium
from verify.dynamics.force import one_root
from verify.dynamics.limits import stable_by_form
from verify.dynamics.model import ENDEMIC, Model, UndeterminedError, star
from verify.dynamics.narrowing import in_parts
from verify.dynamics.nextgeneration import default_split
from verify.dynamics.persistence import one_by_index, persists
from verify.dynamics.space import StateSpace
from verify.notation.writing import latex

# Its function is the numerator of a reduced equation within one regime, so it needs nothing of the whole flow.
INTERMEDIATE_VALUE = Theorem("the intermediate value theorem", ())


def fixed_at(region: Region, point: Point, symbols: tuple[Symbol, ...]) -> Region:
    """The part of a region where these symbols have their values at the point; 1 if it has none."""
    return region.where(*(Compare(x, "=", point.get(x, S.One)) for x in symbols))


def none(model: Model, at: str, region: Region, effort: Effort) -> Conclusion:
    obligation = Obligation(region.where(*equilibrium(model, at).conditions), FALSE)
    return Conclusion(decide(obligation, effort), f"there is an {at} equilibrium", (), (obligation,))


def reductions(model: Model, at: str) -> Iterator[Reduction]:
    present = [x for x in reversed(model.infected) if equilibrium(model, at).coordinates[x] != 0]
    found = [reduced for x in present[:3] if (reduced := reduction(model, x, at))]
    yield from sorted(found, key=lambda reduced: len(reduced.coefficients or range(99)))


def at_most_one(model: Model, at: str, region: Region, effort: Effort, rival: bool = False) -> Conclusion:
    """With `rival`, the second equilibrium counts even if it fails the region's conditions on an equilibrium."""
    if at == ENDEMIC and (structural := _one_by_structure(model, region)):
        return structural
    # Of the two ways to compare equilibria, one may be hopeless where the other is immediate.
    if effort == Effort.PROOF and (quick := _second(model, at, region, Effort.QUICK, rival)).proved:
        return quick
    return _second(model, at, region, effort, rival)


@lru_cache(maxsize=64)
def _one_by_structure(model: Model, region: Region) -> Conclusion | None:
    argument = Argument(StateSpace(model, region))
    with suppress(UndeterminedError, TooLargeError), argument.attempt([]):
        one_root(argument)
        return argument.concluded("one equation in the force of infection")
    if by_form := stable_by_form(model, region):
        return by_form
    with suppress(UndeterminedError, TooLargeError), argument.attempt([]):
        one_by_index(argument)
        return argument.concluded("the sum of the indices")
    return None


def _second(model: Model, at: str, region: Region, effort: Effort, rival: bool) -> Conclusion:
    """Seeks a second equilibrium, on the reduced equation and then on the whole system."""
    point, conditions = equilibrium(model, at), apart(model, region)[1]
    first, second = region.where(*point.conditions), {x: star(x) for x in point.coordinates.values() if x != 0}
    order, wanted = ("!=", []) if rival and conditions else (">", conditions)
    both = first.where(*(substituted(h, second) for h in (*point.conditions, *wanted)))
    distinct = Obligation(both, all_of(Compare(x, "=", y) for x, y in second.items()))
    reason, argument = f"there are two {at} equilibria", Argument(StateSpace(model, region, at))
    reduced = next(reductions(model, at), None)
    if reduced and argument.shows(first, determines(reduced, list(second))):
        x, y = reduced.pivot, star(reduced.pivot)
        other = {s: substitute(reduced.coordinates[s], {x: y}) for s in second}
        root = [
            Compare(y, order, x),
            Compare(substitute(reduced.equation, {x: y}), "="),
            *(Compare(v, ">") for v in other.values()),
        ]
        outcome = find_point(first.where(*root, *(substituted(h, other) for h in wanted)), effort)
        if isinstance(outcome, Proved):
            argument.takes(
                Conclusion(outcome, certificate=(f"the equation for ${latex(x)}$ cannot have two admissible roots",)),
                "",
            )
            return argument.concluded("elimination")
        if isinstance(outcome, Refuted):
            whole = dict(outcome.point) | {star(s): substitute(value, outcome.point) for s, value in other.items()}
            if checked := refutation(distinct, dict.fromkeys(distinct.symbols, S.One) | whole, outcome.method):
                return Conclusion(checked, reason, (), (distinct,))
    pivot = next(star(x) for x in reversed(model.infected) if star(x) in second)
    for side in ">" if order == ">" else "><":
        if not isinstance(outcome := find_point(both.where(Compare(star(pivot), side, pivot)), effort), Proved):
            return Conclusion(outcome, reason, (), (distinct,))
    outcome = decide(replace(distinct, region=both.where(Compare(star(pivot), "=", pivot))), effort)
    return Conclusion(
        replace(outcome, vacuous=False) if isinstance(outcome, Proved) else outcome, reason, (), (distinct,)
    )


def determines(reduced: Reduction, stars: list[Symbol]) -> Condition:
    """That the pivot is a root of the reduced equation, and fixes every other coordinate."""
    goals = [Compare(reduced.equation, "=")]
    for symbol in stars:
        top, bottom = reduced.coordinates[symbol].as_numer_denom()
        goals += [Compare(bottom, "!="), Compare(symbol * bottom, "=", top)]
    return all_of(goals)


def at_least_one(model: Model, at: str, region: Region, effort: Effort) -> Conclusion:
    parameters, wanted = apart(model, region)
    wanted += [
        substituted(h, model.stars)
        for h in model.state_assumptions
        if not (isinstance(h, Compare) and h.operator == "=")
    ]
    argument, failures = (
        Argument(StateSpace(model, parameters, at)),
        ["the equilibrium equations were not reduced to one"],
    )
    if (
        at == ENDEMIC
        and not apart(model, region)[1]
        and all(c.operator != "=" for a in model.state_assumptions for c in comparisons(a))
    ):
        with suppress(UndeterminedError), argument.attempt([]):
            persists(model, parameters, argument)
            return argument.concluded("uniform persistence")
    if found := _without_equilibrium(model, at, region, [parameters], effort):
        return found
    doubts: list[Region] = []
    for smooth, applies in islice(model.regimes(), 8):
        conditions = [*wanted, *(substituted(c, model.stars) for c in applies)]
        for reduced, way in product(reductions(smooth, at), (_by_sign_change, _by_formula)):
            with argument.attempt(failures):
                goals = way(reduced, admissible_roots(smooth, at, reduced, conditions, argument), parameters, argument)
                doubts += [parameters.where(negation(goal)) for goal in goals]
                failure = f"the equation for ${latex(reduced.pivot)}$ was not proved to have an admissible root"
                argument.needs(parameters, all_of(goals), failure)
                return argument.concluded("elimination")
    with suppress(UndeterminedError):
        levels = (("<", S.One / 8), ("<", S.One), ("=", S.One))
        doubts[:0] = [parameters.where(Compare(default_split(model).radius, sign, level)) for sign, level in levels]
    with suppress(UndeterminedError):
        # Where there is no disease-free point, the population may grow for ever.
        needed = (c for one in disease_free(model).conditions for c in (one, *definedness(one)))
        doubts[:0] = [parameters.where(negation(condition)) for condition in needed][:3]
    found = _without_equilibrium(model, at, region, doubts[:12], effort)
    return found or undecided(f"{failures[-1]}, and no parameters without an equilibrium were found")


def _without_equilibrium(
    model: Model, at: str, region: Region, suspects: list[Region], effort: Effort
) -> Conclusion | None:
    """Tries a point of each suspect region."""
    for suspect in suspects:
        found = find_point(suspect, effort)
        if not isinstance(found, Refuted) or found.near:
            continue
        there = fixed_at(region, found.point, model.parameters)
        if in_parts(model, there, at, lambda special, part: none(special, at, part, Effort.PROOF)).proved:
            witness = {x: found.point.get(x, S.One) for x in model.parameters}
            return Conclusion(
                Refuted(witness, "exact solution of the equilibrium equations"), f"there is no {at} equilibrium"
            )
    return None


def exactly_one(model: Model, at: str, region: Region, effort: Effort) -> Conclusion:
    if (some := at_least_one(model, at, region, effort)).refuted:
        return some
    single = at_most_one(model, at, region, effort)
    if not (some.proved and single.proved):
        return some if single.proved else single
    argument = Argument(StateSpace(model, region, at))
    for half in (some, single):
        argument.takes(half, "")
    return argument.concluded("elimination")


def _eventually(expr: Expr, x: Symbol, region: Region, at_infinity: bool) -> Condition:
    """That a rational function is positive for all large x, or for all small positive x."""
    top, bottom = normal(expr, region).as_numer_denom()
    coefficients = polynomial_in(top if signs_of(bottom, region) == POSITIVE else top * bottom, x, region)
    if coefficients is None:
        return FALSE if at_infinity else Compare(substitute(expr, {x: S.Zero}), ">")
    ordered = [c for c in (coefficients if at_infinity else coefficients[::-1]) if c != 0][:3]
    return any_of(
        all_of([*(Compare(c, "=") for c in ordered[:k]), Compare(ordered[k], ">")]) for k in range(len(ordered))
    )


def admissible_roots(
    model: Model, at: str, reduced: Reduction, wanted: list[Condition], argument: Argument
) -> list[Condition]:
    """The conditions on the pivot under which a root of the reduced equation is an equilibrium as wanted."""
    point = equilibrium(model, at)
    values = {
        s: normal(value, model.region) for s, value in reduced.coordinates.items() if s in point.coordinates.values()
    }
    root = model.region.where(Compare(reduced.equation, "="))
    equations = [substituted(c, values) for c in point.conditions if isinstance(c, Compare) and c.operator == "="]
    shows = argument.shows_where_defined  # the poles are among the conditions
    if not all(shows(model.region, c, Effort.QUICK) or shows(root, c) for c in equations):
        raise UnprovedError("the reduced equation was not proved sufficient")
    defined = [Compare(value.as_numer_denom()[1], "!=") for value in values.values()]
    conditions = [
        *defined,
        *(Compare(value, ">") for value in values.values()),
        *(substituted(c, values) for c in wanted),
    ]
    return [
        c
        for c in conditions
        if not (isinstance(c, Compare) and c.left != reduced.pivot and signs_of(c.difference, model.region) <= c.signs)
    ]


def _by_formula(reduced: Reduction, admissible: list[Condition], region: Region, argument: Argument) -> list[Condition]:
    if not (found := roots(reduced.coefficients)) or reduced.coefficients is None:
        raise UnprovedError(f"the equation for ${latex(reduced.pivot)}$ was not proved to have an admissible root")
    a, *rest = reduced.coefficients
    real = [Compare(rest[0] ** 2 - 4 * a * rest[1], ">=")] if len(rest) == 2 else []
    # These come first, since the last goal says nothing where it is undefined.
    argument.needs(
        region, all_of([Compare(a, "!="), *real]), f"the equation for ${latex(reduced.pivot)}$ may have no root"
    )
    each = [all_of(substituted(c, {reduced.pivot: root}) for c in admissible) for root in found]
    poles = [
        substituted(c, {reduced.pivot: root})
        for c in admissible
        for root in found
        if isinstance(c, Compare) and c.operator == "!="
    ]
    argument.needs(region, all_of(poles), "a coordinate may have a pole")
    argument.certificate.append(
        f"the equation for ${latex(reduced.pivot)}$ has a root in closed form that makes every coordinate positive"
    )
    return [next((one for one in each[:-1] if proves(region, one, Effort.QUICK)), any_of(each))]


def _by_sign_change(
    reduced: Reduction, admissible: list[Condition], region: Region, argument: Argument
) -> list[Condition]:
    """The equation changes sign between 0 and the first place where a coordinate stops being positive."""
    x, equation, failure = reduced.pivot, reduced.equation, "the reduced equation was not proved to change sign"
    bounds = [c for one in admissible for c in comparisons(one)]
    if (
        len(reduced.coefficients or ()) == 2
        or all_of(bounds) != all_of(admissible)
        or any(c.operator == "=" for c in bounds)
    ):
        raise UnprovedError(failure)
    argument.needs(region, all_of(c for c in bounds if c.operator == "!="), "a coordinate may have a pole")
    positive = [c.difference * max(c.signs, key=abs) for c in bounds if c.operator != "!=" and c.left != x]
    positive += [c.difference * max(c.signs, key=abs) for c in bounds if c.left == x and c.right != 0]
    sign = 1 if argument.shows(region, _eventually(equation, x, region, False)) else -1
    for value in positive:
        end = [*(Compare(other, ">=") for other in positive), Compare(value, "=")]
        goal = Compare(sign * equation, "<")
        if not argument.shows(replace(region, hypotheses=()).where(*end), goal, Effort.QUICK):
            argument.needs(region.where(*end), goal, failure)
    argument.cites(
        INTERMEDIATE_VALUE,
        f"the equation for ${latex(x)}$ changes sign on an interval where every coordinate is positive",
    )
    ends = any_of(_eventually(-value, x, region, True) for value in (sign * equation, *positive))
    return [*(_eventually(value, x, region, False) for value in (sign * equation, *positive)), ends]
