"""The task of one paper in a run over many: check it and render its files, unless that was done before."""

import json
import os
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from verify.claims.serialising import FORMAT, report_json
from verify.errata.documents import index_entry, render_paper
from verify.errata.pages import pdf_of
from verify.papers.files import InputError
from verify.papers.paper import Paper
from verify.running.folder import Record, digest
from verify.running.tally import Tally
from verify.running.tasks import Check

JSON = "json"


@cache
def engine_fingerprint() -> str:
    """Differs between any two states of the code, released or not."""
    package = Path(__file__).parents[1]
    files = sorted(
        file
        for file in package.rglob("*")
        if file.is_file() and not {"__pycache__", "derivations"} & {*file.parts[-2:]}
    )
    return digest(b"".join(file.read_bytes() for file in files))


def as_json(papers: list[Any], **more: Any) -> bytes:
    return f"{json.dumps({'format': FORMAT, 'papers': papers, **more}, indent=1)}\n".encode()


@dataclass(eq=False)
class Publish(Check):
    """A Check whose last step is its Record and its files."""

    name: str = ""
    formats: tuple[str, ...] = ()
    earlier: Record | None = None
    folder: str | None = None  # where a relative path starts, on another machine

    def __post_init__(self) -> None:
        self.fingerprint = ""
        super().__post_init__()

    @property
    def unchanged(self) -> bool:
        return self.earlier is not None and self.earlier.fingerprint == self.fingerprint

    @property
    def length(self) -> int:
        return 1 if self.unchanged else super().length + 1

    def record(self, outcome: Any) -> None:
        super().record(outcome)
        if isinstance(outcome, Paper):
            # Of the paper as it was read, so that a change in a file that it includes counts too.
            settings = (outcome.file, outcome.lines, self.selection, self.limits, self.rationed, self.formats)
            self.fingerprint = digest(
                ascii((outcome.data.model_dump(), settings, self._pages(), engine_fingerprint())).encode()
            )

    def _pages(self) -> str:
        """A report shows the pages of a PDF, which may change where its text does not."""
        with suppress(OSError):
            if pdf := pdf_of(self.paper):
                return digest(pdf.read_bytes())
        return ""

    def steps(self) -> Iterator[Any]:
        if self.folder:
            try:
                os.chdir(self.folder)
            except OSError:
                raise InputError(f"the cluster's workers do not share the folder {self.folder}", self.file) from None
        yield from super().steps()
        report, files, entry = self.report, {}, None
        for format in self.formats:
            if format == JSON:
                files[f"{self.name}.json"] = as_json([report_json(report)])
            elif format != "pdf" or len(self.formats) == 1 or pdf_of(self.paper):
                files |= render_paper(report, format, self.name)
                entry = entry or index_entry(report, self.name)
        digests = {name: digest(data) for name, data in files.items()}
        ids = [claim.id for claim in self.paper.claims]
        yield Record(self.fingerprint, Tally.of(report), ids, digests, entry), files

    def instead(self, reason: str) -> Any:
        if len(self.done) < super().length:
            return super().instead(reason)
        return InputError(f"its results could not be written out: {reason}", self.file)

    @property
    def product(self) -> tuple[Record, dict[str, bytes]]:
        """The record, and the files that are new."""
        if self.error:
            raise self.error
        return (self.earlier, {}) if self.earlier and self.unchanged else self.done[-1]
