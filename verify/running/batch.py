"""A run over many papers: spread over processes, written as each finishes, and told in the order given."""

import csv
import io
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from verify.claims.results import Report, Verdict
from verify.errata.documents import render_index
from verify.papers.files import InputError
from verify.running import inputs
from verify.running.cluster import on_cluster
from verify.running.folder import Folder, Record
from verify.running.limits import DEFAULT, Limits
from verify.running.publishing import JSON, Publish
from verify.running.sources import source_of
from verify.running.supervising import cores, import_shared, supervised
from verify.running.tasks import EVERY_CLAIM, Selection

SUMMARY = "summary.csv"


@dataclass(frozen=True)
class Plan:
    formats: tuple[str, ...] = ()
    selection: Selection = EVERY_CLAIM
    limits: Limits = DEFAULT
    out: Path | None = None
    resume: bool = False
    jobs: int | None = None
    cluster: str | None = None
    rationed: bool = False  # no limit of time was asked for, so a document's claims share one


@dataclass(frozen=True)
class Outcome:
    """A paper's record, or why it has none."""

    file: str
    name: str = ""
    error: InputError | None = None
    record: Record | None = None
    resumed: bool = False
    report: Report | None = None  # only where neither files nor JSON were asked for
    json: bytes = b""  # only where it went into no folder


class Batch:
    def __init__(self, paths: Sequence[Path], plan: Plan) -> None:
        self.plan = plan
        self.files, self.errors = inputs.find(paths)
        self.names = inputs.names(self.files)
        self.folder = Folder(plan.out, self.files) if plan.out else None
        self.finished = 0

    def run(self, progress: Callable[[float], None] = lambda papers: None) -> Generator[Outcome, None, None]:
        """The outcomes in the order of the files. `progress` often gets the number of papers done, with fractions."""

        def watch(running: Sequence[Publish]) -> None:
            progress(self.finished + sum(len(task.done) / (task.length + 1) for task in running))

        yield from (Outcome(error.file, error=error) for error in self.errors)
        early: dict[str, Outcome] = {}
        told = 0
        with closing(self._finishing(watch)) as tasks:
            for task in tasks:
                early[task.name] = self._settled(task)
                self.finished += 1
                watch(())
                while told < len(self.names) and self.names[told] in early:
                    yield early.pop(self.names[told])
                    told += 1

    def _finishing(self, watch: Callable[[Sequence[Publish]], None]) -> Generator[Publish, None, None]:
        jobs = self.plan.jobs or cores()
        if self.plan.cluster:
            return on_cluster(self._tasks(jobs), self.plan.cluster)
        if len(self.files) > jobs:
            import_shared()
        return supervised(self._tasks(jobs), jobs, watch, helped=2 * len(self.files) <= jobs)

    def _tasks(self, jobs: int) -> Iterator[Publish]:
        """Long files first, so that none is left to run alone; but only among neighbours, so that output flows."""
        plan, pairs = self.plan, list(zip(self.files, self.names, strict=True))
        window = 4 * jobs if jobs > 1 else 1
        for start in range(0, len(pairs), window):
            for file, name in sorted(pairs[start : start + window], key=lambda pair: -_size(pair[0])):
                earlier = self.folder.recall(name) if self.folder and plan.resume else None
                source = source_of(file)
                yield Publish(
                    source, plan.selection, name, plan.formats, earlier, limits=plan.limits, rationed=plan.rationed
                )

    def _settled(self, task: Publish) -> Outcome:
        try:
            record, files = task.product
            if self.folder is None:
                report = None if files else task.report
                return Outcome(task.file, task.name, record=record, report=report, json=b"".join(files.values()))
            if not task.unchanged:
                self.folder.keep(task.name, record, files)
            return Outcome(task.file, task.name, record=record, resumed=task.unchanged)
        except InputError as error:
            return Outcome(task.file, task.name, error)

    def json_of(self, outcome: Outcome) -> bytes:
        return (self.folder.path / f"{outcome.name}.json").read_bytes() if self.folder else outcome.json

    def write_index(self, outcomes: Sequence[Outcome]) -> None:
        """The files that cover all papers."""
        if self.folder is None:
            return
        if JSON in self.plan.formats:
            self.folder.write({SUMMARY: _summary(outcomes)})
        elif entries := [outcome.record.entry for outcome in outcomes if outcome.record]:
            for format in self.plan.formats:
                self.folder.write(render_index(entries, format))


def _size(file: Path) -> int:
    return os.path.getsize(file) if os.path.isfile(file) else 0


def _summary(outcomes: Iterable[Outcome]) -> bytes:
    text = io.StringIO()
    table = csv.DictWriter(text, ["file", "results", *Verdict, "error", "vacuous", "queries"], lineterminator="\n")
    table.writeheader()
    for one in outcomes:
        cells: dict[str, Any] = {}
        if tally := one.record and one.record.tally:
            cells = {"results": f"{one.name}.json", **tally.totals, "vacuous": tally.vacuous, "queries": tally.queries}
        table.writerow({"file": one.file, "error": one.error, **cells})
    return text.getvalue().encode(errors="backslashreplace")
