"""Formulas as floats at one point. This only tells what a formula is likely to be about: it decides no verdict."""

import math
import zlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from verify.notation.names import STAR
from verify.notation.tree import Node

Array = NDArray[Any]
Value = Any  # a float, or a two-dimensional array
STEP, TOLERANCE = 1e-4, 2e-5
MAX_WORK = 200_000  # nodes for one value; derivatives of derivatives multiply the work
FAILURES = (ArithmeticError, ValueError, TypeError, LookupError, RecursionError, np.linalg.LinAlgError)
FUNCTIONS: dict[str, Callable[..., Value]] = {
    "sqrt": lambda x, n=2: math.pow(x, 1 / n), "exp": math.exp, "log": math.log, "abs": math.fabs,
    "min": min, "max": max, "det": lambda m: float(np.linalg.det(m)), "trace": lambda m: float(np.trace(m)),
    "inv": np.linalg.inv, "transpose": np.transpose,
}  # fmt: skip
COMPARISONS = {"<": (-1,), "<=": (-1, 0), "=": (0,), ">=": (0, 1), ">": (1,), "!=": (-1, 1)}


def arbitrary(name: str) -> float:
    """A number that is the same in every run, and small enough for 1 - p - q to be positive."""
    return 0.15 + 0.3 * zlib.crc32(name.encode() * 3) / 2**32


def agree(a: Value, b: Value) -> Array:
    with np.errstate(all="ignore"):
        return np.asarray(np.abs(a - b) <= TOLERANCE * (np.abs(a) + np.abs(b)) + 1e-9)


def same(a: Value, b: Value) -> bool:
    return a is not None and b is not None and np.shape(a) == np.shape(b) and bool(agree(a, b).all())


def likeness(a: Array, b: Array) -> float:
    """The share of the entries that agree, of those that are not zero in both."""
    counted = ~(agree(a, 0) & agree(b, 0))
    return float((agree(a, b) & counted).sum() / counted.sum()) if counted.any() else 1.0


