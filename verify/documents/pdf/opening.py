"""Opening a PDF within limits, or refusing it with the cause and the next step."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path

import playa
from playa.exceptions import PDFEncryptionError
from playa.pdftypes import resolve1
from playa.utils import decode_text

from verify.documents.document import Place, Unread
from verify.documents.pdf.atoms import Page
from verify.documents.pdf.page import pages_of
from verify.documents.pdf.unpacking import Bounded, Exceeded
from verify.papers.files import InputError

MAX_BYTES = 100_000_000
MAX_PAGES = 300
_OTHER_FORM = "give the publisher's own PDF, its JATS XML or the LaTeX source"
_SHORTEN = "print the pages that hold the model and its analysis to a new PDF"
_DAMAGED = "the PDF is damaged or incomplete; download or export it again"
_SCANNED = "it is a scan or a picture, and formulas are not read from pictures"
_UNDECODED = "its fonts do not say which characters their glyphs are"


def load(path: Path) -> tuple[list[Page], dict[str, str]]:
    """The pages, and the record of title, author and so on."""
    data = _bytes_of(path)
    try:
        with _quiet():
            document = Bounded(data)
            sources = list(islice(document.pages, MAX_PAGES + 1))
            if len(sources) > MAX_PAGES:
                raise Exceeded(f"it has more than the limit of {MAX_PAGES} pages")
            pages, record = pages_of(document, sources), _record(document)
    except Exceeded as limit:
        raise InputError(f"the PDF is too large: {limit}; {_SHORTEN}", str(path)) from None
    except PDFEncryptionError:
        cause = "the PDF is encrypted; open it with its password, and save or print a copy that has none"
        raise InputError(cause, str(path)) from None
    except Exception:  # the library meets a damaged file with errors of every kind
        raise InputError(_DAMAGED, str(path)) from None
    for page in pages:
        page.fault = page.fault or _fault_of(page)
    if cause := _refusal(pages):
        raise InputError(cause, str(path))
    for page in pages:
        page.atoms = [] if page.fault in (_SCANNED, _UNDECODED) else page.atoms
    return pages, record


def unread_pages(pages: list[Page]) -> list[Unread]:
    return [Unread(f"page {page.number}", page.fault, Place(page=page.number)) for page in pages if page.fault]


def _bytes_of(path: Path) -> bytes:
    try:
        if not path.is_file():
            raise InputError("not a file" if path.exists() else "no such file", str(path))
        with path.open("rb") as stream:
            data = stream.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(error.strerror or "cannot be read", str(path)) from None
    if len(data) > MAX_BYTES:
        raise InputError(f"the PDF is larger than the limit of {MAX_BYTES // 10**6} MB; {_SHORTEN}", str(path))
    if b"%PDF-" not in data[:1024]:
        what = "empty" if not data else "a web page" if b"<html" in data[:4096].lower() else "not a PDF"
        raise InputError(f"the file is {what}, though it is named as a PDF; download or export it again", str(path))
    return data


def _fault_of(page: Page) -> str:
    area = page.width * page.height
    covered = sum(picture.width * picture.height for picture in page.pictures) > 0.75 * area
    if page.hidden > len(page.atoms) + 200 or (covered and len(page.atoms) < 400 and not page.turned):
        return _SCANNED
    if sum(bool(atom.doubt) for atom in page.atoms) > max(20, 0.6 * len(page.atoms)):
        return _UNDECODED
    if page.turned > max(300, 3 * len(page.atoms)):
        return "its text is turned on its side"
    return ""


def _refusal(pages: list[Page]) -> str:
    """A cover sheet or a stamp does not make a scan readable."""
    if not pages:
        return _DAMAGED
    faults = [page.fault for page in pages if page.fault]
    legible = sum(len(page.atoms) for page in pages if not page.fault)
    if legible and (len(faults) <= 0.6 * len(pages) or legible > 5000):
        return ""
    if not faults:
        if any(page.pictures for page in pages):
            faults = [_SCANNED]
        elif any(page.curves for page in pages):
            faults = ["its letters are drawn as shapes, with no fonts"]
        else:
            return f"the PDF has no text; {_OTHER_FORM}"
    fault = max(faults, key=faults.count)
    return _DAMAGED if "damaged" in fault else f"the PDF cannot be read: {fault}; {_OTHER_FORM}"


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
