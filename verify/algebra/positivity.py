"""Proofs that some polynomial inequalities cannot hold together: by slack variables, squares and the means."""

from collections.abc import Iterator
from fractions import Fraction
from typing import Any

from verify.algebra.chart import Constraint
from verify.algebra.checker import Monomial, means_cover
from verify.algebra.conditions import ANY_SIGN, NON_NEGATIVE, NON_ZERO, POSITIVE, ZERO, Signs, flipped
from verify.algebra.polynomials import Factored, Polynomial, TooLargeError, sign_product, times
from verify.algebra.ring import Ring

Inequality = tuple[Polynomial, Signs]
WORK = 60_000  # terms written, with each substitution counted as at least 150
MAX_TERMS = 6_000
MAX_SQUARES = 24
MAX_SHARES = 12_000


def inequalities(ring: Ring, constraints: list[Constraint]) -> list[Inequality]:
    """Each constraint as a polynomial that is positive, non-negative or zero."""
    found = []
    for one in constraints:
        if one.signs != NON_ZERO:
            polynomial = ring.one
            for k, power in one.core.powers.items():
                for _ in range(abs(power) % 2 or 2):
                    polynomial = times(polynomial, ring.factors[k])
            found.append((-polynomial, flipped(one.signs)) if -1 in one.signs else (polynomial, one.signs))
    return found


def contradiction_by_slack(ring: Ring, system: list[Inequality]) -> bool:
    """Turn one inequality after another into a slack variable, until the coefficients of another contradict it."""
    budget = WORK

    def closes(system: list[Inequality], depth: int) -> bool:
        nonlocal budget
        if any(not ring.polynomial_signs(polynomial) & signs for polynomial, signs in system):
            return True
        budget -= 150 + sum(len(polynomial) for polynomial, _ in system)
        if depth == 0:
            return False
        for cases in _substitutions(ring, system):
            if budget < 0:
                raise TooLargeError
            if all(closes(case, depth - 1) for case in cases):
                return True
        return False

    try:
        return (
            len(system) > 1
            and max(len(one) for one, _ in system) < MAX_TERMS
            and any(closes(system, depth) for depth in (1, 2, 3))
        )
    except TooLargeError:
        return False


def _substitutions(ring: Ring, system: list[Inequality]) -> Iterator[Iterator[list[Inequality]]]:
    """For each a*x + b > 0 with a of known sign, the systems in which x has become the slack (a*x + b)."""
    system = sorted((one for one in system if not ring.polynomial_signs(one[0]) <= one[1]), key=lambda one: len(one[0]))
    for i, (polynomial, signs) in enumerate(system):
        for k, degree in enumerate(polynomial.degrees()):
            if degree != 1 or not ring.generator_signs[k] <= NON_NEGATIVE:
                continue
            x = ring.factors[k]
            a, b = divmod(polynomial, x)
            if 0 in (slope := ring.polynomial_signs(a)):
                continue
            others = [*system[:i], *system[i + 1 :], (x, ring.generator_signs[k])]
            if any(
                len(other) * (len(a) + len(b)) ** min(other.degrees()[k], 3) > 20 * MAX_TERMS for other, _ in others
            ):
                continue
            tops = [slack - b for sign, slack in ((1, x), (0, 0)) if sign in signs]
            if slope != POSITIVE:
                a, tops = -a, [-top for top in tops]
            yield ([(_composed(ring, other, k, top, a), wanted) for other, wanted in others] for top in tops)


def _composed(ring: Ring, polynomial: Polynomial, k: int, top: Polynomial, bottom: Polynomial) -> Polynomial:
    """The numerator after generator k becomes top/bottom."""
    result, scale = ring.one * 0, ring.one
    for coefficient in reversed(ring.coefficients(polynomial, k)):
        if len(result) > MAX_TERMS:
            raise TooLargeError
        result = times(result, top) + times(coefficient, scale)
        scale = times(scale, bottom)
    return result


def contradiction_by_means(ring: Ring, constraints: list[Constraint]) -> bool:
    """Whether the inequality of the means gives the factors of some constraint the wrong sign."""
    for one in constraints:
        signs = POSITIVE
        for k, power in one.core.powers.items():
            own = ring.factor_signs(k) if power % 2 else NON_NEGATIVE
            if own == ANY_SIGN and signs != ANY_SIGN:
                own = _signs_by_means(ring, ring.factors[k])
            signs = sign_product(signs, own if power > 0 else own - ZERO)
        if not signs & one.signs:
            return True
    return False


def _signs_by_means(ring: Ring, polynomial: Polynomial) -> Signs:
    degrees = polynomial.degrees()
    used = [signs for k, signs in enumerate(ring.generator_signs) if degrees[k]]
    if len(polynomial) > 2_000 or any(-1 in signs for signs in used):
        return ANY_SIGN
    # The first and last terms are vertices of the Newton polytope, so theirs is the only sign that can be proved.
    sign = 1 if polynomial.leading_coefficient() > 0 else -1
    terms = {tuple(map(int, monomial)): sign * int(c) for monomial, c in polynomial.terms()}
    weights = _shares(terms)
    if weights is None or not means_cover(terms, weights):
        return ANY_SIGN
    # Equality needs every mean to be tight, which uses up all terms.
    strict = sum(terms.values()) > 0 and all(signs == POSITIVE for signs in used)
    signs = POSITIVE if strict else NON_NEGATIVE
    return signs if sign > 0 else flipped(signs)


