"""What follows from a model alone."""

from support.files import paper_of
from support.textbook import MODELS
from sympy import Symbol, cancel, symbols

from verify.claims.deriving import derive_section
from verify.notation.printing import to_plain


def section(name, key):
    return derive_section(paper_of(MODELS[name][0], []).models["main"], key)


def shown(name, key):
    return {line.label: to_plain(line.tree) for line in section(name, key).lines}


def test_seir():
    assert shown("seir", "r0") == {"R_0": "beta*sigma*L/(mu*(gamma + mu)*(mu + sigma))"}
    assert shown("seir", "endemic")["I_star"] == "mu*(R_0 - 1)/beta"
    assert shown("seir", "charpoly")["P"].startswith("(lambda + mu)^2*")
    assert shown("seir", "sensitivity")["sensitivity(R_0, sigma)"] == "mu/(mu + sigma)"
    assert "forward for all" in section("seir", "bifurcation").remarks[0]
    assert sum("globally" in remark for remark in section("seir", "stability").remarks) == 2


def test_reinfection_gives_a_quadratic_and_no_global_theorem():
    beta, q, mu, r = symbols("beta q mu r")
    equation = section("tuberculosis", "endemic").lines[0].value.left
    assert cancel(equation.diff(Symbol("I_star"), 2) / 2 - beta**2 * q * (mu + r)) == 0
    assert "backward where" in section("tuberculosis", "bifurcation").remarks[0]
    assert not any("globally" in remark for remark in section("tuberculosis", "stability").remarks)


def test_each_regime_has_its_own_equilibrium():
    lines = [to_plain(line.tree) for line in section("limited treatment", "endemic").lines]
    assert lines.index("I <= I_0") < lines.index("d*(R_0 - 1)/beta") < lines.index("I > I_0")


def test_an_open_point_names_the_key_that_settles_it():
    found = section("no births", "r0")
    assert not found.lines
    assert "`disease_free`" in found.remarks[0]
