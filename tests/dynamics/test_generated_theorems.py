"""On generated models, numerics never contradict a confirmed theorem, and bear out each counterexample."""

from functools import cache
from random import Random

import pytest
from hypothesis import assume, given, note
from mpmath import mp
from support.files import results_of
from support.generated import Design
from support.numerics import precise
from support.profile import quick, seeds
from support.theorems import exact, theorems

MODELS = [
    Design("births", "EI", "saturated", "nothing"),
    Design("births", "I", "standard", "waning"),
    Design("births", "I", "mass action", "treatment"),
    Design("births", "I", "mass action", "vaccination"),
    Design("host and vector", "I", "mass action", "nothing"),
    Design("two strains", "I", "saturated", "nothing"),
]
each_model = pytest.mark.parametrize("design", MODELS, ids=lambda d: f"{d.family}, {d.incidence}, {d.extra}")


@cache
def judged(design):
    stated = theorems(design)
    results = results_of(design.table, [theorem.claim for theorem in stated.values()])
    return list(zip(stated, stated.values(), results, strict=True))


def with_verdict(design, verdict):
    found = [one for one in judged(design) if one[2]["verdict"] == verdict]
    assert found
    return found


@each_model
@quick(5)
@given(seeds)
def test_numerics_never_contradict_a_confirmed_theorem(design, seed):
    system, rng = design.system, Random(seed)
    with precise():
        p = system.sample(rng)
        p["beta"] *= rng.choice((1, 10))
        assume(abs(system.r0(p) - 1) > 0.05)  # at the threshold, orbits converge too slowly to follow
        note(p)
        for name, theorem, _ in with_verdict(design, "confirmed"):
            assert not theorem.applies(system, p) or theorem.holds(system, p, rng), name


@each_model
def test_each_witness_is_a_counterexample(design):
    system = design.system
    with precise():
        for name, theorem, result in with_verdict(design, "refuted"):
            witness = {x: exact(text) for x, text in result["witness"].items()}
            p = {x: witness.get(x, mp.one) for x in system.parameters}
            assert min(p.values()) > 0, name
            assert theorem.applies(system, p), name
            assert theorem.broken(system, p, witness, Random(0)), name
