"""What each command does. It returns its exit status, or raises InputError."""

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import get_args

from verify.claims.deriving import sections_of
from verify.errata.derivation import render_derivation
from verify.errata.terminal import print_report, totals_line
from verify.papers.files import InputError, suggestion
from verify.papers.schema import Kind
from verify.running.batch import Batch, Outcome, Plan
from verify.running.display import Terminal, closing_line, complain, summary_line, with_progress
from verify.running.limits import Limits
from verify.running.patching import patch
from verify.running.publishing import as_json
from verify.running.sarif import sarif
from verify.running.sources import draft, load, source_of
from verify.running.supervising import alone
from verify.running.task import unexpected
from verify.running.tasks import Call, Derive

FINDING, UNUSABLE = 1, 2


def check(paths: Sequence[Path], plan: Plan, format: str, explain: bool) -> int:
    as_text = format in ("text", "diff")
    for kind in plan.selection.kinds:
        if kind not in get_args(Kind):
            raise InputError(f"unknown kind {kind!r}{suggestion(kind, get_args(Kind))}")
    batch = Batch(paths, plan)
    if not as_text:
        outcomes = list(with_progress(batch))
        batch.write_index(outcomes)
    elif format == "diff":
        outcomes = _patches(batch)
    else:
        outcomes = _summarised(batch) if plan.out else _findings(batch, explain)
    records = [outcome.record for outcome in outcomes if outcome.record]
    errors = [outcome.error for outcome in outcomes if outcome.error]
    known = dict.fromkeys(one for record in records for one in record.ids)
    for wanted in plan.selection.ids if records else ():
        if wanted not in known:
            errors.append(InputError(f"no claim has the id {wanted!r}{suggestion(wanted, known)}"))
            complain(errors[-1])
    if not as_text:
        papers = [json.loads(batch.json_of(outcome))["papers"][0] for outcome in outcomes if outcome.record]
        listed = [{"file": error.file or None, "line": error.line, "message": error.cause} for error in errors]
        _put(sarif(papers, listed) if format == "sarif" else as_json(papers, errors=listed))
    found = any(record.tally.has_findings for record in records)
    return UNUSABLE if errors else FINDING if found else 0


def report(paths: Sequence[Path], plan: Plan) -> int:
    return UNUSABLE if any(outcome.error for outcome in _summarised(Batch(paths, plan))) else 0


def extract(path: Path, limits: Limits) -> int:
    source = source_of(path)
    _put(alone(Call(draft, (source,), str(source), limits=limits)).value.encode(errors="replace"))
    return 0


def derive(path: Path, name: str | None, format: str, limits: Limits) -> int:
    source = source_of(path)
    paper = alone(Call(load, (source,), str(source), limits=limits)).value
    if name is not None and name not in paper.models:
        raise InputError(f"unknown model {name!r}{suggestion(name, paper.models)}", paper.file)
    model = paper.models[name or next(iter(paper.models))]
    sections = alone(Derive(model, sections_of(model), limits=limits)).done
    writing = Call(render_derivation, (paper, model, sections, format), paper.file, "cannot be shown", limits=limits)
    text = alone(writing).value.rstrip("\n") + "\n"
    _put(text.encode(sys.stdout.encoding if format == "text" else "utf-8", errors="replace"))
    return 0


def _put(data: bytes) -> None:
    """Output that is a file is UTF-8 whatever the locale."""
    sys.stdout.flush()
    sys.stdout.buffer.write(data)


def _findings(batch: Batch, explain: bool) -> list[Outcome]:
    console, outcomes = Terminal(), []
    for outcome in with_progress(batch):
        try:
            if outcome.report:
                print_report(console, outcome.report, explain=explain)
        except OSError:
            raise
        except Exception as error:
            outcome = Outcome(outcome.file, error=InputError(f"cannot be shown: {unexpected(error)}", outcome.file))
            complain(outcome.error)
        outcomes.append(outcome)
    if len(outcomes) > 1:
        print("", *map(summary_line, outcomes), sep="\n")
    if reports := [outcome.report for outcome in outcomes if outcome.report]:
        console.print(totals_line(reports), soft_wrap=True, highlight=False, markup=False)
    return outcomes


def _patches(batch: Batch) -> list[Outcome]:
    """Only the patch goes to standard output."""
    outcomes = []
    for outcome in with_progress(batch):
        try:
            if report := outcome.report:
                mended = patch(report, batch.plan.limits)
                _put(mended.diff)
                print(*mended.remarks(report), sep="\n", file=sys.stderr)
        except InputError as error:
            outcome = Outcome(outcome.file, error=error)
            complain(error)
        outcomes.append(outcome)
    return outcomes


def _summarised(batch: Batch) -> list[Outcome]:
    outcomes = []
    for outcome in with_progress(batch):
        print(summary_line(outcome), flush=True)
        outcomes.append(outcome)
    batch.write_index(outcomes)
    print(closing_line(outcomes, batch.plan.out))
    return outcomes
