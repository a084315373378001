"""Functions that SymPy must leave alone: the arc cosine, and a function of which a paper gives only the name."""

from functools import lru_cache

import sympy
from sympy import Add, Expr, Integer, Mul, S, Symbol

from verify.algebra.calculus import partial, substitute

BASE = 8  # of the code for the orders of a derivative


class ArcCos(sympy.Function):  # type: ignore[misc]
    """Never evaluated, so that pi = ArcCos(-1) is an atom like any other."""

    is_real = True

    def fdiff(self, argindex: int = 1) -> Expr:
        return -((1 - self.args[0] ** 2) ** -S.Half)

    def _eval_evalf(self, precision: int) -> Expr:
        return sympy.acos(self.args[0])._eval_evalf(precision)


class Unspecified(sympy.Function):  # type: ignore[misc]
    """Unspecified(signature, zeros, orders, *arguments): a smooth function or one of its partial derivatives.

    The three codes are integers, so that every walk over an expression passes them by. To a proof it is an atom. At a
    point it has the value of `example`, so what fails there fails for one admissible function.
    """

    is_real = True

    @classmethod
    def of(cls, names: tuple[str, ...], zeros: tuple[bool, ...], by: tuple[int, ...], *arguments: Expr) -> Expr:
        """`names` are the function's and its arguments'. It is differentiated `by` the arguments in these places."""
        signature = int.from_bytes(" ".join(names).encode())
        return cls(signature, sum(zero << k for k, zero in enumerate(zeros)), sum(BASE**k for k in by), *arguments)

    @classmethod
    def eval(cls, signature: Integer, zeros: Integer, orders: Integer, *arguments: Expr) -> Expr | None:
        vanishing = [k for k, x in enumerate(arguments) if x == 0 and int(zeros) >> k & 1]
        return S.Zero if any(int(orders) // BASE**k % BASE == 0 for k in vanishing) else None

    @property
    def arguments(self) -> tuple[Expr, ...]:
        return tuple(self.args[3:])

    @property
    def by(self) -> list[int]:
        return [k for k in range(len(self.arguments)) for _ in range(int(self.args[2]) // BASE**k % BASE)]

    @property
    def name(self) -> str:
        """f, or f_I for its derivative by the argument that was declared as I."""
        code = int(self.args[0])
        own, *formal = code.to_bytes((code.bit_length() + 7) // 8).decode().split()
        return derivative_name(own, [formal[k] for k in self.by])

    def fdiff(self, argindex: int = 1) -> Expr:
        return Unspecified(*self.args[:2], self.args[2] + BASE ** (argindex - 4), *self.arguments)

    @property
    def example(self) -> Expr:
        formal, value = _example(len(self.arguments), tuple(self.by))
        return substitute(value, dict(zip(formal, self.arguments, strict=True)))


def derivative_name(function: str, by: list[str]) -> str:
    return "_".join([function, *(["".join(by)] if by and all(len(x) == 1 for x in by) else by)])


@lru_cache(maxsize=64)
def _example(count: int, by: tuple[int, ...]) -> tuple[list[Symbol], Expr]:
    """The incidence of Beddington and DeAngelis, which is rising and concave in each argument, as papers assume."""
    formal = [Symbol(f"argument_{k}", finite=True) for k in range(count)]
    value = Mul(*formal) / (1 + Add(*formal))
    for k in by:
        value = partial(value, formal[k])
    return formal, value
