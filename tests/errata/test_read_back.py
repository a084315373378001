"""Every printed form of a value, in every format, reads back as that value."""

import pytest
import sympy
from hypothesis import assume, given, note
from hypothesis import strategies as st
from support.profile import quick

from verify.documents.markup import tree as xml
from verify.documents.markup.mathml import MathML
from verify.errata.blocks import Math, flat
from verify.errata.formats import _mathml
from verify.errata.layout import display_lines
from verify.errata.regression.code import Names
from verify.errata.typesetting import read, write
from verify.notation.parser import parse
from verify.notation.printing import to_latex, to_plain
from verify.notation.tree import Node
from verify.notation.writing import written
from verify.papers.scope import Scope

NAMES = ["a", "d", "beta", "beta_star", "mu_h", "k_1", "x_h_1", "A_bar", "R_0", "rate", "S", "I_v"]
SCOPE = Scope(None, sympy.symbols(NAMES))
POINT = {x: sympy.Rational(k + 3, 11) for k, x in enumerate(sympy.symbols(NAMES))}
PYTHON = {"sp": sympy, "Rational": sympy.Rational, "absolute": abs, "largest": sympy.Max, "inv": lambda x: 1 / x}

leaves = st.sampled_from(
    [Node("name", x) for x in NAMES] + [Node("number", x) for x in ("1", "2", "365", "0.5", "2e-3")]
)


def compound(parts):
    signed = st.builds(lambda sign, x: Node("signed", sign, (x,)), st.sampled_from("+-"), parts)
    return st.one_of(
        st.builds(lambda x: Node("signed", "-", (x,)), parts),
        st.builds(lambda x, y: Node("sum", "", (x, y)), parts, signed),
        st.builds(lambda x, y: Node("product", "*", (x, y)), parts, parts),
        st.builds(lambda how, x, y: Node("quotient", how, (x, y)), st.sampled_from(["/", "frac"]), parts, parts),
        st.builds(lambda x, y: Node("power", "", (x, y)), parts, exponents),
        st.builds(lambda f, x: Node("call", f, (x,)), st.sampled_from(["sqrt", "log", "abs"]), parts),
        st.builds(lambda x, y: Node("call", "max", (x, y)), parts, parts),
    )


exponents = st.sampled_from([parse(x, SCOPE.vocabulary) for x in ("2", "a", "-1", "2*a", "1/3", "a^2", "a - 1")])
trees = st.recursive(leaves, compound, max_leaves=7)


def number(expr):
    return complex(sympy.N(sympy.sympify(expr).xreplace(POINT), 30))


def forms(tree):
    tex = to_latex(tree)
    yield to_plain(tree)  # the JSON, and formulas on the terminal
    yield flat((Math(tex),))  # prose on the terminal
    yield f"${write(read(tex))}$"  # prose in Markdown and LaTeX
    yield f"${' '.join(display_lines(tex))}$"
    yield f"${MathML(xml.parse(_mathml(write(read(tex))).encode(), '')).tex}$"  # HTML


def check(tree):
    value = SCOPE.evaluate(tree)
    expected = pytest.approx(number(value), rel=1e-12, abs=1e-25)
    for text in (*forms(tree), *forms(written(value))):
        note(text)
        assert number(SCOPE.read(text)) == expected
    names = Names()
    note(code := names.pasted(value))
    assert number(eval(code, PYTHON | {names.symbol(x): x for x in POINT})) == expected


@quick(60)
@given(trees)
def test_any_formula(tree):
    try:
        values = [number(SCOPE.evaluate(node)) for node in tree.walk()]
    except (ValueError, TypeError, ArithmeticError):
        values = [1j]
    assume(all(not value.imag and abs(value) < 1e100 for value in values))
    check(tree)


LONG = " + ".join(f"{k}*beta*(a - {k}*mu_h)" for k in range(2, 22))


@pytest.mark.parametrize("shape", ["a - (L)/(d + L)*S", "1/(L)^2 - sqrt((L)^2/(1 + L)^2)", "((L)/(1 - (L)))^2/a"])
def test_a_formula_that_is_broken_into_lines(shape):
    tree = parse(shape.replace("L", LONG), SCOPE.vocabulary)
    lines = display_lines(to_latex(tree))
    assert len(lines) > 1
    assert number(SCOPE.read(f"${' '.join(lines).replace('{}', '')}$")) == pytest.approx(number(SCOPE.evaluate(tree)))


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("1/(2*365)", "1/(2*365)"),
        ("a^(2*365)", "a^(2*365)"),
        ("a/d*S", "(a/d) S"),
        ("beta*(1 - a)", "beta (1 - a)"),
        ("beta_star^2", "beta^*^2"),
        ("2e-3^2", "(2*10^(-3))^2"),
        ("cases(a, S < 1, d)", "cases(a, S < 1, d)"),
    ],
)
def test_the_terminal_keeps_the_grouping(text, shown):
    assert flat((Math(to_latex(parse(text, SCOPE.vocabulary))),)) == shown
    assert SCOPE.read(shown) == SCOPE.read(text)


def test_a_formula_from_a_notebook_is_read():
    scope = Scope(None, sympy.symbols("B n"), sympy.symbols("S I"))
    assert scope.read("B S[t] (I[t] / n) Exp[-I[t]] Sqrt[n]") == scope.read("B*S*I/n*exp(-I)*sqrt(n)")


def test_a_name_with_digits_is_read_back():
    x = sympy.Symbol("k1_to_rec")
    assert Scope(None, [x]).read(f"${to_latex(written(x**2))}$") == x**2
