"""Any document, by its suffix and its content."""

import re
from pathlib import Path

from verify.documents.comments import with_comments
from verify.documents.document import Document
from verify.documents.latex.sources import TEX_SUFFIXES

XML_SUFFIXES = (".xml", ".nxml")  # JATS, if `is_jats`
TEXT_SUFFIXES = (*TEX_SUFFIXES, ".md", ".markdown", ".rmd", ".qmd", ".txt")
SUFFIXES = (*TEXT_SUFFIXES, ".pdf", ".docx", *XML_SUFFIXES)
JATS_ROOTS = ("article", "OAI-PMH", "pmc-articleset")


def read(path: Path) -> Document:
    """The document, with the comments of the file beside it."""
    return with_comments(_read(path))


def _read(path: Path) -> Document:
    """The readers are imported here, so that a check of a paper file does not wait for them."""
    from verify.documents.latex import reading as latex
    from verify.documents.markup import jats, word

    if b"%PDF-" in _head(path)[:1024] or path.suffix.lower() == ".pdf":
        from verify.documents import pdf  # slow to import

        return pdf.read(path)
    if path.suffix.lower() == ".docx":
        return word.read(path)
    return jats.read(path) if path.suffix.lower() in XML_SUFFIXES else latex.read(path)


def is_document(path: Path) -> bool:
    """Whether `read` is for this file: a document, and neither a paper file nor SBML."""
    suffix = path.suffix.lower()
    return is_jats(path) if suffix == ".xml" else suffix in SUFFIXES


def is_jats(path: Path) -> bool:
    """Whether the root element is that of an article, or of a wrapper in which PubMed Central serves one."""
    text = _head(path).replace(b"\0", b"").decode("latin-1")
    root = re.search(r"<(?:[\w.-]+:)?([A-Za-z][\w.-]*)", re.sub(r"(?s)<!--.*?-->|<!ENTITY[^>]*>", "", text))
    return root is not None and root[1] in JATS_ROOTS


def _head(path: Path) -> bytes:
    try:
        if not path.is_file():
            return b""
        with path.open("rb") as stream:
            return stream.read(1 << 16)
    except OSError:
        return b""
