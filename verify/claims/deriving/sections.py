"""The sections of a derivation."""

from collections.abc import Callable
from contextlib import suppress

from sympy import Add, Expr, Max, Mul, S, Symbol

from verify.algebra import matrices
from verify.algebra.calculus import cases, partial, parts, substitute, symbols_of
from verify.algebra.checker import Proved
from verify.algebra.compact import length
from verify.algebra.conditions import Compare, all_of, to_sympy
from verify.algebra.decide import TOO_LARGE, Effort, find_point
from verify.algebra.numbers import RealRoot
from verify.algebra.polynomials import TooLargeError
from verify.claims.deriving import extended, theorems
from verify.claims.deriving.conventions import Settled, for_equilibria, for_threshold, traps, with_hosts_held
from verify.claims.deriving.lines import Found, Line, Section, Unproved, at_rest, line, listed, matrix_line, short
from verify.dynamics import existence
from verify.dynamics.analysis import Analysis
from verify.dynamics.elimination import roots
from verify.dynamics.endemic import Reduction, balance_form, signed_polynomial
from verify.dynamics.equilibria import disease_free, equilibrium
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError, star
from verify.dynamics.nextgeneration import convention, default_split, infected_block
from verify.dynamics.spectrum import irreducible_factors
from verify.notation.tree import Node
from verify.notation.writing import factored_tree, latex, polynomial_tree, written

LONG = 20  # symbols and signs
FAULTS = (UndeterminedError, TooLargeError, ArithmeticError)


def _disease_free(model: Model) -> Found:
    point = disease_free(model)
    yield from point.notes
    for state in model.states:
        yield line(model, state.name if "^" in state.name else at_rest(state).name, point.of(state))


def _new_infections(model: Model) -> Found:
    yield matrix_line(model, "F", default_split(model).f)
    yield f"rows and columns are {', '.join(f'${latex(x)}$' for x in model.infected)}"


def _transfers(model: Model) -> Found:
    yield matrix_line(model, "V", default_split(model).v)


def _needs_threshold(model: Model) -> None:
    """Raises the reason for which the model has no finite R_0, if there is one."""
    with suppress(UndeterminedError):
        if default_split(model).radius != 0:
            return
    if model.uninfected and all(c == 0 for c in disease_free(model).coordinates.values()):
        raise UndeterminedError("the only disease-free equilibrium is the empty population, so there is no $R_0$")
    if stuck := traps(model):
        block, f = infected_block(model), default_split(model).f
        cycles = (c for c in matrices.components(block) if any(f[i][j] != 0 for i in c for j in c))
        endless = any(model.infected[i] in stuck for cycle in cycles for i in cycle)
        so = "$R_0$ is infinite" if endless else "V has no inverse"
        raise UndeterminedError(f"nobody leaves {listed(stuck)}, so {so}")


def _r0(model: Model) -> Found:
    try:
        _needs_threshold(model)
        split = default_split(model)
        number = line(model, "R_0", split.radius)
    except UndeterminedError as error:
        yield f"not derived: {error}"
        yield from _effective(model)
        return
    yield from _in_terms_of_the_point(model, number)
    yield from convention(model, split)
    if split.radius == 0:
        yield from _effective(model)
    elif any(isinstance(part, RealRoot) for part in parts(split.radius)):
        yield "it has no closed form: rootof(P, -1) is the largest real root of P"


