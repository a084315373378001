"""The operators of formulas for controls, noise, delays, Hopf points and single solutions."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import combinations_with_replacement

from sympy import Add, Expr, Symbol

from verify.algebra import matrices
from verify.algebra.calculus import substitute
from verify.algebra.functions import Unspecified, derivative_name
from verify.dynamics import rates
from verify.dynamics.analysis import Analysis
from verify.dynamics.extras import GeneralFunction
from verify.dynamics.hopf import Spectrum, on_axis
from verify.dynamics.model import DISEASE_FREE
from verify.dynamics.moments import MOMENTS, at_moment
from verify.dynamics.quasipolynomials import quasi_part
from verify.notation.operators import Operator, ShapeError, coefficients_of, scalar, symbol, whole
from verify.notation.writing import Value


def function_operators(function: GeneralFunction) -> dict[str, Operator]:
    """A general function and its first two derivatives, by name. Without arguments, the declared ones are meant."""
    names, count = (function.name, *(x.name for x in function.arguments)), len(function.arguments)

    def applied(by: tuple[int, ...], *arguments: Value) -> Value:
        if len(arguments) not in (0, count):
            raise ShapeError(f"{function.name} takes {count} arguments")
        return Unspecified.of(names, function.vanishing, by, *map(scalar, arguments or function.arguments))

    return {
        derivative_name(function.name, [names[k + 1] for k in spelt]): partial(applied, by)
        for order in range(3)
        for by in combinations_with_replacement(range(count), order)
        for spelt in (by, by[::-1])
    }


@dataclass(frozen=True)
class ModelOperators:
    analysis: Analysis
    slope: Callable[[Expr, Symbol], Expr]  # a derivative, in which the endemic coordinates follow a parameter

    def table(self) -> dict[str, Operator]:
        model = self.analysis.model
        return {
            "hamiltonian": lambda: rates.hamiltonian(model),
            "optimal": self._optimal,
            "ito": lambda value: rates.ito(model, scalar(value)),
            "diffusion": self._diffusion,
            "quasi": self._quasi,
            "modulus": _modulus,
            "hopf": lambda: Spectrum.of(self.analysis).condition,
            "frequency": lambda: Spectrum.of(self.analysis).frequency,
            "crossing": lambda p: Spectrum.of(self.analysis).crossing(lambda expr: self.slope(expr, symbol(p))),
            "shortfall": self._shortfall,
            **{moment: partial(self._at_moment, moment) for moment in MOMENTS},
        }

    def _among(self, named: Sequence[Value], default: Sequence[Symbol]) -> list[Symbol]:
        if any(value not in self.analysis.model.states for value in named):
            raise ShapeError("only states can be named here")
        return list(named or default)

    def _optimal(self, control: Value) -> Value:
        if control not in self.analysis.model.extras.controls:
            raise ShapeError("one of the model's `controls` is needed")
        return rates.optimal(self.analysis.model, symbol(control))

    def _diffusion(self, value: Value, k: Value) -> Value:
        if not (noise := self.analysis.model.extras.noise):
            raise ShapeError("the model has no `noise`")
        return rates.diffusion(self.analysis.model, scalar(value), whole(k, 1, len(noise)) - 1)

    def _quasi(self, x: Value, k: Value, *states: Value) -> Value:
        model = self.analysis.model
        found = quasi_part(model, self._among(states, model.states), whole(k, 0, 20))
        return Add(*(c * symbol(x) ** power for power, c in enumerate(reversed(found))))

    def _shortfall(self, *states: Value) -> Value:
        """Castillo-Chavez, Feng and Huang's G-hat: how far the infected equations lie below their linearisation."""
        model = self.analysis.model
        chosen = self._among(states, model.infected)
        linear = matrices.block(self.analysis.jacobian(DISEASE_FREE), model.indices(chosen))
        return tuple((matrices.dot(row, chosen) - model.rate[x],) for x, row in zip(chosen, linear, strict=True))

    def _at_moment(self, moment: str, value: Value) -> Value:
        return substitute(scalar(value), at_moment(self.analysis.model, moment))


def _modulus(polynomial: Value, x: Value, frequency: Value) -> Value:
    real, imaginary = on_axis(coefficients_of(polynomial, x), scalar(frequency) ** 2)
    return real**2 + scalar(frequency) ** 2 * imaginary**2
