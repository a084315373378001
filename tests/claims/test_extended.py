"""Models beyond ordinary equations, and the claims that go with them. Each verdict was worked out by hand."""

from functools import cache

import pytest
from support.extended import CASES
from support.files import paper_of

from verify.claims.checking import check_paper
from verify.claims.deriving import derive_section
from verify.errata.regression.export import regression_tests
from verify.errata.systems import systems
from verify.notation.printing import to_plain
from verify.papers.files import InputError

SIR = {"parameters": ["b", "g"], "infected": ["I"], "equations": {"S": "-b*S*I", "I": "b*S*I - g*I"}}


@cache
def report_of(name):
    model, claims = CASES[name]
    return check_paper(paper_of(model, [claim for _, claim in claims]))


@pytest.mark.parametrize("name", CASES)
def test_verdicts(name):
    claims = CASES[name][1]
    results = report_of(name).results
    expected = [verdict for wanted, _ in claims for verdict in wanted.split()]
    assert [(r.id, str(r.verdict), r.vacuous) for r in results] == [
        (r.id, verdict, False) for r, verdict in zip(results, expected, strict=True)
    ]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"order": "2"}, "at most 1"),
        ({"order": ["b", "g", "b"]}, "one for each state"),
        ({"operator": "conformable"}, "needs `order`"),
        ({"controls": ["u"]}, "unknown parameter"),
        ({"cost": "I"}, "a name for every state"),
        ({"cost": "I", "adjoints": {"S": "p", "I": "b"}}, "name of its own"),
        ({"noise": [{"R": "b"}]}, "unknown state"),
        ({"indices": {"i": "3..1"}}, "a range such as"),
        ({"functions": ["f"]}, "as in f"),
        ({"equations": {"S": "-b*S(t - I)", "I": "0"}}, "constant time"),
        ({"equations": {"S": r"$\sum_j b S$", "I": "0"}}, "stated range"),
    ],
)
def test_a_bad_key_is_explained(keys, cause):
    with pytest.raises(InputError, match=cause):
        paper_of(SIR | keys, [])


@pytest.mark.parametrize("name", ["an oscillation of order 1", "control", "delay", "noise", "one outbreak"])
def test_the_exported_tests_find_each_counterexample_again(name):
    module = {}
    exec(regression_tests(report_of(name)), module)
    tests = [test for key, test in module.items() if key.endswith("_counterexample")]
    assert len(tests) == len(report_of(name).findings)
    for test in tests:
        test()


@pytest.mark.parametrize(
    ("name", "shown"),
    [("fractional", "D^{a} S ="), ("noise", "dB_{2}"), ("delay", r"I(t - \tau)"), ("control", "adjoints")],
)
def test_the_erratum_shows_the_model_as_it_is(name, shown):
    assert repr(shown)[1:-1] in repr(list(systems(report_of(name).paper)))


@pytest.mark.parametrize(
    ("name", "section", "label", "kind", "of"),
    [
        ("control", "control", "p_2'", "derivative", "p_2"),
        ("control", "control", "u_star", "formula", "optimal(u)"),
        ("noise", "noise", "ito(log(S))", "formula", "L/S - b*I - m - s_1^2/2"),
        ("delay", "delay", "P_1", "charpoly", None),
    ],
)
def test_what_is_derived_is_confirmed(name, section, label, kind, of):
    lines = derive_section(report_of(name).paper.models["main"], section).lines
    printed = next(to_plain(line.tree) for line in lines if line.label == label)
    claim = {"kind": kind, "printed": printed} | ({"of": of} if of else {"at": "endemic"})
    assert check_paper(paper_of(CASES[name][0], [claim])).results[0].verdict == "confirmed"
