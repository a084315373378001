"""An edit of a formula, carried back to its source."""

import pytest

from verify.documents.latex.editing import applied, ways_to_edit

MACROS = {r"\mh": r"\mu_h", r"\mv": r"\mu_{v}", r"\g": r"\gamma"}


@pytest.mark.parametrize(
    ("source", "old", "new", "expected"),
    [
        (
            r"R &= \dfrac{a}{\mh-\g} \label{x}",
            r"\frac{a}{\mu_h-\gamma}",
            r"\frac{a}{\mu_h + \gamma}",
            r"R &= \dfrac{a}{\mh+\g} \label{x}",
        ),
        (r"$x = a\,\mh b$ and \mh", r"a \mu_h b", r"a \mu_v b", r"$x = a\,\mv b$ and \mh"),
        (r"x = \left(a + b\right)", "(a + b)", r"(a + b + \gamma)", r"x = \left(a + b + \g\right)"),
        (r"x = \left(a + b + c \right) d", "(a + b + c) d", "(a + b) d", r"x = \left(a + b \right) d"),
        ("x &= a b % c - d\n \\\\ &- c d", "a b - c d", "a b + c d", "x &= a b % c - d\n \\\\ &+ c d"),
        (r"x = \D{a b}{k}", r"\frac{a b}{k}", r"\frac{a b}{k^2}", r"x = \D{a b}{k^2}"),
        (r"x = \g(1+b)", r"\gamma(1+b)", r"\gamma c (1+b)", r"x = \g c(1+b)"),
        ("a &\n  k_1 \\\\", r"a & k_1", r"a & -k_{2}", "a &\n  -k_2 \\\\"),
        ("$x = βS - k$", r"\beta S - k", r"\beta S I - k", "$x = βS I - k$"),
    ],
)
def test_only_what_differs_is_touched(source, old, new, expected):
    assert applied(source, next(ways_to_edit(source, 0, f"${old}$", f"${new}$", MACROS))) == expected


def test_a_formula_that_is_not_there_is_not_edited():
    assert not list(ways_to_edit("Some words.", 0, r"$\beta + \mu$", r"$\beta - \mu$", {}))
