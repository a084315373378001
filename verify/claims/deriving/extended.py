"""The sections for controls, noise, delays and Hopf points, and stability where the model has memory."""

from sympy import Add, Expr, Mul, S, Symbol, exp, log

from verify.algebra.calculus import partial, substitute
from verify.algebra.compact import length
from verify.algebra.conditions import Compare
from verify.algebra.decide import Effort
from verify.algebra.ring import polynomial_in
from verify.claims.deriving.lines import Found, Line, Unproved, line, short
from verify.dynamics import memory, rates
from verify.dynamics.analysis import Analysis
from verify.dynamics.equilibria import disease_free, equilibrium
from verify.dynamics.extras import CAPUTO
from verify.dynamics.flows import by_shape
from verify.dynamics.hopf import Spectrum
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model, UndeterminedError
from verify.dynamics.nextgeneration import default_split
from verify.dynamics.quasipolynomials import closed_coordinates, quasi_factors, quasi_tree
from verify.notation.tree import Node
from verify.notation.writing import latex, polynomial_tree, written


def applicable(model: Model) -> list[str]:
    """The sections that this model has beyond the usual ones."""
    extras = model.extras
    return [key for key, has in (("control", extras.adjoints), ("noise", extras.noise), ("delay", extras.lags)) if has]


def control(model: Model) -> Found:
    hamiltonian = rates.hamiltonian(model)
    yield Line("H", written(hamiltonian), hamiltonian)
    adjoints = frozenset(adjoint for _, adjoint in model.extras.adjoints)
    for x, adjoint in model.extras.adjoints:
        value = Add(*(short(model, c) * shape for shape, c in by_shape(-partial(hamiltonian, x), adjoints).items()))
        yield Line(f"{adjoint.name}'", written(value), value)
    for u in model.extras.controls:
        try:
            yield line(model, f"{u.name}_star", rates.optimal(model, u))
        except UndeterminedError as error:
            yield str(error)
    yield "each control is where $H$ is stationary, before it is cut off at its bounds"


def noise(model: Model) -> Found:
    if not model.extras.noise:
        raise UndeterminedError("the model has no noise")
    for x in model.states:
        yield line(model, f"ito(log({x.name}))", rates.ito(model, log(x)))
    yield "these are the drifts of the logarithms, by Itô's formula; the other sections are of the deterministic part"


def _variable(model: Model, *names: str) -> Symbol:
    return next(x for x in map(Symbol, (*names, f"{names[0]}_J")) if x not in (*model.parameters, *model.states))


def delay(model: Model) -> Found:
    if not model.extras.lags:
        raise UndeterminedError("the model has no delay")
    x, w, states = _variable(model, "lambda", "xi", "z"), _variable(model, "omega", "w"), list(model.states)
    for at, mark in ((DISEASE_FREE, "0"), (ENDEMIC, "1")):
        closed = closed_coordinates(model, at)

        def tidy(value: Expr, closed: dict[Expr, Expr] = closed) -> Expr:
            return min(short(model, substitute(value, closed), True), short(model, value), key=length)

        factors = quasi_factors(model, at, states)
        each = ([c * x**k * exp(-x * t) for t, own in one.items() for k, c in enumerate(own[::-1])] for one in factors)
        yield Line(f"P_{mark}", quasi_tree(model, at, states, x, tidy), Mul(*(Add(*terms) for terms in each)))
        for factor in (one for one in factors if len(one) == 2):
            gap = substitute(memory.gap(list(factor.values())), {memory.SQUARE: w**2})
            yield Line(f"F_{mark}", polynomial_tree(list(map(tidy, polynomial_in(gap, w, model.region) or [])), w), gap)
    yield "$P_0$ and $P_1$ are the characteristic quasi-polynomials at the disease-free and the endemic equilibrium"
    yield f"a root $i {latex(w)}$ of a factor needs $F_0$ or $F_1$ to vanish; the Jacobian above is that for no delay"


def hopf(model: Model) -> Found:
    spectrum, closed = Spectrum.of(Analysis(model)), closed_coordinates(model, ENDEMIC)
    square = substitute(spectrum.squared_frequency, closed)
    critical = short(model, substitute(spectrum.minor(1), closed), True)
    yield Line(
        "",
        Node("relation", "=", (written(critical), Node("number", "0"))),
        Compare(substitute(spectrum.minor(1), closed), "="),
    )
    yield Line("frequency()", Node("call", "sqrt", (written(short(model, square, True)),)), square**S.Half)
    yield "the endemic equilibrium has imaginary eigenvalues where this equation holds and the frequency is real"


def stability(model: Model) -> Found:
    """Of a model that is not an ordinary one."""
    extras = model.extras
    if (
        len(extras.features) > 1
        or len(extras.orders) > 1
        or not (extras.lags or extras.orders)
        or extras.operator != CAPUTO
    ):
        raise UndeterminedError(f"no theorem is applied to this model with {' and '.join(extras.features)}")
    radius, whatever = default_split(model).radius, "every delay" if extras.lags else "every order"
    parameters = model.region.where(*disease_free(model).conditions)
    for at, sign, stable in ((DISEASE_FREE, "<", True), (DISEASE_FREE, ">", False), (ENDEMIC, ">", True)):
        region = parameters.where(Compare(radius, sign, S.One), *equilibrium(model, at).conditions)
        state = "locally asymptotically stable" if stable else "unstable"
        statement = (
            f"if $R_0 {sign} 1$, {'the' if at == DISEASE_FREE else 'every'} {at} equilibrium is {state} for {whatever}"
        )
        found = memory.local_stability(model, at, region, stable, Effort.PROOF)
        why = "a counterexample was found" if found.refuted else "its roots were not confined"
        yield f"{statement} (proved by linearisation)" if found.proved else Unproved(f"{statement} ({why})")
