"""Printing a formula and reading it back gives the same formula."""

import pytest
import sympy
from hypothesis import assume, given, note
from hypothesis import strategies as st
from mpmath import mp
from support import spelling
from support.numerics import close, precise
from support.profile import quick
from support.terms import from_node, from_sympy, make, name, number, to_sympy, value

from verify.notation import writing
from verify.notation.parser import parse
from verify.notation.printing import to_latex, to_plain
from verify.papers.scope import Scope

# These could be taken for a differential, the exponential, a power, a function or one of SymPy's constants.
PARAMETERS = ["d", "e", "a", "beta", "beta_star", "lambda", "gamma", "alpha_1", "mu_h", "R_0", "R_0^a", "pi"]
STATES = ["S", "E", "I", "N", "I_v"]
SCOPE = Scope(None, [sympy.Symbol(x) for x in PARAMETERS], [sympy.Symbol(x) for x in STATES])
with precise():
    POINT = {x: mp.sqrt(k + 2) / 3 for k, x in enumerate(PARAMETERS + STATES)}

names = st.sampled_from(PARAMETERS + STATES).map(name)
numbers = st.sampled_from(["1", "2", "3", "10", "0.5", "2.25"]).map(number)
exponents = names | st.sampled_from([number(2), number(3), make("neg", number(1)), make("div", number(1), number(3))])


def compound(parts):
    several = st.lists(parts, min_size=2, max_size=3)
    return st.one_of(
        st.builds(lambda op, args: make(op, *args), st.sampled_from(["add", "mul", "add", "mul", "max"]), several),
        st.builds(make, st.just("div"), parts, parts),
        st.builds(make, st.just("pow"), parts, exponents),
        st.builds(make, st.sampled_from(["neg", "neg", "sqrt", "log"]), parts),
        st.builds(make, st.just("exp"), names),
    )


terms = st.recursive(names | numbers, compound, max_leaves=10)


def real_value(term):
    """The example is discarded unless each of its parts is real and finite."""
    try:
        values = [value(part, POINT) for _, part in term.places()]
    except (ZeroDivisionError, TypeError):
        values = [mp.inf]
    assume(all(isinstance(one, mp.mpf) and mp.isfinite(one) for one in values))
    return values[0]


def read_back(text):
    note(text)
    return value(from_sympy(SCOPE.read(text)), POINT)


@pytest.fixture(autouse=True, scope="module")
def precision():
    with precise():
        yield


@quick(80)
@given(terms, st.sampled_from([spelling.plain, *spelling.LATEX]))
def test_a_formula_as_an_author_types_it_is_read_as_meant(term, spell):
    expected = real_value(term)
    assert close(read_back(spell(term)), expected)


@quick(80)
@given(terms)
def test_an_expression_is_read_back_from_both_notations(term):
    expected, tree = real_value(term), writing.written(to_sympy(term))
    assert close(read_back(to_plain(tree, PARAMETERS)), expected)
    assert close(read_back(f"${to_latex(tree)}$"), expected)


@quick(80)
@given(terms, st.sampled_from([spelling.plain, *spelling.LATEX]))
def test_a_printed_formula_is_read_back_from_both_notations(term, spell):
    expected, tree = real_value(term), parse(spell(term), SCOPE.vocabulary)
    for text in (to_plain(tree, PARAMETERS), f"${to_latex(tree)}$"):
        note(text)
        assert close(value(from_node(parse(text, SCOPE.vocabulary)), POINT), expected)
