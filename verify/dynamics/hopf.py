"""Hopf points, from the Hurwitz determinants of a characteristic polynomial (Liu 1994). No root is solved for."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce

from sympy import Add, Expr, S, sqrt

from verify.algebra import matrices
from verify.algebra.checker import Proved, Refuted
from verify.algebra.conditions import ZERO, Compare, Condition, Obligation, all_of, any_of
from verify.algebra.decide import Effort, decide
from verify.algebra.signs import signs_of
from verify.dynamics.analysis import Analysis
from verify.dynamics.argument import Argument, Conclusion, Theorem, undecided
from verify.dynamics.hypotheses import regularity, smooth_at_equilibrium
from verify.dynamics.model import ENDEMIC, UndeterminedError
from verify.dynamics.space import StateSpace
from verify.dynamics.spectrum import irreducible_factors

HOPF = Theorem("Hopf's bifurcation theorem, with Liu's criterion (1994)", (smooth_at_equilibrium,))
Slope = Callable[[Expr], Expr]  # the derivative by the bifurcation parameter, which the equilibrium follows


def on_axis(coefficients: list[Expr], square: Expr) -> tuple[Expr, Expr]:
    """A and B with P(iw) = A + iwB, where `square` is w^2. The highest power comes first."""
    rising = coefficients[::-1]
    even, odd = (Add(*(c * (-square) ** k for k, c in enumerate(rising[part::2]))) for part in (0, 1))
    return even, odd


@dataclass(frozen=True)
class Spectrum:
    coefficients: list[Expr]  # of the monic polynomial that is left without the evidently real eigenvalues
    real: list[Expr]  # the negatives of those

    @staticmethod
    def of(analysis: Analysis, at: str = ENDEMIC) -> "Spectrum":
        if analysis.model.extras.features:
            raise UndeterminedError(f"Hopf points are not derived for a model with {analysis.model.extras.features[0]}")
        region = analysis.model.region
        factors = [one for block in analysis.characteristic_factors(at) for one in irreducible_factors(block, region)]
        rest = reduce(matrices.convolve, (one for one in factors if len(one) > 2), [S.One])
        if len(rest) > 9:
            raise UndeterminedError("Hopf points are derived for up to 8 coupled states")
        return Spectrum(rest, [one[1] for one in factors if len(one) == 2 and signs_of(one[1], region) != ZERO])

    def minor(self, short: int) -> Expr:
        """The Hurwitz determinant whose order is this much below the degree."""
        a, n = self.coefficients, len(self.coefficients) - 1
        order = range(max(n - short, 0))
        return matrices.determinant(
            tuple(tuple(a[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= n else S.Zero for j in order) for i in order)
        )

    @property
    def condition(self) -> Condition:
        """One simple pair of roots lies on the imaginary axis, and no other root."""
        sign = self.coefficients[-1] * self.minor(3) * self.minor(2)
        return all_of([Compare(self.minor(1), "="), Compare(sign, ">")])

    @property
    def squared_frequency(self) -> Expr:
        if len(self.coefficients) < 3:
            raise UndeterminedError("every eigenvalue is real")
        return self.coefficients[-1] * self.minor(3) / self.minor(2)

    @property
    def frequency(self) -> Expr:
        return sqrt(self.squared_frequency)

    def crossing(self, slope: Slope) -> Expr:
        """The speed of the pair's real part: the real part of -P_p / P' at iw."""
        square, n = self.squared_frequency, len(self.coefficients) - 1
        a, b = on_axis(list(map(slope, self.coefficients)), square)
        c, d = on_axis([(n - k) * one for k, one in enumerate(self.coefficients[:-1])], square)
        return -(a * c + square * b * d) / (c**2 + square * d**2)


def hopf_bifurcation(spectrum: Spectrum, slope: Slope, space: StateSpace, effort: Effort) -> Conclusion:
    """That every equilibrium of the region is a Hopf point, which the eigenvalues cross with a speed other than 0."""
    region = space.region.where(*regularity(space, Argument(space)))
    # Where the second determinant vanishes too, the first alone does not tell whether a pair is imaginary.
    needed = Obligation(region, any_of([spectrum.condition, all_of(Compare(spectrum.minor(k), "=") for k in (1, 2))]))
    outcome = decide(Obligation(region, spectrum.condition), effort)
    if isinstance(outcome, Refuted) and isinstance(outcome := decide(needed, effort), Proved):
        return undecided("more than one pair of eigenvalues can have the sum zero")
    if not isinstance(outcome, Proved):
        return Conclusion(outcome, "no pair of eigenvalues lies on the imaginary axis", (), (needed,))
    argument = Argument(space, [replace(outcome, vacuous=False)])
    if not all(argument.shows(region, Compare(one, "!=")) for one in spectrum.real):
        return undecided("a real eigenvalue was not proved to differ from 0")
    if not argument.shows(region, Compare(slope(spectrum.minor(1)), "!=")):
        return undecided("a pair of eigenvalues is imaginary, but it was not proved to cross the axis")
    argument.cites(HOPF, "one simple pair of eigenvalues crosses the axis; the cycle's stability is not judged")
    return argument.concluded("Hurwitz determinants")
