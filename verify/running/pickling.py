"""Messages between our own processes. Nothing that is read from a file is ever unpickled."""

import io
import pickle
import sys
from typing import Any

from sympy import Add, Max, Min, Mul, Piecewise, Pow
from sympy.core.function import Function

from verify.algebra.building import node
from verify.claims.checking import RECURSION_LIMIT


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        # SymPy evaluates what it unpickles, which would change its shape, and take time outside any limit.
        if isinstance(value, (Add, Mul, Pow, Min, Max, Piecewise, Function)):
            return _unevaluated, (type(value), value.args)
        return NotImplemented


def _unevaluated(head: Any, arguments: tuple[Any, ...]) -> Any:
    return node(head, *arguments) if head in (Add, Mul, Pow) else head(*arguments, evaluate=False)


def packed(value: object) -> bytes:
    _allow_depth()
    stream = io.BytesIO()
    _Pickler(stream, pickle.HIGHEST_PROTOCOL).dump(value)
    return stream.getvalue()


def unpacked(data: bytes) -> Any:
    _allow_depth()
    return pickle.loads(data)


def _allow_depth() -> None:
    sys.setrecursionlimit(max(sys.getrecursionlimit(), RECURSION_LIMIT))
