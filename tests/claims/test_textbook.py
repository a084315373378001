"""The theorems and formulas of standard models get their known verdicts."""

import pytest
from support.files import paper_of
from support.textbook import MODELS

from verify.claims.doubts import fairly_judged
from verify.claims.ledger import Ledger


@pytest.mark.parametrize("name", MODELS)
def test_known_verdicts(name):
    model, known = MODELS[name]
    ledger = Ledger(
        paper_of(model, [{"kind": kind, "printed": printed, **keys} for _, kind, printed, keys in known]), []
    )
    for index, (verdict, *claim) in enumerate(known):
        result = fairly_judged(ledger, index)
        assert (result.verdict, result.vacuous) == (verdict, False), (claim, result.reason)
        assert (result.witness is not None) == (verdict == "refuted")
