"""A PDF as a Document. Formulas are rebuilt from the glyphs, fonts and rules of the page."""

import gc
from pathlib import Path

from verify.documents.document import Document
from verify.documents.pdf.atoms import Page
from verify.documents.pdf.blocks import Typography, passages_of
from verify.documents.pdf.floats import stream_of
from verify.documents.pdf.front import authors_of, doi_of, title_lines, without_badge
from verify.documents.pdf.opening import load, unread_pages
from verify.documents.pdf.printed import body_size, printed_columns
from verify.documents.pdf.statements import blocks_of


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
    spans = typography.prose.spans(map(without_badge, title))
    words = "".join(span if isinstance(span, str) else f"${span.tex}$" for span in spans)
    names = tuple(name for line in authors.values() for name in line)
    doi = doi_of(pages[0], record) or (doi_of(title[0].column.page, {}) if title else "")
    return Document(str(path), "PDF", (*blocks, *unread_pages(pages)), words, names, doi)
