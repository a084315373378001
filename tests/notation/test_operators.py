"""Each operator of formulas gives the textbook value, and a changed value is refuted."""

import pytest
from support.files import results_of

SIR = {
    "parameters": ["L", "beta", "mu", "gamma"],
    "infected": ["I"],
    "equations": {"S": "L - beta*S*I - mu*S", "I": "beta*S*I - (mu + gamma)*I"},
}
DEFINE = {"M": "[[-L, beta, 0], [mu, -gamma, -1], [2, 0, -3]]", "J": "jacobian()", "k": "mu + gamma"}
THRESHOLD = {"at": "disease-free", "given": ["R_0 = 1"]}


@pytest.mark.parametrize(
    ("of", "value", "keys"),
    [
        ("det(M)", "3*beta*mu - 3*L*gamma - 2*beta", {}),
        ("trace(M*inv(M))", "3", {}),
        ("entry(transpose(M), 1, 2)", "mu", {}),
        ("block(M, [1, 3], [1, 3])^-1", "[[-1/L, 0], [-2/(3*L), -1/3]]", {}),
        ("compound(M)", "[[-L - gamma, -1, 0], [0, -L - 3, beta], [-2, mu, -gamma - 3]]", {}),
        ("lozinskii_1(M)", "max(mu + 2 - L, beta - gamma, -2)", {}),
        ("lozinskii_inf(M)", "max(beta - L, mu + 1 - gamma, -1)", {}),
        ("norm_inf(block(M, [3], [1, 2, 3]))", "5", {}),
        ("coeff(det(x*identity(2) - J), x, 1)", "mu*R_0", {"at": "endemic", "variables": ["x"]}),
        ("divergence(1/I)", "-beta - mu/I", {}),
        (r"\frac{\partial^2 I'}{\partial S \partial I}", "beta", {}),
        ("diff(I_star, gamma)", "-L/k^2", {}),
        ("sensitivity(R_0, mu)", "-1 - mu/k", {}),
        ("right_null(J, 2)", "[-k/mu, 1]", THRESHOLD),
        ("left_null(J, 2)", "[0, 1]", THRESHOLD),
        ("centre_a(left_null(J, 2), right_null(J, 2))", "-2*k^2/L", THRESHOLD),
        ("centre_b([0, 1], [-k/mu, 1], beta)", "L/mu", THRESHOLD),
        ("rootof(x^2 - 2, 1)^2", "2", {}),
    ],
)
def test_operator(of, value, keys):
    claims = [{"kind": "formula", "of": of, "printed": printed, **keys} for printed in (value, f"2*({value})")]
    right, doubled = results_of(SIR, claims, define=DEFINE)
    assert (right["verdict"], right["vacuous"], doubled["verdict"]) == ("confirmed", False, "refuted")


def test_the_endemic_polynomial_takes_the_papers_scale():
    claims = [
        {"kind": "polynomial", "of": "I", "printed": "beta*I_star - mu*(R_0 - 1) = 0"},
        {"kind": "polynomial", "of": "I", "power": 1, "printed": "beta"},
        {"kind": "polynomial", "of": "I", "power": 0, "printed": "mu*(1 - R_0)"},
        {"kind": "polynomial", "of": "I", "printed": "beta*I_star - mu*R_0"},
    ]
    assert [result["verdict"] for result in results_of(SIR, claims)] == ["confirmed"] * 3 + ["refuted"]
