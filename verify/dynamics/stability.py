"""Local stability: the Routh-Hurwitz conditions block by block, and the centre manifold at R_0 = 1."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import islice

from sympy import Expr, S

from verify.algebra import matrices
from verify.algebra.calculus import partial, size, substitute
from verify.algebra.checker import Open, Outcome, Proved, Refuted, refutation
from verify.algebra.conditions import Compare, Obligation, Region, all_of, any_of
from verify.algebra.decide import Effort, decide, proves
from verify.algebra.numbers import Point, approximate
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import polynomial_in
from verify.dynamics.analysis import Analysis
from verify.dynamics.argument import Argument, Conclusion, Theorem, UnprovedError, undecided
from verify.dynamics.elimination import roots
from verify.dynamics.equilibria import disease_free
from verify.dynamics.flows import conserved, constraints
from verify.dynamics.force import slope_at_threshold
from verify.dynamics.hypotheses import (
    continuous,
    lipschitz_on,
    regularity,
    smooth_at_disease_free,
    smooth_at_equilibrium,
)
from verify.dynamics.model import DISEASE_FREE, Model, UndeterminedError
from verify.dynamics.nextgeneration import (
    critical_block,
    default_split,
    other_splits,
    transmission_parameter,
    unlisted_carriers,
)
from verify.dynamics.space import StateSpace
from verify.dynamics.spectrum import irreducible_factors

ROUTH_HURWITZ = Theorem("the Routh-Hurwitz criterion, in the form of Liénard and Chipart", (smooth_at_equilibrium,))
NEXT_GENERATION = Theorem(
    "the threshold property of $R_0$ (van den Driessche and Watmough 2002)", (smooth_at_disease_free,)
)
CENTRE_MANIFOLD = Theorem(
    "the centre manifold theorem (van den Driessche and Watmough 2002; Castillo-Chavez and Song 2004)",
    (smooth_at_disease_free,),
)
ON_A_BORDER = Theorem(
    "the stability of a continuous planar flow whose two pieces are stable (Freire, Ponce, Rodrigo and Torres 1998)",
    (continuous,),
)
ON_THE_AXIS = "an eigenvalue can lie on the imaginary axis, where the Jacobian does not decide"


@dataclass(frozen=True)
class Criterion:
    """All of `margins` positive: every eigenvalue has a negative real part. One negative: one has a positive one."""

    margins: tuple[Expr, ...]
    radius: Expr | None  # R_0, if the first margin is 1 - R_0
    remarks: tuple[str, ...] = ()


def margins_of(matrix: matrices.Rows, region: Region) -> list[Expr]:
    """The Hurwitz quantities of each factor of each block."""
    return [
        margin
        for indices in matrices.components(matrix)
        for factor in irreducible_factors(matrices.characteristic(matrices.block(matrix, indices)), region)
        for margin in matrices.hurwitz_quantities(factor)
    ]


@lru_cache(maxsize=128)
def criterion(model: Model, at: str, region: Region) -> Criterion:
    """The test by eigenvalues, which means something only where the equations are smooth: see `smooth_part`."""
    space, jacobian = StateSpace(model, region, at), Analysis(model).jacobian(at)
    remarks = ("stability is meant among solutions with the same constant total",) * bool(constraints(model))
    split = default_split(model) if at == DISEASE_FREE and not unlisted_carriers(model) else None
    if split and split.admissible and all(Argument(space).shows_where_defined(region, c) for c in split.requirements):
        rest = margins_of(space.along(jacobian, model.uninfected), model.region)
        return Criterion((1 - split.radius, *rest), split.radius, remarks)
    return Criterion(tuple(margins_of(space.along(jacobian, model.states), model.region)), None, remarks)


def smooth_part(model: Model, at: str, region: Region) -> Region:
    """The part of a region in which the Jacobian at the equilibrium describes the flow near it."""
    space = StateSpace(model, region, at)
    return region.where(*regularity(space, Argument(space)))


def described(model: Model, at: str, state: str, point: Point) -> str:
    return f"{'the' if at == DISEASE_FREE else 'this'} {at} equilibrium is {state}{_rightmost(model, at, point)}"


def _rightmost(model: Model, at: str, point: Point) -> str:
    """The rightmost eigenvalue, for the reader. It is computed in floating point and decides nothing."""
    import numpy as np

    whole = dict.fromkeys(model.parameters, S.One) | dict(point)
    matrix = np.array([[approximate(entry, whole) for entry in row] for row in Analysis(model).jacobian(at)])
    if not np.isfinite(matrix).all():
        return ""
    top = max(np.linalg.eigvals(matrix), key=lambda value: value.real)
    real, imaginary = (np.format_float_positional(x, 3, False, False, "-") for x in (top.real, abs(top.imag)))
    return (
        rf" (the rightmost eigenvalues are about ${real} \pm {imaginary} i$)"
        if abs(top.imag) > 1e-9
        else f" (the rightmost eigenvalue is about ${real}$)"
    )


def local_stability(model: Model, at: str, region: Region, stable: bool, effort: Effort) -> Conclusion:
    """Whether the equilibrium is asymptotically stable (or else unstable) throughout the region."""
    try:
        return _local_stability(StateSpace(model, region, at), stable, effort)
    except UnprovedError as error:
        return undecided(str(error))


def _local_stability(space: StateSpace, stable: bool, effort: Effort) -> Conclusion:
    model, at, region = space.model, space.at, space.region
    test, inside = criterion(model, at, region), smooth_part(model, at, region)
    if by_threshold := _by_threshold(space, test, stable):
        return by_threshold
    join, strict, weak = (all_of, ">", ">=") if stable else (any_of, "<", "<=")
    sufficient, necessary = (
        Obligation(inside, join(Compare(m, sign) for m in sorted(test.margins, key=size))) for sign in (strict, weak)
    )
    outcome = decide(sufficient, effort)
    if isinstance(outcome, Proved):
        argument = Argument(space, [outcome], list(test.remarks))
        if test.radius is not None:
            argument.cites(NEXT_GENERATION)
        argument.cites(ROUTH_HURWITZ, on=space.within(inside) if stable and _across_border(argument) else space)
        return argument.concluded("linearisation")
    if isinstance(outcome, Refuted):
        outcome = _refuting(necessary, outcome, effort)
    if isinstance(outcome, Refuted):
        state = "unstable" if stable else "locally asymptotically stable"
        return Conclusion(
            outcome,
            described(model, at, state, outcome.near or outcome.point),
            test.remarks,
            (necessary,),
        )
    if isinstance(outcome, Proved) and test.radius is not None:
        return _on_centre_manifold(space, test, stable, effort)
    if isinstance(outcome, Proved):
        return undecided(ON_THE_AXIS)
    return Conclusion(outcome)


def _refuting(obligation: Obligation, found: Refuted, effort: Effort) -> Outcome:
    """Decides a weaker goal, at which the counterexample to the stronger one is tried first."""
    return (None if found.near else refutation(obligation, found.point, found.method)) or decide(obligation, effort)


def _across_border(argument: Argument) -> bool:
    """Whether an equilibrium on the border of two regimes was proved stable. In the plane it is if both are."""
    space = argument.space
    model, found = space.model, space.model.borders(space.model.rates)
    if len(found) != 1 or len(model.states) > 2 or 0 in space.point.coordinates.values():
        return False
    border = space.point.of(found[0])
    if argument.shows(space.region, Compare(border, "!=")):
        return False
    meeting = space.region.where(Compare(border, "="))
    for smooth, _ in model.regimes():
        lipschitz_on(model, smooth.rates, space.within(space.parameters).interior, argument)
        jacobian = matrices.rows_of([[space.point.of(entry) for entry in row] for row in smooth.jacobian])
        margins = margins_of(space.along(jacobian, model.states), model.region)
        failure = "it holds inside each regime, but on the border of two it was not proved that both are stable"
        argument.needs(meeting, all_of(Compare(margin, ">") for margin in margins), failure)
    argument.cites(ON_A_BORDER)
    return True


def _by_threshold(space: StateSpace, test: Criterion, stable: bool) -> Conclusion | None:
    """The usual case, in which R_0 is on one side of 1, taken margin by margin since R_0 may be a long formula."""
    if test.radius is None:
        return None
    argument = Argument(space, certificate=list(test.remarks))
    goals = [Compare(margin, ">") for margin in test.margins] if stable else [Compare(test.margins[0], "<")]
    if not all(argument.shows_where_defined(space.region, goal, Effort.QUICK) for goal in goals[1:]):
        return None
    if not argument.shows_where_defined(space.region, goals[0], Effort.QUICK) and not _by_other_split(stable, argument):
        return None
    argument.cites(NEXT_GENERATION)
    argument.cites(ROUTH_HURWITZ)
    return argument.concluded("linearisation")


def _by_other_split(stable: bool, argument: Argument) -> bool:
    """The paper's R_0 may count one more inflow as new, such as infected births. It has the same threshold."""
    model, region = argument.space.model, argument.space.region
    counted = default_split(model).inflows
    rows = {one.row for one in counted}
    for split in (split for split in islice(other_splits(model), 12) if split.inflows > counted):
        if len(split.inflows) > len(counted) + 1 or {one.row for one in split.inflows} != rows:
            continue
        with suppress(UndeterminedError, TooLargeError):
            if split.admissible and all(argument.shows(region, one, Effort.QUICK) for one in split.requirements):
                side = Compare(split.radius, "<" if stable else ">", S.One)
                if argument.shows_where_defined(region, side, Effort.QUICK):
                    return True
    return False


