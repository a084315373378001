"""An erratum says what each error costs, and no more than the paper says."""

from support.files import paper_of

from verify.claims.checking import check_paper
from verify.errata.erratum import erratum
from verify.errata.formats import written
from verify.errata.ordering import Tier, ordered
from verify.errata.regression.export import regression_tests
from verify.errata.terminal import totals_line

SEIR = {
    "parameters": ["A", "beta", "mu", "sigma", "gamma"],
    "infected": ["E", "I"],
    "equations": {"S": "A - beta*S*I - mu*S", "E": "beta*S*I - (mu + sigma)*E", "I": "sigma*E - (mu + gamma)*I"},
}
THEOREM = {"id": "t", "where": "Theorem 1", "kind": "stability", "at": "disease-free", "printed": "locally stable"}
THEOREM |= {"given": ["R_0 < 1", "mu < 1"], "statement": "the disease dies out when $R_0 < 1$"}
TYPO = {"id": "typo", "kind": "derivative", "of": "I", "printed": "sigma*E + (mu + gamma)*I", "step_of": "t"}


def text_of(claims, model=SEIR, **tables):
    return written(erratum(check_paper(paper_of(model, claims, **tables)), {}, ()), "markdown")


def test_a_wrong_number_leads_and_a_void_proof_is_no_slip():
    void = {"id": "void", "kind": "dulac", "of": "1/I", "printed": "no closed orbit", "step_of": "t"}
    number = {"id": "number", "kind": "value", "of": "R_0", "scenario": "x", "printed": "3.0"}
    scenarios = {"x": dict.fromkeys(SEIR["parameters"], 1)}
    report = check_paper(paper_of(SEIR, [THEOREM, TYPO, void, number], scenarios=scenarios))
    found = [(one.result.id, one.tier) for one in ordered(report)]
    assert found == [("number", Tier.RESULT), ("void", Tier.PROOF), ("typo", Tier.SLIP)]


def test_an_added_hypothesis_stands_in_the_summary_and_a_typo_needs_no_counterexample():
    text = text_of([THEOREM, TYPO])
    assert r"dies out when $`R_0 \lt 1`$ (checked for $`\mu \lt 1`$)" in text.partition("## Slips")[0]
    assert "Counterexample" not in text


def test_a_difference_that_no_edit_mends_is_named():
    matrix = {"kind": "next-generation", "of": "V^-1"}
    printed = "-1/((mu + sigma)*(mu + gamma))*[[mu + gamma, 0], [-sigma, mu + sigma]]"
    assert "Entries (1, 1) and (2, 2) have the wrong sign." in text_of([matrix | {"printed": printed}])


def test_a_line_that_builds_on_a_wrong_one_is_not_counted_as_confirmed():
    wrong = TYPO | {"defines": "f", "step_of": "t"}
    following = {"kind": "formula", "where": "Line 2", "of": "f", "printed": "sigma*E + mu*I + gamma*I"}
    cancelling = following | {"where": "Line 3", "printed": "sigma*E - mu*I - gamma*I", "step_of": "t"}
    text = text_of([THEOREM, wrong, following, cancelling])
    assert "1 is confirmed, 1 only follows from a wrong formula" in text
    assert "must be redone: line 2. A second error cancels this one in line 3" in text


def test_both_signs_are_shown():
    claim = {"kind": "formula", "of": "mu", "printed": "(3 ± sqrt((1 - 2*mu)^2 + 8))/3"}
    assert "with the upper sign and" in text_of([claim])


def test_a_long_list_of_what_was_not_checked_stays_short():
    unchecked = [
        {"where": f"Equation ({k})", "statement": "x", "reason": "it was not read", "page": 2} for k in range(90)
    ]
    text = text_of([], unchecked=unchecked, paper={"title": "Read", "read_from": "PDF"})
    assert "from the PDF file itself" in text and "Equation (0), page 2" in text
    assert text.count("It was not read") == 1 and "80 more places" in text


def test_a_vacuous_claim_is_counted_apart():
    claim = {"kind": "relation", "printed": "mu > 1", "given": ["mu < 0"]}
    assert "0 confirmed, 0 refuted, 0 ill-formed, 0 undecided, 1 vacuous" in totals_line(
        [check_paper(paper_of(SEIR, [claim]))]
    )
    assert "1 applies to no values" in text_of([claim])


def test_a_model_is_shown_with_its_order_and_its_noise():
    fractional = SEIR | {"parameters": [*SEIR["parameters"], "q"], "order": "q"}
    assert "D^q S = " in text_of([], fractional) and "the Caputo one" in text_of([], fractional)
    assert "dB_1" in text_of([], SEIR | {"noise": [{"I": "sigma*I"}]})


def test_queries_on_one_reading_share_a_line_and_keep_advice_in_small_print():
    doubt = "the order is unknown. If it is right, remove `doubt`"
    query = {"kind": "equilibrium", "at": "disease-free", "where": "Section “2 Model”", "printed": "A", "doubt": doubt}
    claims = [query | {"of": x, "reading": "this is the disease-free point"} for x in "SEI"]
    text = text_of(claims, paper={"title": "Read", "read_from": "PDF"})
    assert "Section 2: if this is the disease-free point, 3 formulas are wrong." in text
    assert "Query 2. Section 2, the formula for $`E`$" in text
    assert (
        "**Is that what is meant?** The point in doubt: the order is unknown.\n" in text
        and "<code>doubt</code>" in text
    )


def test_a_counterexample_without_a_closed_form_says_so_and_exports_no_false_test():
    model = SEIR | {"parameters": [*SEIR["parameters"], "tau"]}
    model |= {"equations": SEIR["equations"] | {"I": "sigma*exp(-mu*tau)*E - (mu + gamma)*I"}}
    claim = {"kind": "formula", "of": "exp(-mu*tau)", "printed": "1", "scenario": "x", "given": ["exp(-tau) = 1/2"]}
    report = check_paper(paper_of(model, [claim], scenarios={"x": dict.fromkeys(SEIR["parameters"], 1)}))
    text = written(erratum(report, {}, ()), "markdown")
    assert r"the model gives about $`0.5`$. The hypotheses fix $`\tau`$" in text
    assert 'skip("its counterexample has no closed form")' in regression_tests(report)
