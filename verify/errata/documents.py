"""Reports as files. `format` is markdown, latex, html, pdf or pytest; a result maps relative paths to contents."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from verify.claims.results import Report
from verify.errata.erratum import erratum
from verify.errata.figures.drawing import figures
from verify.errata.formats import EXTENSIONS, written
from verify.errata.index import index, index_entry
from verify.errata.marking import marked_copy
from verify.errata.pages import with_clippings

__all__ = ["index_entry", "render", "render_index", "render_paper"]

INDEXES = {"markdown": "README", "latex": "index", "html": "index"}


def render(reports: Sequence[Report], format: str) -> dict[str, bytes]:
    named = dict(zip(_stems(reports), reports, strict=True))
    files = {path: data for name, report in named.items() for path, data in render_paper(report, format, name).items()}
    return files | render_index([index_entry(report, name) for name, report in named.items()], format)


def render_paper(report: Report, format: str, name: str) -> dict[str, bytes]:
    """One paper and its figures. `name` holds only letters, digits, "_" and "-"."""
    if format == "pytest":
        from verify.errata.regression.export import regression_tests

        return {f"test_{name}.py": regression_tests(report).encode()}
    if format == "pdf":
        return {f"{name}-marked.pdf": marked_copy(report, erratum(report, {}, ()))}
    document = erratum(report, *figures(report, name, "pdf" if format == "latex" else "svg"))
    document = with_clippings(document, report) if format == "html" else document
    pictures = {f"figures/{figure.file}": figure.data for figure in document.figures()}
    return {f"{name}.{EXTENSIONS[format]}": written(document, format, INDEXES[format]).encode()} | pictures


def render_index(entries: Sequence[Mapping[str, Any]], format: str) -> dict[str, bytes]:
    """From the `index_entry` of each paper. Tests have no index."""
    if format not in INDEXES:
        return {}
    return {f"{INDEXES[format]}.{EXTENSIONS[format]}": written(index(entries), format).encode()}


def _stems(reports: Sequence[Report]) -> list[str]:
    """Distinct from each other and from the index, also on a file system that ignores case."""
    stems, taken = [], {stem.casefold() for stem in INDEXES.values()}
    for report in reports:
        base = re.sub(r"[^A-Za-z0-9_-]|^-", "_", Path(report.paper.file).stem)[:80] or "paper"
        stem, count = base, 1
        while stem.casefold() in taken:
            count += 1
            stem = f"{base}_{count}"
        taken.add(stem.casefold())
        stems.append(stem)
    return stems
