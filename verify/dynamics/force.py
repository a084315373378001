"""The equilibrium equations as one equation in the force of infection.

With each force held at a value, the rates are linear, and fix the states. These must give that value back.
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

from sympy import Expr, Mul, S, Symbol

from verify.algebra import matrices
from verify.algebra.building import add, divide, minus, multiply, subtract
from verify.algebra.calculus import UndefinedError, partial, substitute, symbols_of
from verify.algebra.conditions import ANY_SIGN, FALSE, OPERATORS, Compare, Region, Signs, all_of, definedness
from verify.algebra.decide import Effort
from verify.algebra.polynomials import TooLargeError
from verify.algebra.ring import is_rational, normal, polynomial_in
from verify.dynamics.argument import Argument, Theorem, UnprovedError
from verify.dynamics.flows import by_shape
from verify.dynamics.model import Model

DESCARTES = Theorem("Descartes' rule of signs", ())
FORCE = Symbol("force", finite=True)
NO_EQUATION = "the equilibrium equations were not reduced to one in the force of infection"
MAX_STATES = 14


@dataclass(frozen=True)
class Feedback:
    forces: tuple[Expr, ...]  # as functions of the states; the first is FORCE
    determinants: tuple[Expr, ...]  # of the linear system, in symbols for the forces
    gain: Expr  # the force that the states give back, over FORCE; so it is 1 at an endemic equilibrium
    moved: tuple[Expr, ...]  # what a unit of FORCE adds to each infected rate


@lru_cache(maxsize=64)
def feedback(model: Model) -> Feedback | None:
    if len(model.states) > MAX_STATES or not all(map(is_rational, model.rates)):
        return None
    try:
        return _feedback(model)
    except (TooLargeError, UndefinedError):
        return None


def _feedback(model: Model) -> Feedback | None:
    terms = {x: by_shape(rate, frozenset(model.states)) for x, rate in model.rate.items()}
    forces: dict[Symbol, dict[Expr, Expr]] = {}
    for source in (*model.uninfected, *model.infected):
        losses = {
            divide(shape, source): minus(c)
            for shape, c in terms[source].items()
            if shape != source and source in Mul.make_args(shape) and c.could_extract_minus_sign()
        }
        if losses and not any(_extract(model, terms, source, symbol, force) for symbol, force in forces.items()):
            symbol = Symbol(f"force_{len(forces)}", finite=True) if forces else FORCE
            forces[symbol] = losses
            _extract(model, terms, source, symbol, losses)
    if not 0 < len(forces) < 3 or any(shape.args for own in terms.values() for shape in own):
        return None
    matrix = matrices.rows_of([[own.get(y, S.Zero) for y in model.states] for own in terms.values()])
    solution = matrices.solve(matrix, [minus(own.get(S.One, S.Zero)) for own in terms.values()])
    values = dict(zip(model.states, solution, strict=True))
    written = {symbol: add(*(multiply(c, shape) for shape, c in force.items())) for symbol, force in forces.items()}
    given = {symbol: substitute(force, values) for symbol, force in written.items()}
    gain = given.pop(FORCE)
    for symbol, value in given.items():  # the force on the vectors follows from that on the hosts
        if symbol in symbols_of(value) and symbol in symbols_of(value := normal(value, model.region)):
            return None
        gain = substitute(gain, {symbol: value})
    blocks = (matrices.block(matrix, indices) for indices in matrices.components(matrix))
    moved = (add(*(multiply(partial(c, FORCE), shape) for shape, c in terms[x].items())) for x in model.infected)
    return Feedback(
        tuple(written.values()), tuple(map(matrices.determinant, blocks)), divide(gain, FORCE), tuple(moved)
    )


def _extract(
    model: Model, terms: dict[Symbol, dict[Expr, Expr]], source: Symbol, symbol: Symbol, force: dict[Expr, Expr]
) -> bool:
    """Writes each flow of a multiple of force * source as linear in the source, if the source has such a flow."""
    first, found = next(iter(force)), False
    for x in (source, *(x for x in terms if x != source)):
        own = terms[x]
        share = divide(own.get(multiply(first, source), S.Zero), force[first])
        flows = {multiply(shape, source): multiply(share, c) for shape, c in force.items()}
        if share is not S.Zero and all(model.vanishes(subtract(own.get(s, S.Zero), c)) for s, c in flows.items()):
            for shape in flows:
                own.pop(shape, None)
            own[source], found = add(own.get(source, S.Zero), multiply(normal(share, model.region), symbol)), True
        if not found:
            return False
    return True


def one_root(argument: Argument) -> None:
    """That there is at most one endemic equilibrium: the gain falls, or its equation has one change of sign."""
    space = argument.space
    if (found := feedback(space.model)) is None:
        raise UnprovedError(NO_EQUATION)
    region = space.parameters
    regular = [
        *(Compare(space.point.of(f), ">") for f in found.forces),
        *(Compare(d, "!=") for d in found.determinants),
    ]
    if not argument.shows(region, all_of(regular), Effort.QUICK):
        raise UnprovedError(NO_EQUATION)
    poles = [c for c in definedness(Compare(found.gain, ">")) if c.left != FORCE]
    falls = all_of([Compare(partial(found.gain, FORCE), "<"), *poles])
    if argument.shows(region.lightened(), falls, Effort.QUICK):
        argument.certificate.append("the equation for the force of infection is monotone")
        return
    try:
        top = normal(found.gain - 1, space.model.region).as_numer_denom()[0]
        coefficients = [c for c in polynomial_in(top, FORCE, space.model.region) or () if c != 0]
    except TooLargeError:
        raise UnprovedError(NO_EQUATION) from None
    _one_change_of_sign(coefficients, region, argument)
    argument.cites(DESCARTES, "the polynomial for the force of infection has at most one change of sign")


def _one_change_of_sign(coefficients: list[Expr], region: Region, argument: Argument) -> None:
    failure = "the polynomial for the force of infection may have two positive roots"
    signs = [_signs(c, region, argument) for c in coefficients]
    if len(coefficients) > 6 or all(0 in own for own in signs):
        raise UnprovedError(failure)
    for chosen in combinations(range(len(signs)), 3):
        for pattern in ((1, -1, 1), (-1, 1, -1)):
            if all(sign in signs[k] for k, sign in zip(chosen, pattern, strict=True)):
                alternate = (Compare(sign * coefficients[k], ">") for k, sign in zip(chosen, pattern, strict=True))
                if not argument.shows(region.where(*alternate), FALSE, Effort.QUICK):
                    raise UnprovedError(failure)


def _signs(expr: Expr, region: Region, argument: Argument) -> Signs:
    tried = (frozenset(signs) for signs in ({1}, {-1}, {0, 1}, {0, -1}))
    return next((s for s in tried if argument.shows(region, Compare(expr, OPERATORS[s]), Effort.QUICK)), ANY_SIGN)


def slope_at_threshold(argument: Argument) -> Expr:
    """The slope of the gain at no force, where that gain is 1: a positive multiple of Castillo-Chavez and Song's a.

    Along the states that a small force gives, the rates are (gain - 1) * force * moved. The left null vector, which
    is not negative on the infected states, takes a from that.
    """
    space = argument.space
    if (found := feedback(space.model)) is None:
        raise UnprovedError(NO_EQUATION)
    gain, none = normal(found.gain, space.model.region), {FORCE: S.Zero}
    unforced = {x: S.Zero for d in found.determinants for x in symbols_of(d) - set(space.model.parameters)}
    goals = [Compare(substitute(d, unforced), "!=") for d in found.determinants]
    goals += [Compare(space.point.of(force), "=") for force in found.forces]
    goals += [
        *(Compare(space.point.of(flow), ">=") for flow in found.moved),
        Compare(substitute(gain, none), "=", S.One),
    ]
    if not all(argument.shows(space.region, goal, Effort.QUICK) for goal in goals):
        raise UnprovedError(NO_EQUATION)
    return substitute(partial(gain, FORCE), none)
