"""A correction leaves the paper better, and a counterexample meets the statement."""

from fractions import Fraction

import pytest
from support.files import results_of

SIR = {
    "parameters": ["A", "beta", "mu", "gamma", "d"],
    "infected": ["I"],
    "equations": {"S": "A - beta*S*I - mu*S", "I": "beta*S*I - (mu + gamma + d)*I"},
}
TREATED = {
    "parameters": ["A", "beta", "d", "r", "a"],
    "infected": ["I"],
    "equations": {"S": "A - beta*S*I - d*S", "I": "beta*S*I - d*I - r*I/(1 + a*I)"},
}
TOTAL = {"kind": "derivative", "of": "S + I"}


@pytest.mark.parametrize(
    ("printed", "words"),
    [
        ("A + mu*S - (mu + beta + d)*I", {r"the sign of $\mu S$ should be $-$", r"$\beta$ should be $\gamma$"}),
        ("A - d*S - (mu + gamma + A)*I", {r"$d$ should be $\mu$", "$A$ should be $d$"}),
        ("A - mu*S + (mu + gamma)*I", {r"the sign of $(\mu + \gamma) I$ should be $-$", "the term $+ d$ is missing"}),
        (r"A + \mu S - (\mu + \xi + d)I", {r"the sign of $\mu S$ should be $-$", r"$\xi$ should be $\gamma$"}),
    ],
)
def test_each_of_two_slips_is_named(printed, words):
    (result,) = results_of(SIR, [TOTAL | {"printed": printed}])
    assert set(result["correction"]["words"].split("; ")) == words
    assert results_of(SIR, [TOTAL | {"printed": result["repair"]}])[0]["verdict"] == "confirmed"


def test_an_example_does_not_mend_the_condition_that_it_fails():
    values = {"A": 9, "beta": 1, "mu": 1, "gamma": 1, "d": 1}
    (result,) = results_of(SIR, [{"kind": "relation", "printed": "R_0 < 1", "scenario": "x"}], scenarios={"x": values})
    assert (result["correction"], result["remarks"]) == (None, ["$R_{0} > 1$ at these values"])


def test_an_inequality_that_the_next_step_needs_is_not_weakened():
    theorem = {"id": "t", "kind": "stability", "at": "disease-free", "given": ["R_0 < 1"], "printed": "locally stable"}
    step = {"kind": "relation", "step_of": "t", "given": ["R_0 <= 1"], "printed": "1 - R_0 > 0"}
    following = step | {"given": ["1 - R_0 > 0"], "printed": "2 > R_0"}
    assert results_of(SIR, [theorem, step])[1]["repair"] == "1 - R_0 >= 0"
    assert results_of(SIR, [theorem, step, following])[1]["correction"]["given"] == ["R_0 < 1"]


def test_a_confirmation_names_the_wrong_formula_on_which_it_rests():
    wrong = {"id": "r0", "kind": "r0", "defines": "R_0", "printed": "beta*A/(mu*(mu + gamma))"}
    results = results_of(
        SIR, [wrong, {"kind": "relation", "printed": "diff(R_0, d) = 0"}, TOTAL | {"printed": "S' + I'"}]
    )
    assert [(one["verdict"], one["rests_on"]) for one in results[1:]] == [("confirmed", ["r0"]), ("confirmed", [])]


def test_a_counterexample_lies_in_the_papers_region():
    claims = [TOTAL | {"printed": "A - mu*S"}, {"kind": "invariant", "printed": "S + I <= A/mu"}]
    point = {name: Fraction(value) for name, value in results_of(SIR, claims)[0]["witness"].items()}
    assert point["S"] + point["I"] <= point["A"] / point["mu"]


def test_an_unstable_equilibrium_is_shown_with_the_stable_one_beside_it():
    claim = {"kind": "stability", "at": "endemic", "given": ["R_0 < 1"], "printed": "locally stable"}
    (result,) = results_of(TREATED, [claim])
    assert "It is the lower of two" in result["reason"]


def test_the_condition_of_the_papers_own_proof_is_tried_first():
    theorem = {"id": "t", "kind": "stability", "at": "disease-free", "printed": "locally stable"}
    step = {"kind": "relation", "step_of": "t", "given": ["beta*A < mu^2"], "printed": "R_0 < 1"}
    assert results_of(SIR, [theorem, step])[0]["correction"]["given"] == ["beta*A < mu^2"]


@pytest.mark.parametrize(
    "claim",
    [{"kind": "equilibrium", "at": "endemic", "of": "S", "printed": "A/gamma"}, {"kind": "r0", "printed": "A/gamma"}],
)
def test_a_quantity_is_not_corrected_to_its_own_name(claim):
    (result,) = results_of(SIR, [claim])
    assert result["verdict"] == "refuted" and "beta" in (result["repair"] or result["derived"])


def test_a_wrong_entry_that_lives_on_in_shorthand_is_one_slip():
    entry = {"id": "J", "kind": "jacobian", "at": "disease-free", "order": ["I"]}
    later = {"kind": "formula", "of": "1/(beta*A/mu - mu - gamma - d)", "printed": "1/k"}
    wrong = "beta*A/mu - mu*gamma - d"
    results = results_of(SIR, [entry | {"printed": f"[[{wrong}]]"}, later | {"define": {"k": wrong}}])
    assert results[1]["follows_from"] == ["J"]
