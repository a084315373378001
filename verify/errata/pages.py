"""The pages of the PDF that a paper was read from, and clippings of them beside the findings."""

import base64
import io
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from verify.claims.results import Report, Result
from verify.errata.blocks import Block, Clipping, Display, Document, Entry, flat
from verify.errata.ordering import Finding, Tier, ordered
from verify.errata.reading import place
from verify.papers.files import InputError
from verify.papers.paper import Paper

SCALE = 3  # pixels to a point
MAX_PIXELS = 2400  # on a side
MARGIN = 5  # points
MAX_CLIPPINGS = 300


def pdf_of(paper: Paper) -> Path | None:
    """The paper's own file, or the PDF of the same name beside a paper file that cites pages."""
    path = Path(paper.file)
    if not path.name or not (path.suffix.lower() == ".pdf" or any(claim.page for claim in paper.claims)):
        return None
    path = path if paper.drafted else path.with_suffix(".pdf")
    return path if path.is_file() else None


@contextmanager
def opened(path: Path) -> Iterator[Any]:
    import pypdfium2

    try:
        pdf = pypdfium2.PdfDocument(path.read_bytes())
        try:
            yield pdf
        finally:
            pdf.close()
    except (pypdfium2.PdfiumError, OSError) as error:
        raise InputError(f"its pages cannot be shown: {error}", str(path)) from None


def anchor_of(finding: Finding) -> str:
    return f"{'query' if finding.tier == Tier.QUERY else 'correction'}-{finding.number}"


def with_clippings(document: Document, report: Report) -> Document:
    """The erratum, with the page's own print above each formula as it was read."""
    findings = {anchor_of(finding): finding for finding in ordered(report)}
    results = {one.id: one for finding in findings.values() for one in (finding.result, *finding.effects)}
    clippings: dict[str, Clipping | None] = {}
    if results and (path := pdf_of(report.paper)):
        with suppress(InputError), opened(path) as pdf:  # the erratum stands without them
            clippings = {key: _clipping(pdf, results[key]) for key in list(results)[:MAX_CLIPPINGS]}

    def shown(block: Block) -> Block:
        if not isinstance(block, Entry) or not (finding := findings.get(block.anchor)):
            return block
        blocks = list(block.blocks)
        if own := clippings.get(finding.result.id):
            at = next((k for k, one in enumerate(blocks) if isinstance(one, Display)), 0)
            if isinstance(read := blocks[at], Display) and read.label == "Printed":
                blocks[at] = replace(read, label="Read as")
            blocks.insert(at, own)
        later = {one.data: (result, one) for result in finding.effects if (one := clippings.get(result.id))}
        blocks += [replace(one, label=flat(place(result))) for result, one in later.values()]
        return replace(block, blocks=tuple(blocks))

    return replace(
        document, parts=tuple(replace(part, blocks=tuple(map(shown, part.blocks))) for part in document.parts)
    )


def box_on(page: Any, result: Result, margin: float) -> tuple[float, float, float, float] | None:
    """The claim's box with a margin, as far as it lies on the page."""
    if result.claim.box is None:
        return None
    (left, top, right, bottom), (width, height) = result.claim.box, page.get_size()
    left, top = max(0, left - margin), max(0, top - margin)
    right, bottom = min(width, right + margin), min(height, bottom + margin)
    return (left, top, right, bottom) if right - left >= 2 and bottom - top >= 2 else None


def _clipping(pdf: Any, result: Result) -> Clipping | None:
    number = result.claim.page or 0
    if not 1 <= number <= len(pdf) or not (box := box_on(page := pdf[number - 1], result, MARGIN)):
        return None
    (left, top, right, bottom), (width, height) = box, page.get_size()
    scale = min(SCALE, MAX_PIXELS / max(right - left, bottom - top))
    crop = (left, height - bottom, width - right, top)
    picture = io.BytesIO()
    page.render(scale=scale, crop=crop, grayscale=True, draw_annots=False).to_pil().save(picture, "PNG")
    return Clipping(f"On page {number}", base64.b64encode(picture.getvalue()).decode(), round(right - left))
