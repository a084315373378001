"""What comes with a finding: the right form, the repair, the root cause and the grounds."""

import pytest
from support.files import paper_of, results_of
from support.textbook import MODELS

from verify.claims.checking import model_notes
from verify.dynamics import endemicity

SEIR = MODELS["seir"][0]
R0 = "beta*L*sigma/(mu*(mu + sigma)*(mu + gamma))"
TREATED = {
    "parameters": ["A", "beta", "d", "r", "a"],
    "infected": ["I"],
    "equations": {"S": "A - beta*S*I - d*S", "I": "beta*S*I - d*I - r*I/(1 + a*I)"},
}


def one(claim, model=SEIR, **tables):
    return results_of(model, [claim], **tables)[0]


@pytest.mark.parametrize(
    ("printed", "words"),
    [
        ("beta*L*sigma/(mu*(mu - sigma)*(mu + gamma))", r"the sign of $\sigma$ should be $+$"),
        (r"\frac{\beta L\gamma}{\mu(\mu+\sigma)(\mu+\gamma)}", r"$\gamma$ should be $\sigma$"),
        (r"\frac{\beta \pi\sigma}{\mu(\mu+\sigma)(\mu+\gamma)}", r"$\pi$ should be $L$"),
        (r"\frac{\beta L}{\mu(\mu+\sigma)(\mu+\gamma)}", r"the numerator lacks the factor $\sigma$"),
        ("2*beta*L*sigma/(mu*(mu + sigma)*(mu + gamma))", "the factor $2$ should not be there"),
        ("beta*L*sigma/(mu*(mu + sigma + gamma)*(mu + gamma))", r"the term $+ \gamma$ should not be there"),
        ("beta*L*sigma/(mu^2*(mu + sigma)*(mu + gamma))", r"$\mu^{2}$ should be $\mu$"),
        ("beta*L*sigma/(mu*(mu + sigma)*mu + gamma)", r"brackets are missing from $\mu$ to $\gamma$"),
        ("beta*L*sigma/(mu*(mu + sigma)*(mu + gamma)", "a closing bracket is missing"),
    ],
)
def test_repair(printed, words):
    result = one({"kind": "r0", "printed": printed})
    assert result["correction"]["words"] == words
    for text in (result["repair"], result["derived"]):
        assert one({"kind": "r0", "printed": text})["verdict"] == "confirmed"


def test_the_right_form_uses_r0():
    result = one({"kind": "equilibrium", "at": "endemic", "of": "I", "printed": "L"})
    assert result["derived"] == "mu*(R_0 - 1)/beta"


def test_wrong_entries():
    result = one({"kind": "next-generation", "of": "V^-1", "printed": "[[1/(mu + sigma), 1], [0, 1/(mu + gamma)]]"})
    assert result["entries"] == [[1, 2], [2, 1]]


WRONG_R0 = {"kind": "r0", "defines": "R_0", "printed": "beta*L/(mu*(mu + gamma))"}
WRONG_V = {"kind": "next-generation", "of": "V", "printed": "[[mu + sigma, 0], [-sigma, gamma]]"}
ENDEMIC = {"kind": "equilibrium", "at": "endemic"}
WRONG_I = ENDEMIC | {"of": "I", "printed": "(R_0 - 1)/beta"}
WRONG_RATE = {"kind": "derivative", "of": "I", "printed": "sigma*E - gamma*I"}
FROM_WRONG_V = {"kind": "r0", "defines": "R_0", "printed": "beta*L*sigma/(mu*(mu + sigma)*gamma)"}