def _shares(terms: dict[Monomial, int]) -> dict[tuple[Monomial, Monomial], Fraction] | None:
    """A guess at the weights, from a linear programme."""
    above, below = [m for m, c in terms.items() if c > 0], [m for m, c in terms.items() if c < 0]
    if sum(terms.values()) < 0 or terms[min(terms)] < 0 or max(terms.values()).bit_length() > 60:
        return None
    if not below:
        return {}
    import numpy as np

    tops, bottoms = np.array(above), np.array(below).reshape(len(below), len(above[0]))
    # A term can share in covering another only if it has no variable which that one lacks.
    fits = (bottoms == 0).astype(float) @ (tops > 0).astype(float).T == 0
    if fits.sum() > MAX_SHARES or not fits.any(axis=1).all():
        return None
    # The furthest term in any direction is a vertex, which nothing covers. That spares most programmes.
    directions = np.random.RandomState(0).normal(size=(tops.shape[1], 200))
    if ((bottoms @ directions).max(axis=0) > (tops @ directions).max(axis=0) + 1e-9).any():
        return None
    b, a = np.nonzero(fits)
    # A column for each share: what it takes from one term, gives to the other, and adds to that one's mean exponents.
    drifts = tops[a] - bottoms[b]
    entries = np.column_stack([np.ones(len(a)), -np.ones(len(a)), drifts])
    rows = np.column_stack([a, len(above) + b, len(terms) + b[:, None] * tops.shape[1] + np.arange(tops.shape[1])])
    most = [float(terms[monomial]) for monomial in (*above, *below)]
    shares = _least(entries, rows, [-np.inf] * len(most) + [0] * bottoms.size, most + [0] * bottoms.size)
    if shares is None:
        return None
    return {
        (above[i], below[j]): Fraction(x).limit_denominator(10_000)
        for i, j, x in zip(a, b, shares, strict=True)
        if x > 1e-9
    }


def _least(entries: Any, rows: Any, lower: list[float], upper: list[float]) -> list[float] | None:
    """The non-negative x of least sum with lower <= Ax <= upper. Column j of A has entries[j] in rows[j]."""
    import highspy  # SciPy's wrapper of it takes half a second to import
    import numpy as np

    used, count, programme = entries != 0, len(entries), highspy.HighsLp()
    programme.num_col_, programme.num_row_ = count, len(lower)
    programme.col_cost_, programme.col_lower_, programme.col_upper_ = (
        np.ones(count),
        np.zeros(count),
        np.full(count, np.inf),
    )
    programme.row_lower_, programme.row_upper_ = np.array(lower, float), np.array(upper, float)
    matrix = programme.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = np.r_[0, used.sum(axis=1).cumsum()], rows[used], entries[used]
    solver = highspy.Highs()
    for option, value in (("output_flag", False), ("threads", 1), ("solver", "simplex")):
        solver.setOptionValue(option, value)
    solver.passModel(programme)
    solver.run()
    return (
        list(solver.getSolution().col_value) if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal else None
    )


def contradiction_by_squares(ring: Ring, constraints: list[Constraint]) -> bool:
    """Whether some constraint has the wrong sign, as 4a(ax^2 + bx + c) = (2ax + b)^2 + (4ac - b^2) shows."""
    known = {one.factor: one.signs for one in constraints if one.factor is not None}
    budget = MAX_SQUARES

    def of_product(value: Factored, depth: int) -> Signs:
        signs = frozenset({(value.constant > 0) - (value.constant < 0)})
        for k, power in value.powers.items():
            own = ring.factor_signs(k) & (known.get(k, ANY_SIGN) if depth else ANY_SIGN)
            own = of_sum(ring.factors[k], depth) if power % 2 and own >= NON_ZERO else own
            signs = sign_product(signs, frozenset(s ** abs(power) for s in own if s or power > 0))
        return signs

    def of_sum(polynomial: Polynomial, depth: int) -> Signs:
        nonlocal budget
        best = ANY_SIGN
        for k, degree in enumerate(polynomial.degrees() if len(polynomial) < 300 and depth < 4 else ()):
            if degree == 2 and budget > 0 and 0 in best:
                c, b, a = ring.coefficients(polynomial, k)
                if (leading := ring.polynomial_signs(a)) in (POSITIVE, flipped(POSITIVE)):
                    budget -= 1
                    rest = of_product(ring.factor(4 * a * c - b * b, 300), depth + 1)
                    best = best if -1 in rest else leading | (rest & ZERO)
        return best

    return any(one.signs != NON_ZERO and not of_product(one.core, 0) & one.signs for one in constraints)
