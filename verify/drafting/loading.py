"""Any input to a validated Paper: a paper file as it is, and a document or an SBML model by way of its draft."""

from dataclasses import replace
from pathlib import Path

from verify.documents.reading import SUFFIXES, is_document, read
from verify.papers.files import InputError, read_text
from verify.papers.loading import read_paper
from verify.papers.paper import Paper

SBML = (".xml", ".sbml")


def draft(path: Path) -> str:
    """The paper file that a document or an SBML model suggests."""
    # Imported here, since a paper file needs neither, and NumPy is slow to load.
    if path.suffix.lower() in SBML and not is_document(path):
        from verify.drafting import sbml

        return sbml.draft(path)
    from verify.drafting.draft import drafted, text_of

    try:
        return drafted(text_of(read(path)))
    except RecursionError:
        raise InputError("a formula or a macro is nested too deep to be read; simplify it", str(path)) from None


def load(path: Path) -> Paper:
    if path.suffix.lower() not in (*SUFFIXES, *SBML):
        return read_paper(read_text(path), str(path))
    text = draft(path)
    try:
        return replace(read_paper(text, str(path)), lines=(), drafted=True)
    except InputError as error:
        raise InputError(
            f"{error.cause}\nThis is in the draft; `epiverify extract` prints it for you to correct.", str(path)
        ) from None