@pytest.mark.parametrize(
    ("claims", "causes"),
    [
        ([WRONG_R0, ENDEMIC | {"of": "S", "printed": "L/(mu*R_0)"}], ["claim-0"]),
        ([WRONG_R0, ENDEMIC | {"of": "S", "printed": "L/R_0"}], []),
        (
            [WRONG_R0, {"kind": "stability", "at": "disease-free", "given": ["R_0 > 1"], "printed": "unstable"}],
            ["claim-0"],
        ),
        ([WRONG_V, FROM_WRONG_V], ["claim-0"]),
        ([WRONG_R0, ENDEMIC | {"of": "I", "printed": "mu/beta*(L*beta/(mu*(gamma + mu)) - 1)"}], ["claim-0"]),
        ([WRONG_V, FROM_WRONG_V, ENDEMIC | {"of": "S", "printed": "L/(mu*R_0)"}], ["claim-0"]),
        ([WRONG_RATE, FROM_WRONG_V], ["claim-0"]),
        ([WRONG_I, ENDEMIC | {"of": "R", "printed": "gamma*(R_0 - 1)/(beta*mu)"}], ["claim-0"]),
        ([WRONG_I, ENDEMIC | {"of": "R", "printed": "sigma*(R_0 - 1)/beta"}], []),
        ([{"kind": "r0", "defines": "Q", "printed": "x"}, {"kind": "relation", "printed": "Q > 0"}], ["claim-0"]),
    ],
)
def test_root_causes(claims, causes):
    last = results_of(SEIR, claims)[-1]
    assert last["verdict"] in ("refuted", "ill-formed")
    assert last["follows_from"] == causes


def test_a_bound_name_keeps_its_meaning():
    claims = [
        {"kind": "r0", "defines": "R_0", "printed": R0},
        {"kind": "relation", "define": {"beta": "2*beta"}, "printed": f"2*R_0 = {R0}"},
    ]
    assert [result["verdict"] for result in results_of(SEIR, claims)] == ["confirmed", "confirmed"]


def test_a_false_theorem_is_mended_only_by_a_proved_one():
    claim = {"kind": "stability", "at": "disease-free", "given": ["R_0 < 1"], "printed": "globally stable"}
    result = one(claim, TREATED)
    assert (result["verdict"], result["repair"]) == ("refuted", None)
    mended = one(claim | {"given": result["correction"]["given"]}, TREATED)
    assert (mended["verdict"], mended["vacuous"]) == ("confirmed", False)
    assert mended["grounds"]["relies_on"]


def test_a_weak_hypothesis_is_made_strict():
    result = one({"kind": "existence", "given": ["R_0 >= 1"], "printed": "at least one"})
    assert result["correction"]["given"] == ["R_0 > 1"]


def test_each_direction_is_judged():
    claim = {"kind": "relation", "variables": ["x", "a", "b", "c"], "printed": "hurwitz(x^3 + a*x^2 + b*x + c, x)"}
    directions = one(claim | {"iff": ["a > 0", "b > 0", "c > 0"]})["directions"]
    assert (directions["if"]["verdict"], directions["only if"]["verdict"]) == ("refuted", "confirmed")
    assert one(claim | {"iff": ["a > 0", "c > 0", "a*b > c"]})["verdict"] == "confirmed"


def test_a_hint_is_checked_and_not_trusted():
    claim = {"kind": "stability", "at": "endemic", "printed": "globally stable"}
    assert one(claim | {"hint": {"lyapunov": "(I - I_star)^2"}}, TREATED)["verdict"] == "refuted"
    assert one({"kind": "r0", "printed": R0, "hint": {"point": {"beta": 2}}})["verdict"] == "confirmed"


@pytest.mark.parametrize(
    ("keys", "verdict"),
    [
        ({"doubt": "which point?"}, "undecided"),
        ({"alternatives": [{"at": "endemic"}]}, "undecided"),
        ({"alternatives": [{"at": "disease-free"}], "doubt": "which point?"}, "refuted"),
    ],
)
def test_a_guess_is_no_accusation(keys, verdict):
    assert (
        one({"kind": "relation", "printed": "sigma*E = (mu + gamma)*I + gamma*I - mu*R + S - L/(mu*R_0)"} | keys)[
            "verdict"
        ]
        == verdict
    )


