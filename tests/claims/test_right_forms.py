"""A right form says something, and a note on flows sees through shorthand."""

import pytest
from support.files import paper_of, results_of

from verify.claims.checking import model_notes

R0 = "beta*Lambda/(mu*(gamma + mu))"
SIR = {
    "parameters": ["Lambda", "beta", "mu", "gamma"],
    "infected": ["I"],
    "equations": {"S": "Lambda - beta*S*I - mu*S", "I": "beta*S*I - (mu + gamma)*I"},
}
WRONG = "Lambda^3*gamma + 7*beta^2/mu^5 + 11"


@pytest.mark.parametrize(
    ("claim", "define", "derived"),
    [
        ({"kind": "formula", "of": "R_0"}, {}, R0),
        ({"kind": "r0"}, {"R_0": R0}, R0),
        ({"kind": "r0", "defines": "R_e"}, {"R_c": R0}, R0),
        ({"kind": "formula", "of": "R_0 - 1"}, {}, f"{R0} - 1"),
        ({"kind": "formula", "of": "S_star"}, {}, "Lambda/(mu*R_0)"),
        ({"kind": "formula", "of": "I_star_star"}, {"I_star_star": "I_star"}, "mu*(R_0 - 1)/beta"),
        ({"kind": "equilibrium", "at": "disease-free", "of": "S"}, {"S^0": "Lambda/mu"}, "Lambda/mu"),
        ({"kind": "relation", "printed": f"X = {WRONG}"}, {"X": "I_star"}, "X = mu*(R_0 - 1)/beta"),
        ({"kind": "relation", "printed": f"R_e = {WRONG}"}, {"R_e": "R_0"}, f"R_e = {R0}"),
        ({"kind": "formula", "of": "beta + mu"}, {}, None),
    ],
)
def test_a_right_form_is_never_circular(claim, define, derived):
    (result,) = results_of(SIR, [{"printed": WRONG} | claim], define=define)
    assert (result["verdict"], result["derived"]) == ("refuted", derived)
    assert (result["repair"] or "").rpartition("= ")[2] not in ("R_0", "R_c", "S^0", "S_star", "I_star")


@pytest.mark.parametrize(("k", "notes"), [("sigma + mu", 0), ("gamma + mu", 1)])
def test_shorthand_of_an_earlier_system_is_no_imbalance(k, notes):
    equations = {"S": "A - beta*S*I - mu*S", "E": "beta*S*I - k_1*E", "I": "sigma*E - (mu + gamma)*I"}
    equations["R"] = "gamma*I - mu*R"
    first = {"parameters": ["A", "beta", "mu", "gamma", "sigma"], "infected": ["E", "I"], "equations": equations}
    models = {"first": first | {"define": {"k_1": k}}, "second": first | {"parameters": [*first["parameters"], "k_1"]}}
    assert sum(note.model == "second" for note in model_notes(paper_of(None, [], models=models))) == notes