@dataclass
class Probe:
    values: Mapping[str, Value]
    rates: Mapping[str, Node] = field(default_factory=dict)
    shorthand: Mapping[str, Node] = field(default_factory=dict)
    functions: Mapping[str, tuple[tuple[str, ...], Node]] = field(default_factory=dict)
    origin: Mapping[str, Node] = field(default_factory=dict)  # the disease-free point
    thresholds: frozenset[str] = frozenset()  # shorthand that is always taken there
    sign: int = 1
    work: list[int] = field(default_factory=lambda: [0])

    def __post_init__(self) -> None:
        self._known: dict[str, Value] = {}

    def moved(self, values: Mapping[str, Value]) -> "Probe":
        return replace(self, values={**self.values, **values})

    def disease_free(self) -> "Probe":
        return self.moved({state: self._value(self.origin[state]) for state in self.rates})

    def __call__(self, node: Node | None) -> Value:
        """The value of a formula, or None if it has none here."""
        return self.attempt(lambda: self._value(node)) if node else None

    def attempt(self, compute: Callable[[], Value]) -> Value:
        self.work[0] = 0
        try:
            with np.errstate(all="ignore"):
                value = compute()
                return value if isinstance(value, Probe) or np.isfinite(value).all() else None
        except FAILURES:
            return None

    def slopes(self, nodes: Sequence[Node], states: Sequence[str]) -> Array | None:
        columns = [self.attempt(lambda x=x: self._slope(nodes, {x: 1.0})) for x in states]  # type: ignore[misc]
        return None if any(column is None for column in columns) else np.array(columns).T

    def _slope(self, nodes: Sequence[Node], direction: Mapping[str, float]) -> Array:
        step = STEP * min(self.values[x] / abs(v) if v and self.values[x] > 0 else 0.1 for x, v in direction.items())
        ahead, behind = (self.moved({x: self.values[x] + h * v for x, v in direction.items()}) for h in (step, -step))
        return np.array([(ahead._value(node) - behind._value(node)) / (2 * step) for node in nodes])

    def _name(self, name: str) -> Value:
        if name in self.values:
            return self.values[name]
        if name not in self._known:
            if name in self.shorthand:
                there = replace(self.disease_free(), thresholds=frozenset()) if name in self.thresholds else self
                self._known[name] = there._value(self.shorthand[name])
            elif name.endswith(STAR):
                self._known[name] = self.moved({x: self.values[x + STAR] for x in self.rates})._name(name[: -len(STAR)])
        return self._known[name]

    def _value(self, node: Node) -> Value:
        self.work[0] += 1
        if self.work[0] > MAX_WORK:
            raise OverflowError
        shape, kids = node.shape, node.children
        if shape == "name":
            return self._name(node.text)
        if shape == "number":
            return float(node.text.rstrip("%")) / (100 if node.text.endswith("%") else 1)
        if shape == "call":
            return self._call(node.text, kids)
        if shape == "power" and kids[0].bare == Node("name", "e") and "e" not in self.values:
            return math.exp(self._value(kids[1]))
        return self._combined(node, [self._value(kid) for kid in kids])

    def _combined(self, node: Node, parts: list[Value]) -> Value:
        match node.shape:
            case "group":
                return parts[0]
            case "signed":
                return parts[0] * {"+": 1, "-": -1, "±": self.sign, "∓": -self.sign}[node.text]
            case "sum":
                if any(type(part) is np.ndarray for part in parts) and len({np.shape(part) for part in parts}) > 1:
                    raise ValueError
                return sum(parts)
            case "product":
                total = parts[0]
                for part in parts[1:]:
                    total = total @ part if type(total) is type(part) is np.ndarray else total * part
                return total
            case "quotient":
                return parts[0] / float(parts[1])
            case "power":
                if type(parts[0]) is np.ndarray:
                    return np.linalg.matrix_power(parts[0], max(-1, min(3, int(parts[1]))))
                return math.pow(*parts)
            case "tuple":
                return np.array([[float(part) for part in parts]])
            case "matrix":
                return np.vstack(parts)
            case "relation":
                steps = zip(parts, node.text.split(), parts[1:], strict=False)
                return all(np.sign(a - b) in COMPARISONS[sign] for a, sign, b in steps)
        return (all if node.text == "and" else any)(parts)

    def _call(self, function: str, arguments: Sequence[Node]) -> Value:
        if function in self.functions:
            names, body = self.functions[function]
            return self.moved(dict(zip(names, map(self._value, arguments), strict=True)))._value(body)
        if function == "dot":
            return self._slope(arguments, {x: self._value(rate) for x, rate in self.rates.items()})[0]
        if function == "diff":
            inner = Node("call", "diff", (arguments[0], *arguments[2:])) if arguments[2:] else arguments[0]
            variable = arguments[1].bare.text
            return self._slope([inner], {self.shorthand.get(variable, arguments[1]).bare.text: 1.0})[0]
        if function == "cases":
            for value, condition in zip(arguments[::2], arguments[1::2], strict=False):
                if self._value(condition):
                    return self._value(value)
            return self._value(arguments[-1])
        return FUNCTIONS[function](*map(self._value, arguments))


def balanced(probe: Probe, free: Sequence[str], constraints: Sequence[Node]) -> Probe | None:
    """A nearby endemic equilibrium. Moving the parameters too makes the equations easy to satisfy."""

    def residuals(logs: Array) -> Array:
        there = probe.moved(dict(zip(free, map(math.exp, logs), strict=True)))
        there.work[0] = 0
        # Relative to its terms, an equation does not get nearer to holding as all rates shrink.
        terms = {
            x: [there._value(term) for term in (rate.children if rate.shape == "sum" else [rate])]
            for x, rate in probe.rates.items()
        }
        rates = [sum(own) / (sum(map(abs, own)) if own[1:] else there.values[x]) for x, own in terms.items()]
        return np.array([*rates, *map(there._value, constraints)], dtype=float)

    def solution() -> Probe:
        logs, states = np.log([probe.values[x] for x in free]), [free.index(x) for x in probe.rates]
        for _ in range(15):  # a few steps along the flow bring the states to their scale
            logs[states] += np.clip(residuals(logs)[: len(states)], -1, 1) / 2
        start = logs
        for _ in range(30):
            if np.abs(now := residuals(logs)).max() < 1e-11:
                there = probe.moved(dict(zip(free, map(math.exp, logs), strict=True)))
                return there.moved({x + STAR: there.values[x] for x in probe.rates})
            slopes = np.array([(residuals(logs + 1e-7 * unit) - now) / 1e-7 for unit in np.eye(len(free))]).T
            step = np.linalg.lstsq(slopes, -now, rcond=1e-6)[0]
            logs = logs + step / max(1, np.abs(step).max())
            if np.abs(logs - start).max() > 7:
                break
        raise ValueError

    found = probe.attempt(solution)
    return found if isinstance(found, Probe) else None
