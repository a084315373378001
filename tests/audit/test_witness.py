"""A proof that goes wrong refutes nothing, since independent numerics object to its witness."""

import pytest
from support.files import paper_of
from sympy import Symbol, sympify

from verify.claims.auditing import disagreement
from verify.claims.doubts import fairly_judged
from verify.claims.ledger import Ledger
from verify.claims.results import Result, Verdict
from verify.dynamics import stability

SIR = {
    "parameters": ["A", "beta", "mu", "r", "c"],
    "infected": ["I"],
    "equations": {"S": "A - beta*S*I - mu*S", "I": "beta*S*I - mu*I - r*min(I, c)"},
}
ABOVE = {"A": 4, "beta": 1, "mu": 1, "r": 1, "c": 5}  # R_0 = 2, with the equilibrium (2, 1)
REST = {"S_star": 2, "I_star": 1}
FREE, ENDEMIC = {"at": "disease-free"}, {"at": "endemic"}


@pytest.mark.parametrize(
    ("kind", "printed", "keys", "witness", "objection"),
    [
        ("existence", "none", {}, ABOVE | REST, None),
        ("existence", "none", {}, ABOVE | REST | {"S_star": 3}, "no non-negative equilibrium"),
        ("existence", "none", {"given": ["R_0 < 1"]}, ABOVE | REST, "does not satisfy the hypotheses"),
        ("existence", "at least one", {}, ABOVE, "there is an equilibrium near (2, 1)"),
        ("existence", "at least one", {}, ABOVE | {"A": 1}, None),
        ("existence", "at least one", {}, ABOVE | {"A": 2}, None),
        ("existence", "exactly one", {}, ABOVE | REST | {"S_star_star": 2, "I_star_star": 1}, "are one"),
        ("stability", "locally stable", FREE, ABOVE, None),
        ("stability", "locally stable", FREE, ABOVE | {"A": 2}, "is locally stable"),
        ("stability", "unstable", FREE, ABOVE, "is unstable"),
        ("stability", "unstable", ENDEMIC, ABOVE | REST, None),
        ("stability", "unstable", ENDEMIC, ABOVE | REST | {"c": 1}, "not smooth"),
        ("stability", "globally stable", ENDEMIC, ABOVE | REST, "no other attractor"),
        ("bifurcation", "forward", {}, ABOVE | {"A": 2}, "the bifurcation is forward"),
        ("bifurcation", "backward", {}, ABOVE | {"A": 2}, None),
        ("bifurcation", "backward", {}, ABOVE, "not at its threshold"),
        ("invariant", ["S <= 2"], {}, ABOVE | {"S": 2, "I": "1/2"}, None),
        ("invariant", ["S <= 2"], {}, ABOVE | {"S": 2, "I": 3}, "does not leave"),
    ],
)
def test_objections(kind, printed, keys, witness, objection):
    context = Ledger(paper_of(SIR, [{"kind": kind, "printed": printed, **keys}]), []).context(0)
    point = {Symbol(name): sympify(value) for name, value in witness.items()}
    said = disagreement(context, Result(context.claim, Verdict.REFUTED, witness=point))
    assert said is None if objection is None else objection in said


def test_a_fault_in_a_proof_leaves_the_claim_undecided_and_says_so(monkeypatch):
    right = stability.criterion
    monkeypatch.setattr(
        stability, "criterion", lambda *args: stability.Criterion(tuple(-m for m in right(*args).margins), None)
    )
    claim = {"kind": "stability", "printed": "locally stable", "given": ["R_0 < 1"], **FREE}
    result = fairly_judged(Ledger(paper_of(SIR, [claim]), []), 0)
    assert result.verdict == "undecided"
    assert "independent check of it disagrees: the equilibrium is locally stable" in result.reason
