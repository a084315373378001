"""A system of ODEs at fixed parameters: its equilibria by Newton's method, and its slopes by differences."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from random import Random
from typing import Any

import numpy as np
from sympy import Expr, Symbol

from verify.audit.values import MP, NoValueError, Number, Values, value

Array = Any
State = Sequence[Number]
STEP = MP.mpf(10) ** -30
CLEAR = 1e-7  # of the Jacobian's size: a smaller real part has no sign
STARTS = 8


@dataclass(frozen=True)
class Flow:
    states: tuple[Symbol, ...]
    rates: tuple[Expr, ...]
    parameters: Values
    levels: tuple[Expr, ...] = ()  # functions of the states that are assumed to be 0

    def at(self, x: State) -> dict[Symbol, Number]:
        return {**self.parameters, **dict(zip(self.states, x, strict=True))}

    def precise(self, exprs: Sequence[Expr], x: State) -> list[Number]:
        values = self.at([MP.mpf(one) for one in x])
        return [value(expr, values) for expr in exprs]

    @cached_property
    def _floats(self) -> dict[Symbol, float]:
        return {name: float(number) for name, number in self.parameters.items()}

    def rough(self, exprs: Sequence[Expr], x: State) -> Array:
        values = self._floats | dict(zip(self.states, map(float, x), strict=True))
        return np.array([value(expr, values, False) for expr in exprs], dtype=float)

    def rests_at(self, x: State) -> bool:
        """Whether the rates vanish there, compared with those a little way off."""
        nearby = max(map(abs, self.precise(self.rates, [one * 1.01 + 1e-3 for one in x])))
        return all(abs(rate) <= 1e-40 * max(nearby, 1) for rate in self.precise(self.rates, x))

    def slopes(self, exprs: Sequence[Expr], x: State, side: int = 1) -> Array:
        """One-sided differences, which never go to a negative state."""
        here, columns = self.precise(exprs, x), []
        for k, own in enumerate(x):
            step = STEP * (side * own or 1)
            there = self.precise(exprs, [*x[:k], own + step, *x[k + 1 :]])
            columns.append([float((b - a) / step) for a, b in zip(here, there, strict=True)])
        return np.array(columns).T.reshape(len(exprs), len(x))

    def is_smooth_at(self, x: State) -> bool:
        """Whether the slopes from both sides agree, and are not those of a jump."""
        ahead, behind = (self.slopes(self.rates, x, side) for side in (1, -1))
        return bool(np.abs(ahead).max() < 1e13 and np.abs(ahead - behind).max() <= 1e-9 * np.abs(ahead).max() + 1e-20)

    @cached_property
    def integrals(self) -> Array:
        """The weights of the totals that never change, a row for each."""
        rng, rows = Random(0), []
        for _ in range(2 * len(self.states) + 8):
            with suppress(NoValueError):
                rows.append(self.rough(self.rates, [10 ** rng.uniform(-2, 2) for _ in self.states]))
        samples = np.array([row / (np.abs(row).max() or 1) for row in rows]).reshape(-1, len(self.states))
        return _kernel(samples, 1e-13).T if len(rows) > len(self.states) else samples[:0]

    def linearised(self, x: State) -> tuple[Array, Array]:
        """The Jacobian within the directions that keep the totals and the assumed levels; and those directions."""
        jacobian, normals = self.slopes(self.rates, x), np.vstack([self.integrals, self.slopes(self.levels, x)])
        for rows in (normals, self.integrals):
            basis = _kernel(rows, 1e-9)
            if np.abs(rows @ jacobian @ basis).sum() <= 1e-8 * np.abs(jacobian).max() * np.abs(rows).sum():
                return basis.T @ jacobian @ basis, basis
        return jacobian, np.eye(len(x))

    def growth(self, x: State) -> int:
        """The sign of the rightmost eigenvalue's real part; 0 if it is not clear."""
        top = max(np.linalg.eigvals(self.linearised(x)[0]).real, default=0.0)
        return int(np.sign(top)) if abs(top) > CLEAR * self._size(x) else 0

    def _size(self, x: State) -> float:
        """Of the whole Jacobian, whose rounding errors a part of it inherits."""
        return float(np.abs(self.slopes(self.rates, x)).max())

    def bending(self, x: State, infected: Collection[Symbol]) -> int:
        """The sign of the quadratic term on the centre manifold, towards more infection; 0 if it is not clear."""
        jacobian, basis = self.linearised(x)
        right, left = (basis @ _kernel(matrix, 1e-11, self._size(x)) for matrix in (jacobian, jacobian.T))
        if right.shape[1] != 1 or left.shape[1] != 1:
            return 0
        right = right[:, 0] * np.sign(sum(right[self.states.index(y), 0] for y in infected))
        right[np.abs(right) < 1e-14] = 0
        here, near, far = (
            self.precise(self.rates, [a + k * STEP * float(b) for a, b in zip(x, right, strict=True)]) for k in range(3)
        )
        second = np.array([float((a - 2 * b + c) / STEP**2) for a, b, c in zip(here, near, far, strict=True)])
        term = left[:, 0] @ second * np.sign(left[:, 0] @ right)
        return int(np.sign(term)) if abs(term) > CLEAR * np.abs(second).max() + 1e-12 else 0

    def emptying(self, absent: Collection[Symbol] = ()) -> set[Symbol]:
        """These states, and those that without them fall at every point tried, alone or in a pair."""
        rng, empty = Random(0), set(absent)
        while left := [k for k, y in enumerate(self.states) if y not in empty]:
            points = ([(y not in empty) * 10 ** rng.uniform(-7, 7) for y in self.states] for _ in range(150))
            rates = np.array([self.rough(self.rates, x) for x in points])
            pairs = ({j, k} for j in left for k in left if (rates[:, j] + rates[:, k] < 0).all())
            if not (found := min(pairs, key=len, default=None)):
                break
            empty |= {self.states[k] for k in found}
        return empty

    def equilibria(
        self, absent: Collection[Symbol], totals_of: State | None = None, near: State | None = None
    ) -> Iterator[list[float]]:
        """Those found at which just the absent states are 0. With `totals_of`, constant totals are as there."""
        present, rng = [k for k, y in enumerate(self.states) if y not in absent], Random(0)
        found: list[Array] = []

        def whole(logarithms: Array) -> Array:
            x = np.zeros(len(self.states))
            x[present] = np.exp(logarithms)
            return x

        def residual(logarithms: Array) -> Array:
            x = whole(logarithms)
            rates = self.rough(self.rates, x)
            rates[present] /= x[present]
            totals = [] if totals_of is None else self.integrals @ (x - np.array(totals_of, dtype=float))
            return np.concatenate([rates, self.rough(self.levels, x), totals])

        centres = (rng.uniform(-3, 4) for _ in range(STARTS if present else 0))
        starts = (np.array([centre + rng.uniform(-1.5, 1.5) for _ in present]) for centre in centres)
        for start in starts if near is None else [np.log(np.maximum(near, 1e-6))[present]]:
            with suppress(NoValueError, np.linalg.LinAlgError), np.errstate(all="ignore"):
                root = _newton(residual, start)
                if root is not None and not any(np.abs(root - other).max() < 1e-5 for other in found):
                    found.append(root)
                    yield list(whole(root))


def _newton(residual: Any, start: Array) -> Array | None:
    """A root at which the steps die down. They do not on the way to zero or to infinity."""
    point = start
    for _ in range(40):
        here = residual(point)
        slopes = np.array([(residual(point + 1e-7 * unit) - here) / 1e-7 for unit in np.eye(len(point))]).T
        if not np.isfinite(slopes).all() or np.abs(point).max() > 16:
            return None
        scales = np.abs(slopes).max(axis=1) + 1e-300
        step = np.linalg.lstsq(slopes / scales[:, None], -here / scales, rcond=1e-7)[0]
        if np.abs(step).max() < 1e-11:
            return point if (np.abs(here) <= 1e-9 * scales).all() else None
        point = point + step / max(1.0, np.abs(step).max() / 1.5)
    return None


def _kernel(rows: Array, tolerance: float, size: float = 0) -> Array:
    """An orthonormal basis of the null space, in columns."""
    if not rows.size:
        return np.eye(rows.shape[1])
    _, sizes, vectors = np.linalg.svd(rows)
    return vectors[int((sizes > tolerance * max(size, sizes[0])).sum()) :].T
