"""Models beyond ordinary equations, and the claims that go with them. Each verdict was worked out by hand."""

import pytest
from support.extended import CASES
from support.files import paper_of

from verify.claims.checking import check_paper
from verify.papers.files import InputError

SIR = {"parameters": ["b", "g"], "infected": ["I"], "equations": {"S": "-b*S*I", "I": "b*S*I - g*I"}}


@pytest.mark.parametrize("name", CASES)
def test_verdicts(name):
    model, claims = CASES[name]
    results = check_paper(paper_of(model, [claim for _, claim in claims])).results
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
