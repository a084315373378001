"""Rates of change in a model with controls, delays or noise: the Hamiltonian, the adjoints, and Itô's formula."""

from sympy import Add, Expr, Symbol

from verify.algebra.calculus import partial, symbols_of
from verify.algebra.ring import polynomial_in
from verify.dynamics.model import Model, UndeterminedError
from verify.notation.writing import latex


def rate_of(model: Model, expr: Expr) -> Expr:
    """The time derivative by the chain rule, with the model's lags and adjoint equations but without its noise."""
    extras, used = model.extras, symbols_of(expr)
    if not used.isdisjoint(extras.present):
        raise UndeterminedError("the derivative of a delayed state is not worked out")
    rates = model.rate | dict(extras.delayed_rates)
    rates |= {adjoint: -partial(hamiltonian(model), x) for x, adjoint in extras.adjoints if adjoint in used}
    return Add(*(partial(expr, x) * rate for x, rate in rates.items() if x in used))


def hamiltonian(model: Model) -> Expr:
    extras = model.extras
    if extras.cost is None:
        raise UndeterminedError("the Hamiltonian needs the model's `cost` and `adjoints` keys")
    if extras.lags or extras.noise:
        raise UndeterminedError("with a delay or noise the adjoint equations have further terms, which are not derived")
    return extras.cost + Add(*(adjoint * model.rate[x] for x, adjoint in extras.adjoints if x in model.rate))


def optimal(model: Model, control: Symbol) -> Expr:
    """The value of a control at which the Hamiltonian is stationary."""
    slope = polynomial_in(partial(hamiltonian(model), control), control, model.region)
    if slope is None or len(slope) != 2:
        raise UndeterminedError(f"the Hamiltonian is not quadratic in ${latex(control)}$")
    return -slope[1] / slope[0]


def diffusion(model: Model, expr: Expr, k: int) -> Expr:
    """The coefficient of Brownian motion number k, from 0, in the differential of an expression."""
    return Add(*(partial(expr, x) * coefficient for x, coefficient in model.extras.noise[k]))


def ito(model: Model, expr: Expr) -> Expr:
    """The drift of an expression: LV."""
    second = (
        partial(partial(expr, x), y) * a * b / 2 for motion in model.extras.noise for x, a in motion for y, b in motion
    )
    return rate_of(model, expr) + Add(*second)