def _on_centre_manifold(space: StateSpace, test: Criterion, stable: bool, effort: Effort) -> Conclusion:
    """The region reaches R_0 = 1, where the flow on the centre manifold decides."""
    model, region, argument = space.model, space.region, Argument(space)
    others = [Compare(margin, ">") for margin in test.margins[1:] if stable]
    if not argument.shows_where_defined(region, all_of([Compare(test.margins[0], ">=" if stable else "<="), *others])):
        return undecided(ON_THE_AXIS)
    try:
        found = bifurcation(model, region, stable, effort)
    except UndeterminedError as error:
        return undecided(str(error))
    if found.refuted:
        state = "unstable" if stable else "asymptotically stable among non-negative states"
        return replace(found, reason=f"{found.reason}, so the disease-free equilibrium is {state}")
    if not found.proved:
        return found
    argument.takes(found, "")
    argument.cites(NEXT_GENERATION, "at $R_0 = 1$, stability is meant among non-negative states")
    return argument.concluded("linearisation")


@lru_cache(maxsize=64)
def centre_coefficient(model: Model) -> Expr:
    """Castillo-Chavez and Song's a, where R_0 = 1: negative for a forward bifurcation, positive for a backward one."""
    if (block := critical_block(model)) is None or conserved(model):
        raise UndeterminedError(
            "at $R_0 = 1$ the eigenvalue 0 need not be simple, so the centre manifold is not a curve"
        )
    point, jacobian = disease_free(model), Analysis(model).jacobian(DISEASE_FREE)
    # Without the row of the new infections, both null vectors follow from V alone, and show their signs.
    entry = next(i for i in block if any(default_split(model).f[i][j] != 0 for j in block))
    k = model.states.index(model.infected[entry])
    right, left = matrices.right_null(jacobian, k), matrices.right_null(matrices.transpose(jacobian), k)

    def curvature(row: tuple[Expr, ...]) -> Expr:
        return matrices.dot(
            right, [matrices.dot([point.of(partial(entry, x)) for entry in row], right) for x in model.states]
        )

    return matrices.dot(
        left, [S.Zero if w is S.Zero else curvature(row) for w, row in zip(left, model.jacobian, strict=True)]
    )


