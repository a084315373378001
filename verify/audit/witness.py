"""Whether a theorem does fail at a witness. Only a clear objection counts: what numerics cannot tell passes."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from sympy import Basic, Eq, Expr, Rel, Symbol

from verify.audit.flow import STEP, Flow, State
from verify.audit.values import NoValueError, Number, value

MAX_SEARCHED = 20  # states, in a search for equilibria
Objections = Iterator[str]


@dataclass(frozen=True)
class Case:
    """A statement on a model, and the point that is said to refute it."""

    statement: str  # a key of CHECKS
    rates: Mapping[Symbol, Expr]
    parameters: Sequence[Symbol]
    infected: Sequence[Symbol]
    hypotheses: Sequence[Basic]  # on the parameters, and on the equilibrium as X_star
    assumed: Sequence[Basic]  # of the states
    witness: Mapping[Symbol, Expr]  # with an equilibrium as X_star, and a second as X_star_star
    absent: Sequence[Symbol] | None  # the states that are 0 at the equilibrium meant; None for the disease-free one
    disease_free: Sequence[Expr] | None = None
    fixed_totals: bool = False  # a constant total has the size that it has at the disease-free point
    bounds: Sequence[Rel] = ()  # of an invariant region

    @cached_property
    def values(self) -> dict[Symbol, Number]:
        return {name: value(exact, {}) for name, exact in self.witness.items()}

    @cached_property
    def flow(self) -> Flow:
        if not self.values.keys() >= set(self.parameters):
            raise NoValueError
        levels = tuple(one.lhs - one.rhs for one in self.assumed if isinstance(one, Eq))
        return Flow(tuple(self.rates), tuple(self.rates.values()), {x: self.values[x] for x in self.parameters}, levels)

    def named(self, suffix: str) -> State | None:
        """The witness's point with this suffix. It need not give the states that are 0."""
        names = {y: Symbol(y.name + suffix) for y in self.rates}
        missing = {y for y, name in names.items() if name not in self.values}
        if len(missing) == len(names) or (missing and not missing <= self.flow.emptying(self.absent or ())):
            return None
        return [self.values.get(name, 0) for name in names.values()]

    @cached_property
    def free(self) -> State | None:
        with suppress(NoValueError):
            return None if self.disease_free is None else [value(one, self.values) for one in self.disease_free]
        return None

    @property
    def meant(self) -> State | None:
        return self.free if self.absent is None else self.named("_star")

    def fails(self, conditions: Sequence[Basic], more: Mapping[Symbol, Number] | None = None) -> bool:
        for condition in conditions:
            with suppress(NoValueError):
                if not value(condition, {**self.values, **(more or {})}):
                    return True
        return False


def objection(case: Case) -> str | None:
    """In prose, why the witness is no counterexample."""
    with suppress(NoValueError):
        if case.fails(case.hypotheses):
            return "the witness does not satisfy the hypotheses"
        return next(CHECKS[case.statement](case), None) if case.statement in CHECKS else None
    return None


def _is_equilibrium(case: Case, x: State) -> Objections:
    if min(x) < -1e-60 or not case.flow.rests_at(x):
        yield "the point given is no non-negative equilibrium"
    if case.absent is not None and case.fails([one for one in case.assumed if isinstance(one, Eq)], case.flow.at(x)):
        yield "the equilibrium lies outside the states that are assumed"


def _has_infection(case: Case, x: State) -> bool:
    return any(case.flow.at(x)[y] > 1e-60 for y in case.infected)


def _none(case: Case) -> Objections:
    if x := case.named("_star"):
        yield from _is_equilibrium(case, x)
        if not _has_infection(case, x):
            yield "the equilibrium is free of infection"


