"""From the text of a model to its R0, against pyr0compute: each in a new process, and after one other model."""

import math
import re
import warnings
from collections.abc import Iterator
from statistics import median
from typing import Any

from benchmarks.measuring import Row, afresh, timed
from benchmarks.ordinary import MODELS, WARM_UP, Model

PAIRS = 3


def ours(equations: dict[str, str], infected: list[str]) -> Any:
    import verify

    parameters = sorted(set(re.findall(r"[A-Za-z]\w*", " ".join(equations.values()))) - equations.keys())
    model = verify.build_model(equations, parameters=parameters, infected=infected, limits=None)
    return verify.derive(model, ["r0"], limits=None).r0


def theirs(equations: dict[str, str], infected: list[str]) -> Any:
    from pyr0compute import R0Model

    return R0Model(equations, infected=infected, dfe_timeout=None).R0  # with a timeout, it may start a process


def second(derive: Any, model: Model) -> tuple[float, float]:
    """The time, and R0 at a point. Another model goes first, so that neither side is charged for its imports."""
    warnings.simplefilter("ignore")
    derive(*WARM_UP)
    seconds, r0 = timed(derive, *model)
    names = sorted(set(re.findall(r"[A-Za-z]\w*", " ".join(model[0].values()))))
    return seconds, float(r0.subs({x: 1 / (2 + names.index(x.name) / 7) for x in r0.free_symbols}))


def rows() -> Iterator[Row]:
    ratios = {}
    for name, model in MODELS.items():
        # The two of a pair run back to back, so a change in the machine's speed touches both.
        pairs = [(afresh(second, ours, model), afresh(second, theirs, model)) for _ in range(PAIRS)]
        if not math.isclose(pairs[0][0][1], pairs[0][1][1]):
            raise ArithmeticError(f"the two R0 of {name} differ: {pairs[0][0][1]} and {pairs[0][1][1]}")
        quick, slow = (median(pair[side][0] for pair in pairs) for side in (0, 1))
        ratios[name] = slow / quick
        measured = f"{ratios[name]:.0f} times as fast ({1000 * quick:.1f} ms against {1000 * slow:.0f} ms)"
        yield Row(f"R0 against pyr0compute: {name}", measured, "20 times", ratios[name] >= 20)
    least = min(ratios, key=ratios.__getitem__)
    yield Row(
        f"The least of these {len(ratios)}", f"{ratios[least]:.0f} times ({least})", "20 times", ratios[least] >= 20
    )
