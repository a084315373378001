"""A PDF as a Document. Formulas are rebuilt from the glyphs, fonts and rules of the page."""

import gc
from pathlib import Path

from verify.documents.document import Block, Display, Document
from verify.documents.pdf.atoms import Page
from verify.documents.pdf.blocks import Typography, passages_of
from verify.documents.pdf.floats import stream_of
from verify.documents.pdf.front import authors_of, doi_of, title_lines, without_badge
from verify.documents.pdf.opening import load, unread_pages
from verify.documents.pdf.printed import body_size, printed_columns
from verify.documents.pdf.statements import blocks_of
from verify.documents.spans import walk
from verify.documents.structure import structured
from verify.papers.files import InputError


def read(path: Path) -> Document:
    collecting = gc.isenabled()
    gc.disable()  # a page is thousands of objects, all alive to the end
    try:
        return _document(path, *load(path))
    finally:
        if collecting:
            gc.enable()


def _document(path: Path, pages: list[Page], record: dict[str, str]) -> Document:
    em = body_size(pages)
    columns = printed_columns(pages, em)
    typography = Typography(columns, em)
    title = title_lines(columns, em, record)
    authors = authors_of(title, columns)
    for column in columns:
        column.lines = [line for line in column.lines if line not in title and line not in authors]
    stream = stream_of([column for column in columns if column.lines], typography)
    blocks = blocks_of(passages_of(stream, typography), typography)
    _refuse_if_undecoded(blocks, path)
    spans = typography.prose.spans(map(without_badge, title))
    words = "".join(span if isinstance(span, str) else f"${span.tex}$" for span in spans)
    names = tuple(name for line in authors.values() for name in line)
    doi = doi_of(pages[0], record) or (doi_of(title[0].column.page, {}) if title else "")
    return Document(str(path), "PDF", (*structured(blocks), *unread_pages(pages)), words, names, doi)


def _refuse_if_undecoded(blocks: list[Block], path: Path) -> None:
    """The prose may be legible and the formulas not. To find no model in them would hide the cause."""
    rows = [row for block in walk(blocks) if isinstance(block, Display) for row in block.rows]
    doubts = [row.doubt for row in rows if "font" in row.doubt]
    if len(doubts) > max(3, 0.8 * len(rows)):
        cause = f"the formulas of the PDF cannot be decoded ({max(doubts, key=doubts.count)})"
        raise InputError(f"{cause}; give the Word file, the JATS XML or the LaTeX source", str(path))