def _in_terms_of_the_point(model: Model, number: Line) -> Found:
    """A long disease-free coordinate keeps its name within R_0."""
    point = disease_free(model).coordinates
    named = [x for x in model.uninfected if length(point[x]) > LONG // 2]
    if named and isinstance(number.value, Expr) and length(number.value) > 3 * LONG:
        with suppress(*FAULTS):
            held = with_hosts_held(model, {x: point[x] for x in model.uninfected if x not in named})
            form = short(held, default_split(held).radius)
            if (
                3 * length(form) < 2 * length(number.value)
                and default_split(held).new_infections == default_split(model).new_infections
            ):
                yield Line(number.label, written(form), number.value)
                yield from (f"${latex(at_rest(x))} = {latex(short(model, point[x]))}$" for x in named)
                return
    yield number


def _effective(model: Model) -> Found:
    """What stands in for R_0 where the susceptibles are not at rest, or at rest only once none is left."""
    with suppress(*FAULTS):
        radius = default_split(with_hosts_held(model, {})).radius
        if held := {at_rest(x): x for x in model.uninfected if at_rest(x) in symbols_of(radius)}:
            yield line(model, "R_t", substitute(radius, held))
            yield f"$R_t$ is the reproduction number at a given size of {listed(held.values())}"


def _jacobian(model: Model) -> Found:
    yield matrix_line(model, "J", model.jacobian)
    settled = for_threshold(model)
    yield matrix_line(settled.model, "J_0", Analysis(settled.model).jacobian(DISEASE_FREE))
    yield from settled.remarks
    yield "$J_0$ is the Jacobian at the disease-free point"


def _charpoly(model: Model) -> Found:
    x = next(x for x in map(Symbol, ("lambda", "xi", "z", "lambda_J")) if x not in (*model.parameters, *model.states))
    factors = [
        one
        for block in Analysis(model).characteristic_factors(DISEASE_FREE)
        for one in irreducible_factors(block, model.region)
    ]
    value = Mul(*(Add(*(c * x**k for k, c in enumerate(reversed(factor)))) for factor in factors))
    yield Line("P", factored_tree([[short(model, c, True) for c in factor] for factor in factors], x), value)
    yield f"this is the characteristic polynomial of $J_0$, in ${latex(x)}$"


def _endemic(model: Model) -> Found:
    for smooth, applies in model.regimes():
        if applies:
            yield Line("", written(all_of(applies)), all_of(applies))
            yield f"the lines after ${latex(all_of(applies))}$ hold in that regime"
        reduced = next(existence.reductions(smooth, ENDEMIC), None)
        if reduced:
            yield from _reduced(model, reduced)
        elif isinstance(
            find_point(smooth.region.where(*equilibrium(smooth, ENDEMIC).conditions), Effort.QUICK), Proved
        ):
            yield "there is no endemic equilibrium"
        else:
            yield "the equilibrium equations were not reduced to one equation in one infected state"


def _reduced(model: Model, reduced: Reduction) -> Found:
    values = {}
    if reduced.coefficients is None:
        yield Line("", written(equation := Compare(short(model, reduced.equation), "=")), equation)
    elif len(reduced.coefficients) == 2:
        values = {reduced.pivot: roots(reduced.coefficients)[0]}
    else:
        coefficients = reduced.coefficients
        with suppress(UndeterminedError):  # with an inflow of infectives there is no R_0 to fix the sign
            coefficients = signed_polynomial(model, reduced)
        tree = polynomial_tree([short(model, c, True) for c in coefficients], reduced.pivot)
        value = Add(*(c * reduced.pivot**k for k, c in enumerate(reversed(coefficients))))
        yield Line("", Node("relation", "=", (tree, Node("number", "0"))), Compare(value, "="))
    closed = {x: substitute(c, values) for x, c in reduced.coordinates.items() if values or x != reduced.pivot}
    forms = {x: short(model, value, True) for x, value in closed.items()}
    # A long coordinate is given as its own equation gives it, in terms of those that are settled before it.
    settled = {reduced.pivot, *(x for x, form in forms.items() if length(form) <= LONG)}
    balances = {star(x): form for x in model.states if (form := balance_form(model, x, ENDEMIC)) is not None}
    stars = frozenset(model.stars.values())
    while ready := [
        x for x in forms if x not in settled and x in balances and symbols_of(balances[x]) & stars <= settled
    ]:
        forms |= {x: min(forms[x], short(model, balances[x]), key=length) for x in ready}
        settled.update(ready)
    for x, form in forms.items():
        if x not in settled:
            form = min(form, short(model, reduced.coordinates[x]), key=length)
        yield Line(x.name, written(form), short(model, closed[x]))


def _sensitivity(model: Model) -> Found:
    radius = default_split(model).radius
    if radius == 0 or any(isinstance(part, RealRoot) for part in parts(radius)):
        raise UndeterminedError("$R_0$ is 0, or has no closed form")
    numbers = radius.args if isinstance(radius, Max) else [radius]
    for x in (x for x in model.parameters if x in symbols_of(radius)):
        indices = [short(model, partial(number, x) * x / number) for number in numbers]
        largest = (to_sympy(Compare(number, ">=", radius)) for number in numbers[:-1])
        index = cases(list(zip(indices, [*largest, S.true], strict=True)))
        yield Line(f"sensitivity(R_0, {x.name})", written(index), index)


# Each section's title, the conventions under which it is derived, and its derivation.
_SECTIONS: dict[str, tuple[str, Callable[[Model], Settled], Callable[[Model], Found]]] = {
    "disease_free": ("Disease-free equilibrium", for_threshold, _disease_free),
    "F": ("New infections", for_threshold, _new_infections),
    "V": ("Transfers", for_threshold, _transfers),
    "r0": ("Basic reproduction number", for_threshold, _r0),
    "jacobian": ("Jacobian", Settled, _jacobian),
    "charpoly": ("Characteristic polynomial", for_threshold, _charpoly),
    "endemic": ("Endemic equilibrium", for_equilibria, _endemic),
    "bifurcation": ("Direction of the bifurcation", for_equilibria, theorems.direction),
    "sensitivity": ("Sensitivity indices", for_threshold, _sensitivity),
    "stability": ("Stability and existence", for_equilibria, theorems.stability),
}
USUAL = tuple(_SECTIONS)
_SECTIONS |= {
    "control": ("Optimal control", Settled, extended.control),
    "noise": ("Noise", Settled, extended.noise),
    "delay": ("Characteristic quasi-polynomials", Settled, extended.delay),
    "hopf": ("Hopf points", for_equilibria, extended.hopf),
}
SECTIONS = tuple(_SECTIONS)


def sections_of(model: Model) -> tuple[str, ...]:
    """Those that are derived unless others are asked for."""
    return (*USUAL, *extended.applicable(model))


def derive_section(model: Model, key: str) -> Section:
    _, settle, derive = _SECTIONS[key]
    found: list[Line | str | Unproved] = []
    try:
        if model.doubt:
            raise UndeterminedError(model.doubt)
        if not model.is_ordinary and key == "bifurcation":
            raise UndeterminedError(f"the centre manifold theorem is not applied with {model.extras.features[0]}")
        derive = extended.stability if key == "stability" and not model.is_ordinary else derive
        settled = settle(model)
        if key in ("bifurcation", "sensitivity"):
            _needs_threshold(settled.model)
        found.extend(derive(settled.model))
        found.extend(settled.remarks)
        if key in ("jacobian", "charpoly") and (model.extras.lags or model.extras.noise):
            found.append(f"this is without the {'delay' if model.extras.lags else 'noise'}")
    except FAULTS as error:
        found.append(f"not derived: {error if str(error) else TOO_LARGE}")
    return section_of(key, found)


def section_of(key: str, found: list[Line | str | Unproved]) -> Section:
    return Section(
        key,
        _SECTIONS[key][0],
        tuple(one for one in found if isinstance(one, Line)),
        tuple(one for one in found if isinstance(one, str)),
        tuple(one.text for one in found if isinstance(one, Unproved)),
    )
