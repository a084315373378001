"""No wrong verdict on a model that breaks a hypothesis of some theorem. The keys are model-labelled."""

import json
from pathlib import Path

import pytest
from support.awkward_trials import trials
from support.files import paper_of
from support.variants import VARIANTS

from verify.claims.doubts import fairly_judged
from verify.claims.ledger import Ledger
from verify.drafting.loading import load

TRAPS = sorted((Path(__file__).parent / "traps").glob("*.toml"))
QUICK = (2008, 2011, 2016, 2022, 2026, 2032, 2042, 2058)  # seeds of small models; benchmarks.awkward has the rest


def judged(paper):
    results = []
    ledger = Ledger(paper, results)
    for index in range(len(paper.claims)):
        results.append(fairly_judged(ledger, index))
    return results


@pytest.mark.parametrize("path", TRAPS, ids=lambda path: path.stem)
def test_traps(path):
    key = json.loads(path.with_suffix(".key.json").read_text(encoding="utf-8"))
    for result in (result for result in judged(load(path)) if result.id in key):
        known = key[result.id]
        if "never" in known:
            assert result.verdict == "undecided", result.id
        else:
            assert result.verdict in (known["verdict"], *["undecided"] * ("hard" in known)), result.id
            assert sorted(map(list, result.entries)) == known.get("entries", [])
        assert not result.vacuous


@pytest.mark.parametrize("name", VARIANTS)
def test_variants(name):
    model, claims, tables = VARIANTS[name]
    paper = paper_of(model, [{"kind": kind, "printed": text, **keys} for _, kind, text, keys in claims], **tables)
    for (truth, *claim), result in zip(claims, judged(paper), strict=True):
        allowed = ["confirmed" if truth.lower() == "true" else "refuted", *["undecided"] * truth.islower()]
        assert (result.verdict in allowed, result.vacuous) == (True, False), (claim, result.verdict, result.reason)


def test_generated_models_agree_with_numerics_and_with_their_rewritings():
    found = [trial for seed in QUICK for trial in trials(seed, 2)]
    assert [trial for trial in found if trial.fault] == []
    assert {"confirmed", "refuted"} <= {trial.verdict for trial in found}
    assert sum(trial.points for trial in found) >= 15
