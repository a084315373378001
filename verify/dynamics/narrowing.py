"""Hypotheses that change the state space itself: b = d frees the disease-free point, and v = 0 empties a class."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import lru_cache
from itertools import islice, product

from sympy import Expr, Mul, S, Symbol

from verify.algebra.calculus import size, substitute, symbols_of
from verify.algebra.checker import Proved
from verify.algebra.conditions import Compare, Condition, Region, all_of, mentioned, negation, sides, substituted
from verify.algebra.decide import Effort, find_point, joined
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import normal
from verify.algebra.signs import evident_signs, signs_of
from verify.dynamics.argument import Conclusion, undecided
from verify.dynamics.equilibria import disease_free, equilibrium
from verify.dynamics.flows import by_shape, constraints, empty_classes
from verify.dynamics.model import ENDEMIC, Model, UndeterminedError
from verify.dynamics.nextgeneration import infected_block, inflows
from verify.dynamics.space import StateSpace
from verify.notation.writing import latex

LONGEST = 60  # nodes; a longer hypothesis is a threshold, and no statement on the model's structure
MAX_PARTS = 16
IDLE = "idle"
FAULTS = (UndeterminedError, TooLargeError, ArithmeticError)


def assuming(model: Model, hypotheses: Sequence[Condition]) -> Model:
    return replace(model, assumptions=tuple(dict.fromkeys((*model.assumptions, *hypotheses))))


@lru_cache(maxsize=256)
def narrowed(model: Model, hypotheses: tuple[Condition, ...]) -> Model:
    """The model with those of a claim's hypotheses as assumptions that change what is worked out from it.

    The others are left to the claim's region, so that most claims share one model and all that is known of it.
    """

    def is_structural(one: Condition) -> bool:
        on_states = not mentioned(one).isdisjoint(model.states)
        known = mentioned(one) <= {*model.parameters, *model.states} and sum(map(size, sides(one))) < LONGEST
        return known and (not on_states or len(constraints(assuming(model, [one]))) > len(constraints(model)))

    kept = [one for one in hypotheses if is_structural(one)]
    if not kept or _alike(model, whole := assuming(model, kept)):
        return model
    for one in list(kept):
        fewer = [other for other in kept if other != one]
        kept = fewer if _alike(assuming(model, fewer), whole) else kept
    return assuming(model, kept)


def _alike(model: Model, other: Model) -> bool:
    features: list[Callable[[Model], object]] = [
        constraints,
        empty_classes,
        lambda one: disease_free(one).coordinates,
        infected_block,
        inflows,
    ]
    return all(_outcome(feature, model) == _outcome(feature, other) for feature in features)


def _outcome(feature: Callable[[Model], object], model: Model) -> object:
    with suppress(*FAULTS):
        return feature(model)
    return None


def in_parts(model: Model, region: Region, at: str, argue: Callable[[Model, Region], Conclusion]) -> Conclusion:
    """Argues on each part of a region in which the same classes are empty at the equilibrium."""
    found = _in_parts(model, region, at, argue)
    for x in _idle(model) if found.proved else ():
        resting = replace(model, boundaries=((IDLE, (x, *dict(model.boundaries).get(at, ()))),))
        special, part = _without_empty(resting, region, IDLE)
        if not isinstance(find_point(StateSpace(special, part, IDLE).resting, Effort.PROOF), Proved):
            return undecided(
                f"${latex(x)}$ is filled in some regimes only; name the equilibrium without it in `equilibria`"
            )
    return found


def _idle(model: Model) -> Iterator[Symbol]:
    """The classes whose inflow stops in some regime, as that of max(0, I - c) does."""
    if model.borders(model.rates):
        empty = {x for smooth, _ in islice(model.regimes(), 8) for x in empty_classes(smooth)}
        yield from (x for x in model.states if x in empty and x not in empty_classes(model))


def _in_parts(model: Model, region: Region, at: str, argue: Callable[[Model, Region], Conclusion]) -> Conclusion:
    found = list(islice(_parts(model, region, at), MAX_PARTS + 1))
    if len(found) < 2:
        return argue(*(found[0] if found else (model, region)))
    conclusions = [undecided("too many classes may be empty; say which with `assume`")] * (len(found) > MAX_PARTS)
    for part in found[:MAX_PARTS]:
        try:
            conclusions.append(argue(*part))
        except UndeterminedError as error:
            conclusions.append(undecided(str(error)))
        if conclusions[-1].refuted:
            return conclusions[-1]
        if not conclusions[-1].proved and isinstance(nowhere := find_point(part[1], Effort.PROOF), Proved):
            conclusions[-1] = Conclusion(nowhere)
    if unproved := next((one for one in conclusions if not one.proved), None):
        return unproved
    return Conclusion(
        joined(one.outcome for one in conclusions if isinstance(one.outcome, Proved)),
        certificate=tuple(dict.fromkeys(remark for one in conclusions for remark in one.certificate)),
        used_hint=any(one.used_hint for one in conclusions),
    )


def _parts(model: Model, region: Region, at: str) -> Iterator[tuple[Model, Region]]:
    absent = () if at == ENDEMIC else dict(model.boundaries)[at]
    space, faces = StateSpace(model, region), []
    for face in _faces(model):
        special = assuming(model, face)
        if empty_classes(special, absent) != empty_classes(model, absent) and _may_hold(space, all_of(face)):
            faces.append(face)
    if not faces or _may_hold(space, *(negation(all_of(face)) for face in faces)):
        yield _without_empty(model, region.where(*(negation(all_of(face)) for face in faces)), at)
    for k, face in enumerate(faces):
        part = region.where(*face, *(negation(all_of(earlier)) for earlier in faces[:k]))
        ties = assuming(replace(model, assumptions=()), face).ties
        special = assuming(model.with_rates({x: substitute(rate, ties) for x, rate in model.rate.items()}), face)
        yield from _parts(special, part, at)


def _may_hold(space: StateSpace, *conditions: Condition) -> bool:
    doubtful = [c for c in space.granted(space.parameters) if mentioned(c) & mentioned(*conditions)]
    regions = dict.fromkeys([space.parameters.lightened(), space.parameters])
    return not any(isinstance(find_point(r.where(*conditions, *doubtful), Effort.QUICK), Proved) for r in regions)


def _without_empty(model: Model, region: Region, at: str) -> tuple[Model, Region]:
    """With 0 for each rate that is 0, and for the coordinate of each empty class."""
    zero = {x: value for x, value in model.ties.items() if value == 0}
    model = model.with_rates({x: substitute(rate, zero) for x, rate in model.rate.items()})
    empty = {model.stars[x]: S.Zero for x, value in equilibrium(model, at).coordinates.items() if value == 0}
    return model, replace(region, hypotheses=()).where(*(substituted(h, empty) for h in region.hypotheses))


@lru_cache(maxsize=64)
def _faces(model: Model) -> list[tuple[Compare, ...]]:
    """The conditions on the parameters under which one inflow of a class stops, or all of them, or its own growth."""
    found: list[tuple[Expr, ...]] = []
    stunted = []
    for x, rate in model.rate.items():
        terms = by_shape(model.inside(rate), frozenset(model.states)).items()
        gains = [
            c for shape, c in terms if shape != x and 1 in evident_signs(c, model.region) and not model.vanishes(c)
        ]
        stunted += [(Compare(c, "<="),) for shape, c in terms if shape == x and 1 in signs_of(c, model.region)]
        each = [_vanishing_factors(model, c) for c in gains]
        found += [(factor,) for factors in each for factor in factors]
        found += islice(product(*each), 8) if len(each) > 1 else ()
    faces = (tuple(Compare(factor, "=") for factor in dict.fromkeys(factors)) for factors in found)
    return sorted(dict.fromkeys([*faces, *stunted]), key=len)


def _vanishing_factors(model: Model, coefficient: Expr) -> list[Expr]:
    if 0 not in evident_signs(coefficient, model.region):
        return []
    factors = (f.as_base_exp()[0] for f in Mul.make_args(normal(coefficient, model.region).as_numer_denom()[0]))
    return [factor for factor in factors if symbols_of(factor) and 0 in signs_of(factor, model.region)]
