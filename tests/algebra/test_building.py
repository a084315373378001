"""The quick constructors give the very expressions that SymPy's give."""

from random import Random

from sympy import Abs, Add, Mul, Pow, Rational, S, Symbol, exp, log, sqrt, symbols

from verify.algebra.building import add, is_undefined, multiply, power

x, y, z = symbols("x y z")
LEAVES = [x, y, z, Symbol("slack_1", finite=True), *map(Rational, ("0", "1", "-1", "2", "1/2", "-3/4"))]
RARE = [
    sqrt(x),
    sqrt(x + y),
    sqrt(x * y),
    sqrt(2),
    exp(-x),
    exp(y),
    log(x),
    x**y,
    x**-y,
    (x + y) ** z,
    2**x,
    sqrt(3),
    Abs(x - y),
    S.Exp1,
    S.ComplexInfinity,
    S.NaN,
]


def test_random_expressions():
    rng = Random(0)

    def built(depth):
        if depth == 0 or rng.random() < 0.15:
            return rng.choice(RARE if rng.random() < 0.2 else LEAVES)
        if rng.random() < 0.2:
            args, quick, slow = [built(depth - 1), rng.choice((-2, -1, 2, 3))], power, Pow
        else:
            args = [built(depth - 1) for _ in range(rng.randint(1, 3))]
            quick, slow = rng.choice(((add, Add), (multiply, Mul)))
        assert quick(*args) == slow(*args) or (is_undefined(quick(*args)) and is_undefined(slow(*args))), (slow, args)
        return quick(*args)

    for _ in range(500):
        built(4)
