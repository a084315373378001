"""The factors of the characteristic polynomial, as numbers, and which of them a printed polynomial is made of."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce
from itertools import combinations, islice
from typing import Any

import numpy as np
from sympy import Expr, S, Symbol

from verify.algebra import matrices
from verify.drafting.evidence.floats import Array, Floats, agree, same
from verify.drafting.evidence.reader import Reader
from verify.drafting.evidence.sample import Point, Sample
from verify.notation.writing import plain

NODES = 0.8 * np.exp(2j * np.pi * np.arange(32) / 32)  # at which a polynomial is sampled


@dataclass(frozen=True)
class Factor:
    """Of the characteristic polynomial: that of an irreducible block, less some roots; or one of those roots."""

    block: tuple[int, ...]
    root: Expr | None = None
    apart: tuple[Expr, ...] = ()

    @property
    def degree(self) -> int:
        return 1 if self.root is not None else len(self.block) - len(self.apart)

    def coefficients(self, sample: Sample, point: Point) -> Array:
        values, jacobian = sample.at(point), sample.jacobian(point)
        if not values or jacobian is None or not np.isfinite(jacobian).all():
            return np.full(self.degree + 1, np.nan + 0j)
        if self.root is not None:
            return np.array([1, -values(self.root)])
        whole = np.poly(jacobian[np.ix_(self.block, self.block)]) + 0j
        return reduce(lambda left, root: np.polydiv(left, [1, -values(root)])[0], self.apart, whole)


@lru_cache(maxsize=32)
def factors_of(reader: Reader, point: Point) -> list[Factor]:
    values, jacobian = reader.sample.at(point), reader.sample.jacobian(point)
    found: list[Factor] = []
    if not values or jacobian is None or not np.isfinite(jacobian).all():
        return []
    for block in matrices.components(tuple(tuple(S(int(not agree(entry, 0))) for entry in row) for row in jacobian)):
        left: Array = np.poly(jacobian[np.ix_(block, block)]) + 0j
        roots: list[Expr] = []
        constant = [term for i in block if not reader.model.states_in(term := reader.model.jacobian[i][i])]
        for root in [*(-x for x in reader.model.parameters), *constant, *[S.Zero] * 2]:
            if len(left) > 2 and (quotient := _divided(left, np.array([1, -values(root)]))) is not None:
                left, roots = quotient, [*roots, root]
        found += [Factor(tuple(block), None, tuple(roots)), *(Factor(tuple(block), root) for root in roots)]
    return found


def _divided(polynomial: Array, divisor: Array) -> Array | None:
    if len(divisor) > len(polynomial):
        return None
    quotient = np.polydiv(polynomial, divisor)[0]
    return quotient if same(np.convolve(quotient, divisor), polynomial) else None


def product(factors: Sequence[Factor], sample: Sample, point: Point) -> Array:
    return reduce(np.convolve, (factor.coefficients(sample, point) for factor in factors), np.ones(1))


def coefficients(value: Expr, x: Symbol, values: Floats | None) -> Array | None:
    """Of a polynomial in x, highest first."""
    sampled = values.moved({x: NODES})(value) if values else None
    if sampled is None or np.shape(sampled) != NODES.shape or not np.isfinite(sampled).all():
        return None
    rising = np.fft.fft(sampled) / len(NODES)
    degree = int(np.nonzero(np.abs(rising) > 1e-11 * np.abs(rising).max())[0].max(initial=0))
    return (rising / 0.8 ** np.arange(len(NODES)))[degree::-1] if 0 < degree < 20 else None


def nearest(reader: Reader, sample: Sample, point: Point, monic: Array) -> tuple[list[Factor], float]:
    """The factors that a printed polynomial is meant to be the product of, and how like it that is."""
    pool, left = [*factors_of(reader, point)], monic
    chosen: list[Factor] = []
    for factor in sorted(pool, key=lambda one: -one.degree):
        if (quotient := _divided(left, factor.coefficients(sample, point))) is not None:
            left, chosen = quotient, [*chosen, factor]
            pool.remove(factor)
    if len(left) == 1:
        return chosen, 1.0
    subsets = (one for k in range(1, len(left)) for one in combinations(pool, k))
    options = [one for one in islice(subsets, 3000) if sum(factor.degree for factor in one) == len(left) - 1][:60]

    def merit(option: Sequence[Factor]) -> tuple[float, int, float]:
        true = product(option, sample, point)
        return float(agree(true, left)[1:].mean()), max(f.degree for f in option), -float(np.abs(true - left).sum())

    best = max(
        (one for one in options if claim_keys(reader, point, [*chosen, *one]) is not None), key=merit, default=None
    )
    if best is None:
        return [], 0.0
    return [*chosen, *best], (merit(best)[0] * (len(left) - 1) + len(monic) - len(left)) / (len(monic) - 1)


def claim_keys(reader: Reader, point: Point, chosen: Sequence[Factor]) -> dict[str, Any] | None:
    """`order` and `apart` for the product of these factors."""
    blocks = {factor.block for factor in chosen}
    left = [factor for factor in factors_of(reader, point) if factor.block in blocks and factor not in chosen]
    if not chosen or any(factor.root is None for factor in left):
        return None
    order = [x.name for i, x in enumerate(reader.model.states) if any(i in block for block in blocks)]
    return {
        "order": order if len(order) < len(reader.model.states) else None,
        "apart": [plain(S(f.root)) for f in left],
    }
