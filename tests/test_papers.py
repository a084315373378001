"""The five papers keep their verdicts, and each right form and repair is confirmed when pasted back.

verdicts.json lists every claim that is not confirmed, with its root causes.
"""

import json
from pathlib import Path

import pytest

from verify.claims.checking import check_paper
from verify.claims.judging import holds
from verify.claims.ledger import Ledger
from verify.drafting.loading import load

TESTS = Path(__file__).parent
PINNED = json.loads((TESTS / "verdicts.json").read_text(encoding="utf-8"))


@pytest.fixture(
    scope="module", params=sorted((TESTS.parent / "derivations").glob("*.toml")), ids=lambda path: path.stem
)
def report(request):
    return check_paper(load(request.param))


def test_verdicts(report):
    found = {r.id: " ".join([r.verdict, *r.follows_from]) for r in report.results if r.verdict != "confirmed"}
    assert found == PINNED[Path(report.paper.file).stem]


def test_no_verdict_is_vacuous_or_needs_a_hint(report):
    assert [r.id for r in report.results if r.vacuous or r.grounds.used_hint] == []


def test_each_verdict_has_grounds(report):
    for result in report.results:
        assert result.grounds.methods if result.verdict in ("confirmed", "refuted") else result.reason
        assert (result.witness is not None) == (result.verdict == "refuted")


def test_right_forms_and_repairs_can_be_pasted_back(report):
    ledger = Ledger(report.paper, report.results)
    for index, result in enumerate(report.results):
        if result.derived:
            assert holds(ledger.context(index), printed=result.derived.text), result.id
        if result.repair and not result.repair.given:
            assert holds(ledger.context(index), printed=result.repair.printed), result.id
