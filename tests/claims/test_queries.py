"""A likely error under an uncertain reading is a question, never a finding."""

import io

import pytest
from rich.console import Console
from support.files import paper_of, results_of

from verify.claims.checking import check_paper
from verify.errata.documents import render_paper
from verify.errata.terminal import print_report, totals_line

SIR = {
    "parameters": ["A", "beta", "mu", "gamma"],
    "infected": ["I"],
    "equations": {"S": "A - beta*S*I - mu*S", "I": "beta*S*I - (mu + gamma)*I"},
}
RIGHT = "beta*A/(mu*(mu + gamma))"
DOUBTED = {
    "id": "r0",
    "kind": "r0",
    "where": "Equation (3)",
    "page": 4,
    "defines": "R_0",
    "printed": "beta*A/(mu*(mu - gamma))",
    "doubt": "confirm the system",
    "reading": "this is $R_0$ of system (2)",
}
FOLLOWER = {"kind": "equilibrium", "where": "Equation (5)", "at": "endemic", "of": "I", "printed": "mu*(R_0 - 1)/beta"}


def test_a_query_has_what_a_finding_has():
    (result,) = results_of(SIR, [DOUBTED])
    (certain,) = results_of(SIR, [{key: DOUBTED[key] for key in ("kind", "printed")}])
    assert (result["verdict"], result["witness"], result["repair"]) == ("undecided", None, None)
    assert (result["query"]["reading"], result["query"]["repair"]) == (DOUBTED["reading"], RIGHT)
    assert all(result["query"][key] == certain[key] for key in ("witness", "values", "derived", "repair"))


@pytest.mark.parametrize(
    ("claim", "verdict", "queried"),
    [
        ({"printed": "S = A/mu", "at": "disease-free", "doubt": "?"}, "confirmed", False),
        ({"printed": "S = A/nu", "at": "disease-free", "doubt": "?"}, "undecided", False),
        ({"printed": "S = A/mu", "at": "endemic", "alternatives": [{"at": "disease-free"}]}, "undecided", True),
        ({"printed": "S = A/mu", "at": "disease-free", "alternatives": [{"at": "endemic"}]}, "undecided", False),
        ({"printed": "S = A/mu", "at": "disease-free", "guess": "?"}, "confirmed", False),
        ({"printed": "S = A/mu", "at": "endemic", "guess": "?", "doubt": "?"}, "undecided", False),
        ({"printed": "S = A/mu", "given": ["mu < 0"], "guess": "?"}, "undecided", False),
    ],
)
def test_what_is_queried(claim, verdict, queried):
    (result,) = results_of(SIR, [{"kind": "relation"} | claim])
    assert (result["verdict"], bool(result["query"])) == (verdict, queried)


def test_one_question_for_one_slip():
    misprint = {"kind": "derivative", "where": "System (2)", "of": "S", "printed": "A + beta*S*I - mu*S"}
    report = check_paper(paper_of(SIR, [DOUBTED, FOLLOWER, misprint]))
    assert [result.id for result in report.queries] == ["r0"]
    assert (report.results[1].verdict, report.results[1].follows_from) == ("undecided", ("r0",))
    print_report(Console(file=(out := io.StringIO()), width=100), report)
    text = out.getvalue()
    assert text.index("the equation for S") < text.index("query: Equation (3), page 4")
    assert "If this is R_0 of system (2), it should read" in text
    assert text.count("query:") == 1
    assert "1 query" in totals_line([report])
    erratum = render_paper(report, "markdown", "paper")["paper.md"].decode()
    assert erratum.index("System (2)") < erratum.index("### Query 1. Equation (3), page 4")
    assert "Query 2" not in erratum
