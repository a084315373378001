"""What follows from a model alone."""

import pytest
from support.files import paper_of
from support.textbook import MODELS
from sympy import Symbol, cancel, symbols

from verify.claims.deriving import derive_section
from verify.errata.derivation import render_derivation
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


def model_of(parameters, infected, **equations):
    return {"parameters": parameters.split(), "infected": infected.split(), "equations": equations}


def derived(model, *keys, **tables):
    paper = paper_of(model, [], **tables)
    sections = [derive_section(paper.models["main"], key) for key in keys]
    return " ".join(render_derivation(paper, paper.models["main"], sections, "text").split())


AWKWARD = {
    "closed": (
        model_of("b g", "I", S="-b*S*I/(S + I + R)", I="b*S*I/(S + I + R) - g*I", R="g*I"),
        ["R_0 = b/g", "S at S^0, and R at 0"],
    ),
    "closed, with return": (model_of("b g", "I", S="g*I - b*S*I", I="b*S*I - g*I"), ["R_0 = b*S^0/g", "S_star = g/b"]),
    "counter": (
        model_of("P b a d", "Z", S="P - b*S*Z - d*S", Z="b*S*Z - a*S*Z", D="a*S*Z + d*S"),
        ["R_0 = b/a", "D is left out"],
    ),
    "counter of the ill": (
        model_of("P b a d", "I", S="P - b*S*I - d*S", I="b*S*I - a*I", D="a*I"),
        ["S_star = a/b", "D is left out"],
    ),
    "dead end": (
        model_of("P b a d", "I D", S="P - b*S*I - d*S", I="b*S*I - a*I", D="a*I"),
        ["R_0 = b*P/(a*d)", "F and V leave out D"],
    ),
    "growing": (
        model_of("a b c g l m n", "Y W", N="(a - b)*N - c*Y", Y="n*W*(N - Y) - g*Y", W="l*Y - (m + n*N)*W"),
        ["the empty population, so there is no R_0", "R_t = l*n*N/(g*(m + n*N))"],
    ),
    "infected alone": (
        model_of("f n p r j k m", "X Y Z", X="f*n*(Y + Z) - j*X", Y="p*X - k*Y", Z="r*X - m*Z"),
        ["R_0 = f*n*(k*r + m*p)/(j*k*m)"],
    ),
    "no recovery": (
        model_of("b k", "E I", S="-b*S*I", E="b*S*I - k*E", I="k*E"),
        ["obody leaves I, so R_0 is infinite", "For all parameter values, the disease-free equilibrium is unstable"],
    ),
}


@pytest.mark.parametrize("name", AWKWARD)
def test_an_awkward_model_gets_a_modellers_answer(name):
    model, expected = AWKWARD[name]
    text = derived(model, "r0", "endemic", *["stability"] * (name == "no recovery"))
    assert [one for one in expected if one not in text] == []


def test_a_coordinate_is_as_short_as_a_person_would_write_it():
    model = model_of(
        "Lambda beta w mu p delta k gamma d_1 d_2 alpha",
        "L I T",
        S="Lambda - beta*S*I + w*R - mu*S",
        L="beta*S*I + (1 - p)*delta*T - (mu + k)*L",
        I="k*L + p*delta*T - (mu + gamma + d_1)*I",
        T="gamma*I - (mu + delta + d_2 + alpha)*T",
        R="alpha*T - (mu + w)*R",
    )
    text = derived(model | {"assume": ["p < 1"]}, "endemic")
    assert "S_star = Lambda/(mu*R_0) " in text and "R_star = alpha*T_star/(mu + w)" in text


def test_what_was_not_proved_is_listed_apart():
    assert any("globally" in statement for statement in section("tuberculosis", "stability").unproved)


def test_values_give_numbers_and_each_endemic_equilibrium():
    model = model_of("A b m", "I", S="A - b*S*I^2 - m*S", I="b*S*I^2 - I")
    text = derived(model, "disease_free", "endemic", scenarios={"base": {"A": 3, "b": 1, "m": 2}, "other": {"b": 1}})
    assert "scenario base S^0 = 1.5 I^0 = 0 S_star = 1 I_star = 1 S_star_star = 0.5 I_star_star = 2" in text
    assert "the endemic equilibrium is unstable" in text and "the next endemic equilibrium is locally stable" in text
    assert "scenario other" not in text


def test_the_endemic_polynomial_has_no_idle_factor():
    model = model_of(
        "alpha beta beta_1 gamma gamma_1 mu",
        "I",
        S="mu - beta*S*I - (alpha + mu)*S",
        V="alpha*S - beta_1*V*I - (gamma_1 + mu)*V",
        I="beta*S*I + beta_1*V*I - (gamma + mu)*I",
        R="gamma_1*V + gamma*I - mu*R",
    )
    assert "beta*beta_1*(gamma + mu)*I_star^2 + " in derived(model, "endemic").partition("equilibrium ")[2][:40]


def test_an_inflow_of_infectives_leaves_an_endemic_equilibrium():
    assert "I_star^2" in derived(model_of("A B b m", "I", S="A - b*S*I - m*S", I="B + b*S*I - m*I"), "endemic")