def _some(case: Case) -> Objections:
    flow = case.flow
    if len(case.rates) > MAX_SEARCHED or (case.fixed_totals and case.free is None):
        return
    strict = [one for one in case.assumed if not isinstance(one, Eq)]
    for x in flow.equilibria(flow.emptying(case.absent or ()), case.free if case.fixed_totals else None):
        # Rounding could move it across a bound, so it must keep the bounds a little to either side.
        near = [flow.at([one * scale for one in x]) for scale in (1 - 1e-7, 1 + 1e-7)]
        points = [point | {Symbol(f"{y.name}_star"): point[y] for y in case.rates} for point in near]
        if _has_infection(case, x) and not any(case.fails([*case.hypotheses, *strict], point) for point in points):
            shown = ", ".join(f"{one:.4g}" for one in x)
            yield f"there is an equilibrium near ({shown})"


def _one(case: Case) -> Objections:
    first, second = case.named("_star"), case.named("_star_star")
    if first and second:
        yield from (said for x in (first, second) for said in _is_equilibrium(case, x))
        if _coincide(first, second):
            yield "the two equilibria are one"
    elif not any(name.name.endswith("_star") for name in case.values):
        yield from _some(case)


def _coincide(first: State, second: State) -> bool:
    return all(abs(a - b) <= 1e-50 * (abs(a) + abs(b) + 1e-20) for a, b in zip(first, second, strict=True))


def _growth(case: Case, x: State) -> int:
    """At R_0 = 1 the centre manifold decides."""
    growth = case.flow.growth(x)
    return growth or (0 if _has_infection(case, x) else case.flow.bending(x, case.infected))


def _local(case: Case, claimed: int) -> Objections:
    if x := case.meant:
        yield from _is_equilibrium(case, x)
        if not case.flow.is_smooth_at(x):
            yield "the equations are not smooth at the equilibrium, so its eigenvalues show nothing"
        if _growth(case, x) == claimed:
            yield f"the equilibrium is {'unstable' if claimed > 0 else 'locally stable'}"


def _global(case: Case) -> Objections:
    x, others = case.meant, [point for suffix in ("_star", "_star_star") if (point := case.named(suffix))]
    yield from (said for point in others for said in _is_equilibrium(case, point))
    if x is None or any(not _coincide(x, point) for point in others):
        return
    if not others and any(name.name.endswith("_star") for name in case.values):
        return  # a rival that is only enclosed
    if case.absent is not None:
        elsewhere = any(case.flow.at(x)[y] != 0 for y in case.absent)
        if elsewhere or (case.free and case.flow.rests_at(case.free) and case.flow.growth(case.free) <= 0):
            return
    yield from (f"{said}, and no other attractor is given" for said in _local(case, -1))


def _bifurcation(case: Case, claimed: int) -> Objections:
    if case.free:
        yield from _is_equilibrium(replace(case, absent=None), case.free)
        if case.flow.growth(case.free):
            yield "the disease-free equilibrium is not at its threshold"
        if case.flow.bending(case.free, case.infected) == claimed:
            yield f"the bifurcation is {'backward' if claimed > 0 else 'forward'}"


def _invariant(case: Case) -> Objections:
    if x := case.named(""):
        closed = [Rel(one.lhs, one.rhs, one.rel_op[0] + "=", evaluate=False) for one in case.bounds]
        if min(x) < 0 or case.fails(closed):
            yield "the point lies outside the region"
        moved = [a + STEP * b for a, b in zip(x, case.flow.precise(case.flow.rates, x), strict=True)]
        if min(moved) >= 0 and not case.fails(closed, case.flow.at(moved)):
            yield "the solution does not leave the region there"


CHECKS: dict[str, Callable[[Case], Objections]] = {
    "none": _none,
    "at least one": _some,
    "exactly one": _one,
    "locally stable": lambda case: _local(case, -1),
    "unstable": lambda case: _local(case, 1),
    "globally stable": _global,
    "forward": lambda case: _bifurcation(case, -1),
    "backward": lambda case: _bifurcation(case, 1),
    "invariant": _invariant,
}