def bifurcation(model: Model, region: Region, forward: bool, effort: Effort) -> Conclusion:
    test = criterion(model, DISEASE_FREE, region)
    if test.radius is None:
        return undecided("F and V were not proved admissible, so $R_0 = 1$ need not be a threshold")
    a, space = (
        centre_coefficient(model),
        StateSpace(model, region.where(Compare(test.radius, "=", S.One)), DISEASE_FREE),
    )
    threshold = smooth_part(model, DISEASE_FREE, space.region)
    if not proves(threshold, all_of(Compare(margin, ">") for margin in test.margins[1:])):
        return undecided("the uninfected states were not proved stable at $R_0 = 1$")
    strict, weak = (Obligation(threshold, Compare(a, sign)) for sign in (("<", "<=") if forward else (">", ">=")))
    if isinstance(decide(strict, Effort.QUICK), Open) and (by_force := _direction_by_force(space, forward)):
        return by_force
    outcome = decide(strict, effort)
    if isinstance(outcome, Proved):
        Argument(space).cites(CENTRE_MANIFOLD)
        cited = (CENTRE_MANIFOLD.name, *outcome.relies_on)
        proof = replace(outcome, methods=("centre manifold", *outcome.methods), relies_on=cited)
        return Conclusion(
            proof,
            certificate=(
                f"at $R_0 = 1$ the centre manifold's quadratic term is {'negative' if forward else 'positive'}",
            ),
        )
    if isinstance(outcome, Refuted):
        outcome = _refuting(weak, outcome, effort)
    if isinstance(outcome, Refuted):
        return Conclusion(
            outcome, f"$R_0 = 1$ and the bifurcation is {'backward' if forward else 'forward'}", (), (weak,)
        )
    return (
        undecided("the quadratic coefficient on the centre manifold can vanish")
        if isinstance(outcome, Proved)
        else Conclusion(outcome)
    )


def _direction_by_force(space: StateSpace, forward: bool) -> Conclusion | None:
    argument = Argument(space)
    with suppress(UndeterminedError, TooLargeError):
        if argument.shows(space.region, Compare(slope_at_threshold(argument), "<" if forward else ">"), Effort.QUICK):
            how = "falls" if forward else "rises"
            argument.cites(
                CENTRE_MANIFOLD, f"at $R_0 = 1$ the gain of a small force of infection {how} with that force"
            )
            return argument.concluded("one equation in the force of infection")
    return None


def at_threshold(model: Model, expr: Expr) -> Expr:
    """An expression with the transmission rate at the value that makes R_0 = 1, if there is such a rate."""
    split, x = default_split(model), transmission_parameter(model)
    radius = (
        split.radius.base
        if split.radius.is_Pow and split.radius.exp.is_Rational and split.radius.exp.p == 1
        else split.radius
    )
    found = roots(polynomial_in(radius - 1, x, model.region)) if x is not None else []
    return substitute(expr, {x: found[0]}) if len(found) == 1 else expr
