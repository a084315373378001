"""Pictures of counterexamples and of a paper's examples. One that cannot be drawn is left out."""

import io
import re
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from verify.claims.results import Report, Verdict
from verify.errata.blocks import Figure, Line
from verify.errata.ordering import ordered

if TYPE_CHECKING:
    from matplotlib.figure import Figure as Canvas

MAX_FIGURES = 6  # of each sort
DRAWN_KINDS = ("stability", "existence", "bifurcation")
STYLE = {
    "font.size": 9, "font.family": "STIXGeneral", "mathtext.fontset": "stix", "lines.linewidth": 1.2,
    "axes.spines.top": False, "axes.spines.right": False, "axes.linewidth": 0.6, "axes.formatter.useoffset": False,
    "legend.frameon": False, "legend.fontsize": 8, "svg.hashsalt": "epiverify", "path.simplify_threshold": 0.2,
}  # fmt: skip
NO_METADATA = {"svg": ("Date", "Format", "Type"), "pdf": ("CreationDate", "Producer")}


def figures(report: Report, stem: str, format: str) -> tuple[Mapping[str, Figure], list[Figure]]:
    """The pictures of findings, by claim, and those of the examples. `format` is svg or pdf."""
    cases = {
        (result.claim.model, tuple(result.witness.items())): result
        for result in reversed([finding.result for finding in ordered(report)])
        if result.verdict == Verdict.REFUTED and result.claim.kind in DRAWN_KINDS and result.witness
        if report.paper.model_of(result.claim).is_ordinary and not result.groups
    }
    if not cases and not report.paper.data.examples:
        return {}, []
    from verify.errata.figures import plots

    found: dict[str, Figure] = {}
    for result in list(reversed(cases.values()))[:MAX_FIGURES]:
        if figure := _drawn(
            partial(plots.counterexample, report.paper, result), f"{stem}-case-{len(found) + 1}", format
        ):
            found[result.id] = figure
    examples = (
        _drawn(partial(plots.example, report.paper, example), f"{stem}-example-{k + 1}", format)
        for k, example in enumerate(report.paper.data.examples[:MAX_FIGURES])
        if report.paper.models[example.model or next(iter(report.paper.models))].is_ordinary
    )
    return found, [figure for figure in examples if figure]


def _drawn(draw: Callable[["Canvas"], Line], name: str, format: str) -> Figure | None:
    import matplotlib.style
    from matplotlib.figure import Figure as Canvas

    # SciPy and Matplotlib raise all sorts of errors on extreme values, and a picture is never worth the report.
    with suppress(Exception), warnings.catch_warnings(action="ignore"), matplotlib.style.context(["default", STYLE]):
        canvas, data = Canvas(figsize=(5.8, 2.1), layout="constrained"), io.BytesIO()
        caption = draw(canvas)
        canvas.savefig(data, format=format, metadata=dict.fromkeys(NO_METADATA[format]) | {"Creator": "epiverify"})
        return Figure(f"{name}.{format}", caption, _steady(data.getvalue()) if format == "svg" else data.getvalue())
    return None


def _steady(svg: bytes) -> bytes:
    """With its clipping boxes numbered. Matplotlib names them by a hash of floats, whose last bits vary by machine."""
    for k, name in enumerate(re.findall(rb'<clipPath id="(\w+)"', svg)):
        svg = svg.replace(name, b"clip%d" % k)
    return svg
