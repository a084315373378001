"""A copy of a paper's PDF, with each finding, query and confirmation marked in its place and explained in a note."""

import ctypes
import hashlib
import io
import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from verify.claims.results import Report, Result, Verdict
from verify.errata import statements
from verify.errata.blocks import Block, Bullets, Display, Document, Entry, Math, Paragraph, flat, prose, sentence
from verify.errata.formulas import tex
from verify.errata.ordering import ordered
from verify.errata.pages import anchor_of, box_on, opened, pdf_of
from verify.errata.reading import Reading, place
from verify.errata.terminal import totals_line
from verify.papers.files import InputError

Box = tuple[float, float, float, float]
COLOURS = {
    "Finding": (255, 160, 150),
    "Query": (255, 225, 110),
    "Not decided": (215, 215, 215),
    "Confirmed": (180, 232, 185),
    "Summary": (200, 215, 245),
}
LEGEND = (
    "Red marks a finding, yellow a query, green a confirmed statement and grey one that is confirmed only in part. "
    "What has no mark was not checked or not decided. "
    "The formulas were read from these pages by a program: each note gives its reading."
)
ICON = 16  # points
LONGEST_NOTE = 6000
FINE = 100  # device units to a point


class Mark(NamedTuple):
    kind: str
    note: str


def marked_copy(report: Report, erratum: Document) -> bytes:
    path = pdf_of(report.paper)
    if path is None:
        cause = "the format pdf marks a copy of the paper, so it needs a PDF file; for an erratum, use latex or html"
        raise InputError(cause, report.paper.file)
    marks = dict(_marks(report, erratum))
    with opened(path) as pdf:
        for number in range(1, len(pdf) + 1):
            own = [result for result in report.results if _page_of(result, len(pdf)) == number]
            if not own and number > 1:
                continue
            page, boxes = pdf[number - 1], dict[Box | None, list[Mark]]()
            for result in own:
                boxes.setdefault(box_on(page, result, 1), []).append(marks[result.id])
            tops: list[float] = []
            if number == 1:
                _note(page, tops, None, Mark("Summary", f"{totals_line([report]).rstrip('.')}.\n\n{LEGEND}"))
            for box, alike in boxes.items():
                alike.sort(key=lambda mark: list(COLOURS).index(mark.kind))
                mark = Mark(alike[0].kind, "\n\n".join(dict.fromkeys(one.note for one in alike)))
                if all(one.kind == "Not decided" for one in alike):
                    continue
                if box:
                    _annotate(page, box, mark, highlight=True)
                if not box or mark.kind in ("Finding", "Query"):
                    _note(page, tops, box, mark)
        stream = io.BytesIO()
        pdf.save(stream)
    return _reproducible(stream.getvalue())


def _page_of(result: Result, pages: int) -> int:
    """What has no page is noted on the first."""
    return result.claim.page if result.claim.page and 1 <= result.claim.page <= pages else 1


def _marks(report: Report, erratum: Document) -> Iterator[tuple[str, Mark]]:
    reading, findings = Reading(report), ordered(report)
    entries = {block.anchor: block for part in erratum.parts for block in part.blocks if isinstance(block, Entry)}
    own = {one.result.id: entries[anchor_of(one)] for one in findings if anchor_of(one) in entries}
    for result in report.results:
        kind, read = "Query" if result.query else "Finding", result.as_read
        title, said = flat(place(result)), flat(sentence(statements.in_words(reading, read)))
        if entry := own.get(result.id):
            lines = [f"{'Correction ' * (not result.query)}{flat(entry.title)}", *_lines(entry.blocks)]
        elif read.verdict.is_finding:
            causes = " and ".join(flat(place(one)) for one in report.results if one.id in read.follows_from)
            lines = [f"{kind}. {title}", said, f"This follows from {causes}." * bool(causes)]
            lines += [flat(sentence(prose(read.repair.words)))] if read.repair else []
        elif result.verdict == Verdict.CONFIRMED and not result.vacuous:
            formulas = [flat((Math(tex(tree)),)) for tree in result.trees if tree and not result.claim.is_theorem]
            kind, lines = "Confirmed", [f"Confirmed. {title}", said, *(f"Read as: {one}" for one in formulas[:1])]
        else:
            kind, lines = "Not decided", [f"Not decided. {title}", said]
        yield result.id, Mark(kind, "\n".join(filter(None, lines))[:LONGEST_NOTE])


def _lines(blocks: tuple[Block, ...]) -> Iterator[str]:
    for block in blocks:
        if isinstance(block, Paragraph) and not block.aside:
            yield flat(block.line)
        elif isinstance(block, Display):
            formulas = "; ".join(flat((Math(tex),)) for tex in block.formulas)
            yield f"{'Read as' if block.label == 'Printed' else block.label}: {formulas}".lstrip(": ")
        elif isinstance(block, Bullets):
            yield from (f"• {flat(item)}" for item in block.items)


def _note(page: Any, tops: list[float], box: Box | None, mark: Mark) -> None:
    """An icon in the margin of its column, below those that would cover it."""
    width, height = page.get_size()
    top, left = max(box[1] if box else 0, ICON), ICON / 2 if box and box[2] < width / 2 else width - 2 * ICON
    while any(abs(top - other) < ICON + 4 for other in tops) and top < height - 2 * ICON:
        top += 2
    tops.append(top)
    _annotate(page, (left, top, left + ICON, top + ICON), mark, highlight=False)


def _annotate(page: Any, box: Box, mark: Mark, highlight: bool) -> None:
    from pypdfium2 import raw

    width, height = (round(FINE * side) for side in page.get_size())
    corners = []
    for x, y in ((box[0], box[1]), (box[2], box[1]), (box[0], box[3]), (box[2], box[3])):
        # The page may be turned, and cropped away from its origin.
        across, up = ctypes.c_double(), ctypes.c_double()
        raw.FPDF_DeviceToPage(page, 0, 0, width, height, 0, round(FINE * x), round(FINE * y), across, up)
        corners += [across.value, up.value]
    xs, ys = corners[::2], corners[1::2]
    annotation = raw.FPDFPage_CreateAnnot(page, raw.FPDF_ANNOT_HIGHLIGHT if highlight else raw.FPDF_ANNOT_TEXT)
    raw.FPDFAnnot_SetRect(annotation, raw.FS_RECTF(min(xs), max(ys), max(xs), min(ys)))
    raw.FPDFAnnot_SetColor(annotation, raw.FPDFANNOT_COLORTYPE_Color, *COLOURS[mark.kind], 255)
    raw.FPDFAnnot_SetFlags(annotation, raw.FPDF_ANNOT_FLAG_PRINT)
    if highlight:
        raw.FPDFAnnot_AppendAttachmentPoints(annotation, raw.FS_QUADPOINTSF(*corners))
    for key, text in ((b"T", "epiverify"), (b"Subj", mark.kind), (b"Contents", mark.note)):
        wide = ctypes.create_string_buffer(f"{text}\0".encode("utf-16-le", "replace"))
        raw.FPDFAnnot_SetStringValue(annotation, key, ctypes.cast(wide, raw.FPDF_WIDESTRING))
    raw.FPDFPage_CloseAnnot(annotation)


def _reproducible(data: bytes) -> bytes:
    """PDFium makes up a file's identifier at random. That of an encrypted file is part of its key."""
    body, word, trailer = data.rpartition(b"trailer")
    if b"/Encrypt" in trailer:
        return data
    digest = hashlib.sha256(body).hexdigest()[:32].encode()
    return body + word + re.sub(rb"(?<=<)[0-9A-Fa-f]{32}(?=>)", digest, trailer)
