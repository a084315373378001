"""What the engine derives for the five papers' models agrees with numerics that share no code with it."""

from functools import cache
from pathlib import Path
from random import Random

import pytest
import sympy
from hypothesis import assume, given
from mpmath import mp
from support.five_models import FIVE
from support.numerics import close, eigenvalues, precise
from support.profile import quick, seeds

from verify.claims.deriving import derive_section
from verify.drafting.loading import load

DERIVATIONS = Path(__file__).parents[2] / "derivations"
each_paper = pytest.mark.parametrize("key", FIVE, ids=lambda key: key[0])


@cache
def derived(key, section):
    """Each line as a function of values by name. An equation gives the difference of its sides."""

    def function(value):
        if isinstance(value, tuple):
            entries = list(map(function, value))
            return lambda values: [entry(values) for entry in entries]
        expr = value if isinstance(value, sympy.Expr) else value.left - value.right
        symbols = list(expr.free_symbols)
        compiled = sympy.lambdify(symbols, expr, "mpmath", dummify=True)
        return lambda values: compiled(*(values[x.name] for x in symbols))

    lines = derive_section(load(DERIVATIONS / f"{key[0]}.toml").models[key[1]], section).lines
    assert lines
    return {line.label: function(line.value) for line in lines}


@pytest.fixture(autouse=True, scope="module")
def precision():
    with precise():
        yield


@each_paper
@quick(10)
@given(seeds)
def test_the_jacobian_agrees_with_finite_differences(key, seed):
    system, rng = FIVE[key], Random(seed)
    p, x = system.sample(rng), [mp.mpf(rng.uniform(0.1, 5)) for _ in system.states]
    lines = derived(key, "jacobian")
    assert close(lines["J"](p | dict(zip(system.states, x, strict=True))), system.jacobian(p, x).tolist())
    at_free = system.jacobian(p, system.free(**p))
    assert mp.mnorm(mp.matrix(lines["J_0"](p)) - at_free) < 1e-18


@each_paper
@quick(10)
@given(seeds)
def test_the_disease_free_point_solves_the_equations(key, seed):
    system = FIVE[key]
    p = system.sample(Random(seed))
    point = {x: mp.mpf(derived(key, "disease_free")[f"{x}^0"](p)) for x in system.states}
    assert close(system.rates(**p, **point), [0] * len(point))
    assert not any(point[x] for x in system.infected)


@each_paper
@quick(15)
@given(seeds)
def test_r0_is_below_1_exactly_where_the_disease_free_point_is_stable(key, seed):
    system, rng = FIVE[key], Random(seed)
    p = system.sample(rng)
    p["K" if "K" in p else "beta"] *= rng.choice((1, 30, 1000))  # so that both sides of the threshold are met
    r0 = derived(key, "r0")["R_0"](p)
    assert abs(r0 - system.r0(p)) < 1e-15 * (1 + r0)
    assert (r0 < 1) == (system.growth(p, system.free(**p)) < 0)


@each_paper
@quick(5)
@given(seeds)
def test_the_characteristic_polynomial_has_the_eigenvalues_as_its_roots(key, seed):
    system = FIVE[key]
    p = system.sample(Random(seed))
    product = mp.fprod(100 - one for one in eigenvalues(system.jacobian(p, system.free(**p))))
    assert abs(derived(key, "charpoly")["P"](p | {"lambda": mp.mpf(100)}) / product - 1) < 1e-15


@each_paper
@quick(3)
@given(seeds)
def test_each_endemic_equilibrium_of_the_equations_is_as_derived(key, seed):
    system, rng = FIVE[key], Random(seed)
    p = system.sample(rng)
    p["K" if "K" in p else "beta"] *= 100
    found = system.endemic(p, rng, 4)
    assume(found)
    for x in found:
        values = p | {f"{name}_star": one for name, one in zip(system.states, x, strict=True)}
        for label, line in derived(key, "endemic").items():
            assert close(line(values), values[label] if label else 0)
