"""Symbols for the states of one solution at special times: at the start, in the limit, and at a peak."""

from sympy import Symbol

from verify.dynamics.model import Model

MOMENTS = INITIAL, FINAL, PEAK = "initial", "final", "peak"


def at_moment(model: Model, moment: str) -> dict[Symbol, Symbol]:
    return {x: Symbol(f"{x.name}_{moment}") for x in model.states}
