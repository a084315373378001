"""Linear algebra on unexpanded expressions. It splits into blocks first, since compartment models are sparse."""

from collections.abc import Sequence
from functools import cache
from itertools import combinations

from sympy import Add, Expr, S
from sympy.utilities.iterables import strongly_connected_components

from verify.algebra import building
from verify.algebra.building import add, divide, minus, subtract
from verify.algebra.calculus import UndefinedError

Rows = tuple[tuple[Expr, ...], ...]


def rows_of(matrix: Sequence[Sequence[Expr]]) -> Rows:
    return tuple(tuple(row) for row in matrix)


def block(matrix: Rows, rows: Sequence[int], columns: Sequence[int] | None = None) -> Rows:
    return tuple(tuple(matrix[i][j] for j in (rows if columns is None else columns)) for i in rows)


def transpose(matrix: Rows) -> Rows:
    return tuple(zip(*matrix, strict=True))


def negated(matrix: Rows) -> Rows:
    return tuple(tuple(map(minus, row)) for row in matrix)


def dot(left: Sequence[Expr], right: Sequence[Expr]) -> Expr:
    return add(
        *(building.multiply(a, b) for a, b in zip(left, right, strict=True) if a is not S.Zero and b is not S.Zero)
    )


def multiply(left: Rows, right: Rows) -> Rows:
    columns = transpose(right)
    return tuple(tuple(dot(row, column) for column in columns) for row in left)


def components(matrix: Rows) -> list[list[int]]:
    """The indices of the irreducible diagonal blocks; each block comes after those that its rows refer to."""
    if all(entry is S.Zero for i, row in enumerate(matrix) for entry in row[i + 1 :]):
        return [[i] for i in range(len(matrix))]
    edges = [(i, j) for i, row in enumerate(matrix) for j, entry in enumerate(row) if entry is not S.Zero]
    return [sorted(indices) for indices in strongly_connected_components((range(len(matrix)), edges))]


def characteristic(matrix: Rows) -> list[Expr]:
    """The coefficients of det(xI - M), highest power first, by Berkowitz's method, which never divides."""
    coefficients = [S.One]
    for k in range(len(matrix)):
        row, column = matrix[k][:k], [matrix[i][k] for i in range(k)]
        toeplitz = [S.One, minus(matrix[k][k])]
        for _ in range(k):
            toeplitz.append(minus(dot(row, column)))
            column = [dot(matrix[i][:k], column) for i in range(k)]
        coefficients = convolve(toeplitz, coefficients)[: k + 2]
    return coefficients


def convolve(left: Sequence[Expr], right: Sequence[Expr]) -> list[Expr]:
    """The coefficients of a product of two polynomials."""
    return [
        dot(left, [right[k - i] if 0 <= k - i < len(right) else S.Zero for i in range(len(left))])
        for k in range(len(left) + len(right) - 1)
    ]


def determinant(matrix: Rows) -> Expr:
    return building.multiply(*(_irreducible_determinant(block(matrix, indices)) for indices in components(matrix)))


def _irreducible_determinant(matrix: Rows) -> Expr:
    n = len(matrix)
    if n == 1:
        return matrix[0][0]
    if n > 8 and sum(entry is not S.Zero for row in matrix for entry in row) > 3 * n:
        return (-1) ** n * characteristic(matrix)[-1]

    @cache
    def minor(columns: tuple[int, ...]) -> Expr:
        if not columns:
            return S.One
        row = matrix[n - len(columns)]
        return add(
            *(
                building.multiply(minus(row[j]) if k % 2 else row[j], minor(columns[:k] + columns[k + 1 :]))
                for k, j in enumerate(columns)
                if row[j] is not S.Zero
            )
        )

    return minor(tuple(range(n)))


def cofactor(matrix: Rows, i: int, j: int) -> Expr:
    indices = range(len(matrix))
    minor = determinant(block(matrix, [k for k in indices if k != i], [k for k in indices if k != j]))
    return minus(minor) if (i + j) % 2 else minor


def solve(matrix: Rows, right: Sequence[Expr]) -> list[Expr]:
    """The x with Mx = right: Cramer's rule within each block, substitution between them."""
    x = [S.Zero] * len(matrix)
    for indices in components(matrix):
        known = [subtract(right[i], dot(matrix[i], x)) for i in indices]
        square = block(matrix, indices)
        divisor = determinant(square)
        if divisor is S.Zero:
            raise UndefinedError("the matrix is singular")
        for k, i in enumerate(indices if any(b is not S.Zero for b in known) else ()):
            x[i] = divide(
                dot([b if b is S.Zero else cofactor(square, m, k) for m, b in enumerate(known)], known), divisor
            )
    return x


def identity(n: int) -> Rows:
    return tuple(tuple(S.One if i == j else S.Zero for j in range(n)) for i in range(n))


def inverse(matrix: Rows) -> Rows:
    return transpose(rows_of([solve(matrix, column) for column in identity(len(matrix))]))


def leading_minors(matrix: Rows) -> list[Expr]:
    return [determinant(block(matrix, range(k + 1))) for k in range(len(matrix))]


def right_null(matrix: Rows, k: int) -> list[Expr]:
    """The null vector with entry k equal to 1, given that the rank is one short. Row k is the redundant one."""
    others = [i for i in range(len(matrix)) if i != k]
    vector = solve(block(matrix, others), [-matrix[i][k] for i in others])
    return [*vector[:k], S.One, *vector[k:]]


def second_compound(matrix: Rows) -> Rows:
    """The second additive compound, with index pairs in lexicographic order."""

    def entry(i: int, j: int, k: int, m: int) -> Expr:
        terms = [(j == m, matrix[i][k]), (i == k, matrix[j][m]), (j == k, -matrix[i][m]), (i == m, -matrix[j][k])]
        return Add(*(term for applies, term in terms if applies))

    pairs = list(combinations(range(len(matrix)), 2))
    return tuple(tuple(entry(*row, *column) for column in pairs) for row in pairs)


def hurwitz_quantities(coefficients: Sequence[Expr]) -> list[Expr]:
    """What the Liénard-Chipart form of the Routh-Hurwitz criterion needs positive, for a monic polynomial.

    All are positive exactly when every root has a negative real part. If one is negative, a root has a positive one.
    """
    n = len(coefficients) - 1
    hurwitz = tuple(
        tuple(coefficients[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= n else S.Zero for j in range(n)) for i in range(n)
    )
    return [*coefficients[:0:-1], *(determinant(block(hurwitz, range(k))) for k in range(n - 1, 1, -2))]
