"""One generic choice of a model's parameters, with its equilibria. Two formulas that agree there are likely equal."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, combinations, islice

import numpy as np
from sympy import Expr, S, Symbol

from verify.algebra.calculus import symbols_of
from verify.algebra.conditions import Compare, Condition
from verify.claims.judging import FAULTS
from verify.drafting.evidence.floats import Array, Floats, Number, arbitrary, same
from verify.dynamics.equilibria import disease_free, equilibrium
from verify.dynamics.flows import flows
from verify.dynamics.model import DISEASE_FREE, ENDEMIC, Model
from verify.dynamics.nextgeneration import default_split, inflows

MAX_DRAWS = 300
MAX_SPLITS = 200
MAX_UNKNOWNS = 250
TINY = 1e-13  # stands for a rate of 0, since equilibria are sought in logarithms


@dataclass(frozen=True)
class Point:
    """An equilibrium that the model names, one whose coordinates the text states, or else any state."""

    at: str | None = None
    stated: tuple[tuple[Symbol, Expr], ...] = ()


ANYWHERE, FREE, INFECTED = Point(), Point(DISEASE_FREE), Point(ENDEMIC)


class Sample:
    """`pins` tie some symbols to formulas in the others, as a special case does."""

    def __init__(self, model: Model, pins: Mapping[Symbol, Expr] | None = None, start: Floats | None = None) -> None:
        self.model, self.pins = model, pins or {}
        self._values: dict[Point, Floats | None] = {}
        self._pinned: dict[tuple[tuple[Symbol, Expr], ...], Sample] = {}
        self.near: Floats | None = None  # an equilibrium from which to seek this sample's own
        self.most_splits = MAX_SPLITS // 20 if start or pins else MAX_SPLITS
        if start:
            self.generic = start

    def pinned(self, pins: Mapping[Symbol, Expr]) -> "Sample":
        if (key := tuple(pins.items())) not in self._pinned:
            self._pinned[key] = Sample(self.model, {**self.pins, **pins})
            self._pinned[key].near = self._endemic
        return self._pinned[key]

    def know(self, model: Model) -> None:
        """The same model, with further equilibria named."""
        self.model = model

    def moved(self, values: Mapping[Symbol, Number]) -> "Sample":
        """With these values changed and nothing else, so that only the disease-free point is still an equilibrium."""
        moved = Sample(self.model, start=self.generic.moved(values))
        moved._endemic = (
            self._endemic.moved(values) if self._endemic and values.keys().isdisjoint(self.model.parameters) else None
        )
        return moved

    def at(self, point: Point) -> Floats | None:
        if point not in self._values:
            self._values[point] = None
            with suppress(*FAULTS, KeyError):
                self._values[point] = self._at(point)
        return self._values[point]

    def _at(self, point: Point) -> Floats | None:
        if point.at not in (None, DISEASE_FREE):
            found = self._endemic if point == INFECTED else self._equilibrium(point.at)
            return found and found.moved({x: found(star) for x, star in self.model.stars.items()})
        coordinates = disease_free(self.model).coordinates.items() if point.at else point.stated
        return self.generic.moved({x: self.generic(value) for x, value in coordinates}) if coordinates else self.generic

    @cached_property
    def generic(self) -> Floats:
        """Any state; a starred one is endemic, if the model has such an equilibrium."""
        model = self.model
        start = self._endemic or self._solved(self._start(0), model.parameters, model.region.hypotheses)
        start = (start or self._start(0)).moved({x: 3 * arbitrary(x.name) for x in model.states})
        return self._solved(start, model.states, model.state_assumptions) or start

    @cached_property
    def _endemic(self) -> Floats | None:
        with suppress(*FAULTS):
            return self._equilibrium(ENDEMIC)
        return None

    def _start(self, attempt: int) -> Floats:
        symbols = (*self.model.parameters, *self.model.stars.values())
        bounds = [c for c in self.model.region.hypotheses if isinstance(c, Compare) and c.operator != "="]
        # The assumptions may put several parameters in order, which few draws do.
        draws = (Floats({x: arbitrary(x.name + "'" * k) for x in symbols}) for k in range(attempt, MAX_DRAWS, 3))
        first = next(draws)
        return self._with_pins(next((one for one in chain([first], draws) if all(map(one.satisfy, bounds))), first))

    def _with_pins(self, values: Floats) -> Floats:
        return (
            values.moved({x: values(pin) if pin != 0 else TINY for x, pin in self.pins.items()})
            if self.pins
            else values
        )

    def _equilibrium(self, at: str) -> Floats | None:
        """The parameters move too, which is far easier than solving for the states alone."""
        model, point = self.model, equilibrium(self.model, at)
        present = {x: star for x, star in point.coordinates.items() if star != 0}
        # A mere counter never rests.
        resting = [x for x in present if any(x in symbols_of(rate) for rate in model.rates)]
        conditions: list[Condition] = [Compare(point.of(model.rate[x]), "=") for x in resting]
        conditions += [*model.region.hypotheses, *(c for c in point.conditions if len(resting) == len(present))]
        absent = {model.stars[x]: 0.0 for x in model.states if x not in present}
        # One infected state is held, or else the search ends at the threshold, where all of them vanish.
        held = next((present[x] for x in model.infected if x in resting), None)
        free = [*model.parameters, *(star for star in present.values() if star.is_Symbol and star != held)]
        if self.near and at == ENDEMIC:
            return self._solved(self._with_pins(self.near), free, conditions)
        starts = (self._start(k).moved(absent | {held: size}) for k, size in enumerate((0.21, 0.023, 0.0071)))
        return next(filter(None, (self._solved(start, free, conditions) for start in starts)), None)

    def _solved(self, start: Floats, unknowns: Sequence[Symbol], conditions: Sequence[Condition]) -> Floats | None:
        """The nearest point in logarithms at which the conditions hold, by Gauss-Newton steps."""
        equations = [c.difference for c in conditions if isinstance(c, Compare) and c.operator == "="]
        free = [x for x in unknowns if x not in self.pins]
        if not equations or not 0 < len(free) < MAX_UNKNOWNS:
            return None if equations else start
        # Each equation is measured against its own terms, or else all rates would shrink to 0.
        terms = [flows(one, frozenset(free)) or [S.Zero] for one in equations]
        member = np.repeat(np.eye(len(terms)), [len(one) for one in terms], axis=1)
        bounded = {x for c in self.model.region.hypotheses if c not in equations for x in _bounded(c)}
        weights = np.array([0.1 if x in bounded else 1 if x in self.model.parameters else 2.5 for x in free])
        logs = first = np.log([start(x).real for x in free])
        steps = np.hstack([np.zeros((len(free), 1)), 1e-7 * np.eye(len(free))])
        sizes: list[float] = []
        for _ in range(45):
            values = self._with_pins(start.moved(dict(zip(free, np.exp(logs[:, None] + steps), strict=True))))
            each = np.array(np.broadcast_arrays(steps[0], *values.each(chain(*terms)))[1:]).real
            rests = (member @ each) / (member @ np.abs(each) + 1e-300)
            if not np.isfinite(rests).all() or np.abs(logs - first).max() > (40 if self.pins else 7):
                return None
            sizes.append(np.abs(rests[:, 0]).max())
            if len(sizes) > 8 and sizes[-1] > 0.9 * sizes[-8] and not self.pins:
                return None
            if sizes[-1] < 1e-13:
                found = self._with_pins(start.moved(dict(zip(free, np.exp(logs), strict=True))))
                return found if self.pins or all(found.satisfy(c) for c in conditions) else None
            slopes = (rests[:, 1:] - rests[:, :1]) / 1e-7
            step = weights * np.linalg.lstsq(slopes * weights, -rests[:, 0], rcond=1e-6)[0]
            logs = logs + step / max(1, np.abs(step).max())
        return None

    def jacobian(self, point: Point) -> Array | None:
        values = self.at(point)
        return values(self.model.jacobian) if values else None

    def splits(self) -> Iterator[tuple[Array, Array]]:
        """F and V, first as the engine takes them, and then with other inflows counted as new infections."""
        with suppress(*FAULTS):
            split = default_split(self.model)
            f, v = self.generic(split.f), self.generic(split.v)
            if not np.isfinite(f + v).all():
                return
            yield f, v
            changes = []
            for inflow in inflows(self.model) if self.model.new_infections is None else ():
                changes.append(np.zeros_like(f))
                changes[-1][inflow.row] = self.generic((inflow.slopes,)) * (-1 if inflow in split.inflows else 1)
            rows = {one.row for one in split.inflows}
            by_row = ([-f * (np.arange(len(f)) == row)[:, None]] for row in rows if len(rows) > 1)
            by_term = (chosen for k in range(len(changes)) for chosen in combinations(changes, k + 1))
            for chosen in (*by_row, *islice(by_term, self.most_splits)):
                yield f + sum(chosen), v + sum(chosen)

    @cached_property
    def radii(self) -> list[float]:
        """Under each split whose F is not negative."""
        return [radius for f, v in self.splits() if (f.real >= -1e-12).all() and (radius := radius_of(f, v))]

    def radius(self, block: Sequence[int] | None = None) -> float | None:
        """Of FV^-1, or of its part in some infected states."""
        split = next(self.splits(), None)
        return split and radius_of(*(one[np.ix_(block, block)] if block else one for one in split))

    @cached_property
    def elasticities(self) -> dict[Symbol, float]:
        """How the reproduction number changes with each parameter on which it depends."""
        now, found = self.radius(), {}
        for x in self.model.parameters if now else ():
            then = self.moved({x: self.generic(x) * 1.001}).radius()
            if now and then and not same(now, then):
                found[x] = float(np.log(then / now) / np.log(1.001))
        return found

    @cached_property
    def critical(self) -> "Sample | None":
        """With one parameter moved until the reproduction number is 1."""
        tied = {x for c in self.model.assumptions for x in _bounded(c)}
        for x in sorted(self.elasticities, key=lambda x: (x in tied, self.elasticities[x] < 0, x.name))[:4]:
            log, slope, last = float(np.log(self.generic(x).real)), self.elasticities[x], None
            for _ in range(40):
                if not (radius := (sample := self.moved({x: np.exp(log)})).radius()):
                    break
                if abs(rest := float(np.log(radius))) < 1e-13:
                    return sample
                if last and log != last[0] and rest != last[1]:
                    slope = (rest - last[1]) / (log - last[0])
                last, log = (log, rest), log - float(np.clip(rest / slope, -2, 2))
        return None

    def scattered(self, count: int = 200) -> Floats:
        """Many states at once, large and small, for trying an inequality."""
        draws = np.random.default_rng(0).normal(0, 1.5, (len(self.model.states), count))
        scale = self.at(INFECTED) or self.generic
        return self.generic.moved({x: scale(x) * np.exp(row) for x, row in zip(self.model.states, draws, strict=True)})


def radius_of(f: Array, v: Array) -> float | None:
    with suppress(np.linalg.LinAlgError):
        return float(np.abs(np.linalg.eigvals(f @ np.linalg.inv(v))).max())
    return None


def _bounded(condition: Condition) -> frozenset[Symbol]:
    is_bound = isinstance(condition, Compare) and condition.operator != "=" and condition.right is not S.Zero
    return symbols_of(condition.difference) if is_bound and isinstance(condition, Compare) else frozenset()
