"""Solutions and branches of equilibria in floating point, for pictures. The work is bounded, and nothing is decided."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp
from scipy.optimize import root
from sympy import Symbol, lambdify

from verify.algebra.calculus import size, substitute
from verify.dynamics.model import Model

Array = NDArray[np.float64]
MAX_STATES = 30
MAX_SIZE = 20_000
MAX_EVALUATIONS = 300_000


class UndrawableError(Exception):
    """There is no picture, or it would take too long."""


@dataclass(frozen=True)
class Branch:
    """Equilibria as a parameter varies."""

    parameter: Array
    level: Array  # of one infected state
    stable: NDArray[np.bool_]


class System:
    def __init__(self, model: Model, values: Mapping[Symbol, float]) -> None:
        work = sum(map(size, model.rates))
        if len(model.states) > MAX_STATES or work > MAX_SIZE or not model.is_ordinary:
            raise UndrawableError
        # The compiled function holds none of the paper's names.
        names = {x: Symbol(f"x{k}") for k, x in enumerate((*model.states, *model.parameters))}
        self.function = lambdify(list(names.values()), [substitute(rate, names) for rate in model.rates], "math")
        self.model, self.values = model, [values[x] for x in model.parameters]
        self.budget = min(MAX_EVALUATIONS, 200 * MAX_EVALUATIONS // work)

    def rates(self, state: Array, values: Sequence[float] | None = None) -> Array:
        self.budget -= 1
        if self.budget < 0:
            raise UndrawableError
        return np.array(self.function(*np.maximum(state, 0).tolist(), *(values or self.values)), dtype=float)

    def eigenvalues(self, state: Array, values: Sequence[float] | None = None) -> NDArray[np.complex128]:
        steps = 1e-7 * np.where(state > 0, state, 1e-2 * state.max())
        here = self.rates(state, values)
        columns = [(self.rates(state + shift, values) - here) / shift.sum() for shift in np.diag(steps)]
        return np.linalg.eigvals(np.array(columns).T).astype(complex)

    def solution(self, start: Array, until: float, samples: int = 400) -> tuple[Array, Array]:
        times = np.linspace(0, until, samples)
        found = solve_ivp(
            lambda _, state: self.rates(state), (0, until), start, "LSODA", times, rtol=1e-9, atol=1e-13 * start.max()
        )
        if not found.success or not np.isfinite(found.y).all():
            raise UndrawableError
        return times, found.y

    def settling_time(self, start: Array, watched: Sequence[int], tolerance: float = 0.03) -> float:
        """When these states have come to rest, to the eye; for an oscillation, a time that shows enough of it."""
        until = 10 / max(float(np.abs(self.eigenvalues(start)).max()), 1e-9)
        for _ in range(12):
            times, states = self.solution(start, until)
            paths = states[list(watched)]
            moving = (
                np.abs(paths - paths[:, -1:]) > tolerance * (np.ptp(paths, axis=1, keepdims=True) + 1e-9 * start.max())
            ).any(axis=0)
            last = times[moving].max(initial=0)
            slopes = np.diff(paths[-1])
            turns = np.count_nonzero(np.diff(np.sign(slopes[np.abs(slopes) > 1e-4 * np.ptp(paths[-1])])))
            if 0 < last < 0.4 * until:
                return float(f"{1.6 * last:.1g}")
            if turns > 24:
                break
            until *= 2.5
        return float(f"{until:.1g}")

    def branch(self, parameter: int, watched: int, state: Array, levels: Array) -> Branch:
        """The equilibria at which one state has these levels, each found from its neighbour, starting near `state`."""
        nearest = int(np.abs(np.log(levels / state[watched])).argmin())
        found: dict[int, tuple[float, bool]] = {}

        def unpacked(unknowns: Array, level: float) -> tuple[Array, list[float]]:
            point, values = np.exp(unknowns), list(self.values)
            values[parameter], point[watched] = float(point[watched]), level
            return point, values

        def residual(unknowns: Array, level: float) -> Array:
            point, values = unpacked(np.clip(unknowns, -60, 60), level)
            return self.rates(point, values) / point

        for walk in (range(nearest, len(levels)), range(nearest, -1, -1)):
            guess = np.log(state)
            guess[watched] = np.log(self.values[parameter])
            for k in walk:
                solved = root(residual, guess, (levels[k],), "lm")
                if np.abs(solved.fun).max() > 1e-8 or np.abs(solved.x).max() > 40:
                    break
                guess = solved.x
                point, values = unpacked(guess, levels[k])
                found[k] = values[parameter], bool(self.eigenvalues(point, values).real.max() < 0)
        if len(found) < 20:
            raise UndrawableError
        order = sorted(found)
        return Branch(np.array([found[k][0] for k in order]), levels[order], np.array([found[k][1] for k in order]))
