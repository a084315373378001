"""What each picture shows. A function draws on a canvas and returns the caption."""

from contextlib import suppress
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Canvas
from sympy import Mul, Symbol

from verify.algebra.numbers import Point, approximate
from verify.claims.results import Result
from verify.dynamics.equilibria import disease_free
from verify.dynamics.model import DISEASE_FREE, Model, UndeterminedError, star
from verify.dynamics.nextgeneration import default_split, transmission_parameter
from verify.errata.blocks import Line, joined, line, math, prose, sentence, sentences
from verify.errata.evidence import number
from verify.errata.figures.simulation import Array, System, UndrawableError
from verify.errata.reading import model_name, within
from verify.notation.writing import latex
from verify.papers.loading import amount
from verify.papers.models import declared
from verify.papers.paper import Paper
from verify.papers.schema import Example

COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # told apart by colour-blind readers too


def _rounded(values: Array) -> Array:
    """To what the eye can see, so that the last bits of a machine's arithmetic do not reach the file."""
    unit = 10 ** (np.floor(np.log10(np.ptp(values) or 1.0)) - 3)
    return np.asarray(np.round(values / unit) * unit)


def example(paper: Paper, shown: Example, canvas: Canvas) -> Line:
    model = paper.models[shown.model or next(iter(paper.models))]
    values = paper.values(shown.scenario, model)
    system = System(model, {x: float(value) for x, value in values.items()})
    given = {declared(name, model.states, "state"): amount(text) for name, text in shown.initial.items()}
    start = np.array([float(given[x]) for x in model.states])
    until = float(amount(shown.until)) if shown.until else system.settling_time(start, range(len(start)))
    times, states = system.solution(start, until)
    axes = canvas.subplots()
    for k, (x, path) in enumerate(zip(model.states, states, strict=True)):
        axes.plot(
            times, _rounded(path), color=COLOURS[k % 6], linestyle=("-", "--", ":")[k // 6 % 3], label=f"${latex(x)}$"
        )
    axes.set(xlabel="time $t$", ylabel="size of each class", xlim=(0, until), ylim=(0, None))
    canvas.legend(loc="outside right center", ncols=1 + len(start) // 11)
    parameters, initial = (
        joined(math("{}{} {} {}".format(latex(x), suffix, *number(value))) for x, value in table.items())
        for table, suffix in ((values, ""), (given, "(0)"))
    )
    return sentence(
        prose(shown.where), ": ", within(model_name(paper, model)), " with ", parameters, ", from ", initial
    )


def counterexample(paper: Paper, result: Result, canvas: Canvas) -> Line:
    model, point = paper.model_of(result.claim), result.witness or {}
    system = System(model, {x: approximate(point[x], {}) for x in model.parameters})
    stars = list(model.stars.values())
    equilibria = [
        np.array([approximate(point[x], {}) for x in symbols])
        for symbols in (stars, [star(x) for x in stars])
        if all(x in point for x in symbols)
    ]
    if result.claim.kind == "existence" and not equilibria:
        raise UndrawableError  # no picture shows that there is none
    watched = model.states.index(model.infected[-1])
    left, right = canvas.subplots(1, 2, width_ratios=(3, 2))
    solutions = _solutions(left, system, watched, equilibria, _without_infection(model, point), result.claim.at)
    with suppress(UndrawableError, UndeterminedError, ArithmeticError, ValueError):
        diagram = _diagram(right, system, watched, equilibria, point)
        return sentences(sentence("left: ", solutions), sentence("right: ", diagram))
    right.remove()
    left.set_subplotspec(canvas.add_gridspec(1, 1)[0])
    return sentence(solutions)


def _without_infection(model: Model, point: Point) -> Array:
    return np.array([approximate(value, point) for value in disease_free(model).coordinates.values()])


def _solutions(axes: Axes, system: System, watched: int, equilibria: list[Array], free: Array, at: str | None) -> Line:
    model = system.model
    infected = np.array([x in model.infected for x in model.states])
    spectra = [system.eigenvalues(state) for state in equilibria]
    leading = [spectrum[spectrum.real.argmax()] for spectrum in spectra]
    spiral = next((k for k, rate in enumerate(leading) if rate.real > 0 and rate.imag), None)
    if spiral is not None:
        # Close enough to show the growth, and far enough to reach the cycle within the picture.
        rate = leading[spiral]
        until = float(f"{min(max(5 / rate.real, 60 / abs(rate.imag)), 250 / abs(rate.imag)):.1g}")
        starts = [equilibria[spiral] * np.where(infected, 1.05, 1)]
    else:
        starts = [state * np.where(infected, factor, 1) for state in equilibria for factor in (1.3, 0.75)]
        if equilibria and (at == DISEASE_FREE or len(equilibria) == 1):
            starts.append(np.where(infected, 0.1 * min(equilibria, key=lambda state: state[watched]), free))
        starts = starts or [np.where(infected, share * free.max(), free) for share in (0.1, 0.03, 0.01)]
        until = max(system.settling_time(start, [watched]) for start in starts)
    for start in starts:
        times, states = system.solution(start, until, 1500 if spiral is not None else 400)
        axes.plot(times, _rounded(states[watched]), color=COLOURS[0], linewidth=0.8 if spiral is not None else 1.2)
    for state in equilibria:
        axes.axhline(state[watched], color="0.35", linestyle=":", linewidth=0.9)
    name = latex(model.states[watched])
    axes.set(xlabel="time $t$", ylabel=f"${name}(t)$", xlim=(0, until), ylim=(0 if spiral is None else None, None))
    lines = f", with its {'equilibria' if len(equilibria) > 1 else 'equilibrium'} dotted" * bool(equilibria)
    return line("a solution" if len(starts) == 1 else "solutions", " at the values of the counterexample", lines)


def _proportional(model: Model) -> Symbol | None:
    """A factor of the new infections, for a model in which they vanish to first order."""
    factors = (factor for new in default_split(model).new_infections for factor in Mul.make_args(new))
    return next((factor for factor in factors if factor in model.parameters), None)


def _diagram(axes: Axes, system: System, watched: int, equilibria: list[Array], point: Point) -> Line:
    model = system.model
    parameter = transmission_parameter(model) or _proportional(model)
    if parameter is None or any(not state.all() for state in equilibria):
        raise UndrawableError
    k, free = model.parameters.index(parameter), _without_infection(model, point)
    own = system.values[k]
    top = 4 * max((state[watched] for state in equilibria), default=free.max() / 8)
    levels = np.unique([*np.geomspace(top * 1e-4, top / 50, 40), *np.linspace(top / 50, top, 200)])
    branch = system.branch(k, watched, equilibria[0] if equilibria else np.where(free > 0, free, levels[0]), levels)
    low = min(branch.parameter.min(), own)
    reach = max(own - low, min(branch.parameter[0], 3 * own) - low, 0.08 * own)
    low, high = max(0, low - 0.4 * reach), low + 1.6 * reach
    values = np.linspace(low, high, 200)[1:]
    calm = np.array(
        [
            system.eigenvalues(free, [*system.values[:k], v, *system.values[k + 1 :]]).real.max() < 0
            for v in values.tolist()
        ]
    )
    for x, y, stable in ((branch.parameter, branch.level, branch.stable), (values, 0 * values, calm)):
        ends = [0, *(np.flatnonzero(np.diff(stable)) + 1), len(x)]
        for start, end in pairwise(ends):
            part, good = slice(start, end + 1), stable[start]
            axes.plot(
                np.array([float(f"{v:.5g}") for v in x[part]]),
                y[part],
                color=COLOURS[0 if good else 1],
                linestyle="-" if good else "--",
            )
    height = 1.1 * branch.level[branch.parameter <= high].max()
    axes.axvline(own, color="0.35", linestyle=":", linewidth=0.9)
    axes.plot([own] * len(equilibria), [state[watched] for state in equilibria], "o", color="black", markersize=3)
    name = latex(star(model.states[watched]))
    axes.set(xlabel=f"${latex(parameter)}$", ylabel=f"${name}$", xlim=(low, high), ylim=(-0.04 * height, height))
    return line(
        "the equilibria as ",
        math(latex(parameter)),
        " varies, stable (solid) and unstable (dashed); the dotted line marks the counterexample",
    )