def test_a_constant_population_of_unstated_size_is_no_accusation():
    model = {key: value for key, value in MODELS["sis"][0].items() if key != "disease_free"}
    result = one(ENDEMIC | {"of": "I", "printed": "N*(1 - gamma/beta)"}, model)
    assert result["verdict"] == "undecided"
    assert "`assume`" in result["reason"]


def test_either_sign_may_hold():
    root = "(1 ± sqrt((1 - 2*mu)^2))/2"
    assert one({"kind": "relation", "printed": f"mu = {root}"})["verdict"] == "confirmed"
    assert one({"kind": "relation", "printed": f"2*mu = {root}"})["verdict"] == "refuted"


def test_notes_on_a_model():
    slipped = {"E": "beta*S*I - (mu + sigma)*I", "R": "sigma*L*I - mu*R"}
    notes = model_notes(paper_of(SEIR | {"equations": SEIR["equations"] | slipped}, []))
    assert [note.topic for note in notes] == ["negative state", "unbalanced flow", "unbalanced flow"]
    for name in ("seir", "cholera", "virus", "ross-macdonald", "asymptomatic", "host and vector"):
        assert model_notes(paper_of(MODELS[name][0], [])) == ()


def test_a_parameter_that_a_scenario_sets_to_zero_is_zero_in_every_step():
    claim = {"kind": "existence", "scenario": "no-recovery", "given": ["R_0 > 1"], "printed": "at least one"}
    scenarios = {"no-recovery": {"gamma": 0}}
    assert one(claim, scenarios=scenarios)["verdict"] == "confirmed"
    assert one(claim | {"printed": "none"}, scenarios=scenarios)["verdict"] == "refuted"


def test_a_lyapunov_hint_is_used_where_the_engine_has_none(monkeypatch):
    monkeypatch.setattr(endemicity, "stable_by_form", lambda *_: None)
    volterra = " + ".join(f"{x} - {x}_star*log({x})" for x in "SVI")
    claim = {"kind": "stability", "at": "endemic", "printed": "globally stable"}
    assert one(claim, MODELS["vaccination"][0])["verdict"] == "undecided"
    result = one(claim | {"hint": {"lyapunov": volterra}}, MODELS["vaccination"][0])
    assert (result["verdict"], result["grounds"]["used_hint"]) == ("confirmed", True)


def test_a_right_form_has_no_negative_sum_as_a_factor_and_gives_a_function_its_argument():
    model = TREATED | {"define": {"T(I)": "r*min(I, a)"}, "equations": {"S": "A - d*S", "I": "beta*S*I - T(I)"}}
    assert one({"kind": "derivative", "of": "I", "printed": "1"}, model)["derived"] == "beta*S*I - T(I)"
    assert one({"kind": "formula", "of": "I*(-mu - gamma)/S", "printed": "1"})["derived"] == "-I*(gamma + mu)/S"


def test_a_guess_is_not_confirmed_vacuously():
    claim = {"kind": "relation", "printed": "mu > gamma", "given": ["R_0 < 1", "R_0 > 1"]}
    assert [one(claim | keys)["verdict"] for keys in ({}, {"doubt": "both?"})] == ["confirmed", "undecided"]


def test_a_special_case_fixes_its_parameter_in_a_bound_name():
    case = {"extends": "main", "parameters": ["A", "beta", "d", "a"], "define": {"r": "0"}}
    claims = [
        {"kind": "r0", "printed": "beta*A/(d*(d + r))", "defines": "R_0"},
        {"kind": "stability", "model": "case", "at": "disease-free", "given": ["R_0 < 1"], "printed": "locally stable"},
    ]
    results = results_of(TREATED, claims, models={"main": TREATED, "case": case})
    assert [result["verdict"] for result in results] == ["confirmed", "confirmed"]
