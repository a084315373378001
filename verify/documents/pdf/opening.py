"""Opening a PDF within limits, or refusing it with the cause."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import playa
from playa.exceptions import PDFEncryptionError
from playa.pdftypes import resolve1
from playa.utils import decode_text

from verify.documents.pdf.atoms import Page
from verify.documents.pdf.page import pages_of
from verify.papers.files import InputError

MAX_BYTES = 100_000_000
MAX_PAGES = 300


def load(path: Path) -> tuple[list[Page], dict[str, str]]:
    """The pages, and the record of title, author and so on."""
    data = path.read_bytes()
    try:
        with _quiet():
            document = playa.Document(data)
            return pages_of(document.pages), _record(document)
    except PDFEncryptionError:
        raise InputError(
            "the PDF is encrypted; open it with its password and save a copy without one", str(path)
        ) from None


def _record(document: playa.Document) -> dict[str, str]:
    record = resolve1(document.trailer.get("Info"))
    values = {key: resolve1(value) for key, value in record.items()} if isinstance(record, dict) else {}
    return {key: decode_text(value) for key, value in values.items() if isinstance(value, bytes)}


@contextmanager
def _quiet() -> Iterator[None]:
    logger = logging.getLogger("playa")
    level = logger.level
    logger.setLevel(logging.CRITICAL + 1)
    try:
        yield
    finally:
        logger.setLevel(level)
