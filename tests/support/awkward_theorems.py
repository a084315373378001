"""The theorems that are tried on awkward models, each with a numerical search for what would contradict it.

To add one, put its claim and such a search into THEOREMS. The numerics are those of verify.audit, which share no code
with the proofs, and SciPy's solver for ODEs.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from random import Random

import numpy as np
from scipy.integrate import odeint

from verify.audit.flow import Flow
from verify.audit.values import MP

LONG = 3000  # time, for rates between 1/5 and 5


@dataclass
class Instance:
    """A model at one choice of its parameters."""

    flow: Flow
    infected: list[int]
    rng: Random

    @cached_property
    def free(self):
        """The disease-free point with the most classes in it, or None."""
        flow = self.flow
        absent = flow.emptying([flow.states[k] for k in self.infected])
        if len(absent) == len(flow.states):
            return None
        return next(flow.equilibria(absent), None)

    @cached_property
    def endemic(self):
        absent = self.flow.emptying()
        found = list(self.flow.equilibria(absent))
        if not found and (end := self.orbit(self.start())) is not None:
            found = list(self.flow.equilibria(absent, near=end[-1]))
        return [x for x in found if any(x[k] for k in self.infected)]

    def start(self):
        """A positive state; where a total is assumed, it has that size."""
        x = np.array([10 ** self.rng.uniform(-1.5, 1) for _ in self.flow.states])
        return x * (1 - self.flow.rough(self.flow.levels, x)[0] / x.sum()) if self.flow.levels else x

    def orbit(self, start):
        """Its last half; None if the solver fails. Logarithms keep a deep trough from rounding to extinction, and an
        assumed total is kept, since rounding may lead away from it."""

        def states(logarithms):
            x = np.exp(np.clip(logarithms, -200, 200))
            return x * start.sum() / x.sum() if self.flow.levels else x

        def growth(logarithms, _):
            return self.flow.rough(self.flow.rates, states(logarithms)) / states(logarithms)

        with warnings.catch_warnings(action="ignore"):
            times = [0, *np.linspace(LONG / 2, LONG, 4)]
            path, report = odeint(growth, np.log(start), times, full_output=True, mxstep=3000, rtol=1e-7, atol=1e-7)
        return np.array([states(row) for row in path[1:]]) if report["message"] == "Integration successful." else None

    def misses(self, target):
        """Whether a solution stays away from a point that attracts at a fair speed, if at all."""
        slow = -0.02 < max(np.linalg.eigvals(self.flow.linearised(target)[0]).real) < 1e-6
        path = None if slow else self.orbit(self.start())
        if path is None or self._is_lost(path[-1]):
            return False
        return np.abs(path[-1] - target).max() > 1e-2 * max(1, *target)

    def _is_lost(self, end):
        """Whether a deep trough was rounded to 0, and the solver then came to rest at a saddle on the boundary."""
        end = np.maximum(end, 0)
        resting = end.min() < 1e-60 and np.abs(self.flow.rough(self.flow.rates, end)).max() < 1e-6
        return resting and max(np.linalg.eigvals(self.flow.linearised(list(end))[0]).real) > 1e-3

    def near_free(self):
        """The sign of the growth of a small outbreak, along the dominant direction or against a jump."""
        tiny = [x or 1e-12 * (k in self.infected) for k, x in enumerate(self.free)]
        pushes = self.flow.rough(self.flow.rates, tiny)[self.infected] / 1e-12
        return -1 if len(pushes) == 1 and pushes[0] < -1e4 else self.flow.growth(self.free)


def free_unstable(one):
    return one.free is not None and one.near_free() > 0


def free_stable(one):
    return one.free is not None and one.near_free() < 0


def lingers(one):
    return one.free is not None and (free_unstable(one) or bool(one.endemic) or one.misses(one.free))


def endemic_unstable(one):
    return any(one.flow.growth(x) > 0 for x in one.endemic)


def endemic_missed(one):
    return bool(one.endemic) and (len(one.endemic) > 1 or endemic_unstable(one) or one.misses(one.endemic[0]))


def fades(one):
    path = one.orbit(one.start())
    return free_stable(one) or (path is not None and path[:, one.infected].max() < 1e-60 and one.free is not None)


def bends(sign):
    def contradicts(one):
        return one.free is not None and one.flow.bending(one.free, [one.flow.states[k] for k in one.infected]) == sign

    return contradicts


def empties_in_time(one):
    """A state reaches 0 in finite time if, near 0, it falls much faster than in proportion."""
    starts = (np.array([*x[:k], 1e-14, *x[k + 1 :]]) for x in [one.start()] for k in range(len(x)))
    return any((one.flow.rough(one.flow.rates, x) / x).min() < -1e5 for x in starts)


def overflows(one):
    values = {x.name: float(number) for x, number in one.flow.parameters.items()}
    if not values["mu"]:
        return False
    faces = chain([one.start() for _ in range(5)], np.eye(len(one.flow.states)) + 1e-9)
    return any(one.flow.rough(one.flow.rates, x / x.sum() * values["L"] / values["mu"]).sum() > 1e-6 for x in faces)


def _stability(printed, at, *given):
    return {"kind": "stability", "printed": printed, "at": at, "given": list(given)}


def _existence(printed, *given):
    return {"kind": "existence", "printed": printed, "given": list(given)}


FREE, ENDEMIC, BELOW, ABOVE = "disease-free", "endemic", "R_0 < 1", "R_0 > 1"
STRONG = "beta > 4*gamma"  # a hypothesis that needs no disease-free point
# {states} is each state in turn, and {total} their sum. A claim is tried only on a model that has its names.
THEOREMS = {
    "stable below": (_stability("locally stable", FREE, BELOW), free_unstable),
    "always stable": (_stability("locally stable", FREE), free_unstable),
    "unstable above": (_stability("unstable", FREE, ABOVE), free_stable),
    "dies out below": (_stability("globally stable", FREE, BELOW), lingers),
    "dies out at the threshold": (_stability("globally stable", FREE, "R_0 <= 1"), lingers),
    "none below": (_existence("none", BELOW), lambda one: bool(one.endemic)),
    "none": (_existence("none", STRONG), lambda one: bool(one.endemic)),
    "some above": (_existence("at least one", ABOVE), lambda one: not one.endemic),
    "some": (_existence("at least one", STRONG), lambda one: not one.endemic),
    "one above": (_existence("exactly one", ABOVE), lambda one: len(one.endemic) != 1),
    "endemic stable": (_stability("locally stable", ENDEMIC), endemic_unstable),
    "endemic unstable": (
        _stability("unstable", ENDEMIC),
        lambda one: any(one.flow.growth(x) < 0 for x in one.endemic),
    ),
    "endemic attracts": (_stability("globally stable", ENDEMIC), endemic_missed),
    "endemic attracts above": (_stability("globally stable", ENDEMIC, ABOVE), endemic_missed),
    "persistent": (_existence("persistent", ABOVE), fades),
    "forward": ({"kind": "bifurcation", "printed": "forward", "given": []}, bends(1)),
    "backward": ({"kind": "bifurcation", "printed": "backward", "given": []}, bends(-1)),
    "stays positive": ({"kind": "invariant", "printed": ["{states} > 0"], "given": []}, empties_in_time),
    "stays bounded": ({"kind": "invariant", "printed": ["{total} <= L/mu"], "given": []}, overflows),
}


def at_values(model, values, rng):
    levels = tuple(one.difference for one in model.state_assumptions)
    flow = Flow(model.states, model.rates, {x: MP.mpf(number) for x, number in values.items()}, levels)
    return Instance(flow, model.indices(model.infected), rng)
