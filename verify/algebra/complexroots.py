"""A root of det(zI - sum of A_k exp(-z tau_k)), guessed in floating point and enclosed in ball arithmetic."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import flint
from flint import acb, acb_mat, arb
from sympy import Expr

from verify.algebra.matrices import Rows
from verify.algebra.numbers import Evaluator, Point

PRECISION = 400  # bits
NODES = 24  # of the collocation


@dataclass(frozen=True)
class Pencil:
    delays: list[arb]
    matrices: list[list[list[arb]]]

    @staticmethod
    def at(parts: Mapping[Expr, Rows], point: Point) -> "Pencil":
        values = Evaluator(point, PRECISION)
        with flint.ctx.workprec(PRECISION):
            return Pencil(
                [arb(values(delay)) for delay in parts],
                [[[arb(values(entry)) for entry in row] for row in part] for part in parts.values()],
            )

    def __call__(self, z: acb) -> acb:
        weights, order = [(-z * delay).exp() for delay in self.delays], range(len(self.matrices[0]))
        terms = list(zip(weights, self.matrices, strict=True))
        return acb_mat([[z * int(i == j) - sum(w * m[i][j] for w, m in terms) for j in order] for i in order]).det()

    def guesses(self) -> Iterator[complex]:
        """The rightmost roots first, from a Chebyshev collocation of the shift along the history (Breda et al.)."""
        import numpy as np

        parts = [np.array([[float(entry) for entry in row] for row in part]) for part in self.matrices]
        delays, n = [float(delay) for delay in self.delays], len(parts[0])
        whole = sum(parts[1:], parts[0])
        if longest := max(delays):
            nodes = longest * (np.cos(np.pi * np.arange(NODES + 1) / NODES) - 1) / 2
            weights = (-1.0) ** np.arange(NODES + 1) * np.array([0.5, *[1] * (NODES - 1), 0.5])
            slopes = weights / weights[:, None] / (nodes[:, None] - nodes + np.eye(NODES + 1))
            whole = np.kron(slopes - np.diag(slopes.sum(axis=1)), np.eye(n))
            shares = (weights / (-delay - nodes + 1e-12 * longest) for delay in delays)
            whole[:n] = sum(np.kron(share / share.sum(), part) for share, part in zip(shares, parts, strict=True))
        if np.isfinite(whole).all():
            yield from sorted((complex(z) for z in np.linalg.eigvals(whole) if z.imag >= 0), key=lambda z: -z.real)

    def enclosed(self, guess: complex) -> acb | None:
        """A small ball with a root in it.

        Cauchy's estimate bounds what follows the linear term of the Taylor series by 2 M r^2, where M bounds the
        function on the unit disc. Rouché's theorem then gives a root within r if |f(z + r)| > 2 |f(z)| + 4 M r^2.
        """
        with flint.ctx.workprec(PRECISION):
            z, step, radius = acb(guess.real, guess.imag), arb(2) ** -170, arb(2) ** -120
            for _ in range(12):
                value = self(z).mid()
                z = (z - value * step / (self(z + step).mid() - value)).mid()
            bound = self(z + acb(arb(0, 1), arb(0, 1))).abs_upper()
            if abs(self(z + radius)) > 2 * abs(self(z)) + 4 * bound * radius**2:
                return z + acb(arb(0, radius), arb(0, radius))
        return None
