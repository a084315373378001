"""One paper on two cores, and a document's share of time."""

import os
import time
from dataclasses import replace

import pytest
from support.commandline import WRONG, claim, inside_flint, needs_fork, write

from verify.claims.doubts import fairly_judged
from verify.claims.serialising import report_json
from verify.running import foreseeing, limits, supervising, tasks
from verify.running.limits import Limits
from verify.running.sources import load
from verify.running.supervising import alone
from verify.running.tasks import Check

pytestmark = needs_fork


@pytest.fixture
def judges(tmp_path, monkeypatch):
    """The process that judged each claim. The first claim waits until a helper has reached the second."""

    def noted(ledger, index):
        name = ledger.paper.claims[index].id
        (tmp_path / f"{name}.pid").write_text(str(os.getpid()))
        deadline = time.monotonic() + 15
        while name == "waits" and not (tmp_path / "second.pid").exists() and time.monotonic() < deadline:
            time.sleep(0.01)
        if name == "endless":
            inside_flint()
        return fairly_judged(ledger, index)

    monkeypatch.setattr(supervising, "can_fork", lambda: True)
    supervising.import_shared()  # or a limit would count the imports
    monkeypatch.setattr(tasks, "HEAD_START", 0)
    for module in (tasks, foreseeing):
        monkeypatch.setattr(module, "fairly_judged", noted)
    return lambda name: (tmp_path / f"{name}.pid").read_text()


def test_a_helper_changes_no_result(tmp_path, judges):
    paper = write(
        tmp_path / "p.toml",
        claim("waits"),
        claim("second", WRONG),
        claim("binds", WRONG, more='defines = "Q"'),
        claim("broken", "beta*(", more='defines = "P"'),
        claim("endless"),
        claim("uses", "Q*mu*(mu + gamma) = beta*Lambda", "relation"),
        claim("uses-broken", "P > 0", "relation"),
    )
    helped = alone(Check(paper, limits=Limits(1)), helped=True).report
    assert judges("uses") != judges("waits")
    assert report_json(helped) == report_json(alone(Check(paper, limits=Limits(1))).report)
    assert "time limit" in helped.results[4].reason and helped.results[5].follows_from


def test_the_claims_of_a_document_share_their_time(tmp_path, judges, monkeypatch):
    monkeypatch.setattr(limits, "DOCUMENT", 0)
    paper = replace(load(write(tmp_path / "p.toml", claim("endless"), claim("after"))), drafted=True)
    stopped, after = alone(Check(paper, rationed=True)).report.results
    assert "share of the document's time" in stopped.reason and after.verdict == "confirmed"
