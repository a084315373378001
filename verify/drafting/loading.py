"""Any input to a validated Paper: a paper file as it is, and a document or an SBML model by way of its draft."""

from dataclasses import replace
from pathlib import Path

from verify.papers.files import InputError, read_text
from verify.papers.loading import read_paper
from verify.papers.paper import Paper

MANUSCRIPTS = (".tex", ".md", ".markdown", ".rmd", ".qmd", ".txt", ".rnw")
SBML = (".xml", ".sbml")


def draft(path: Path) -> str:
    """The paper file that a manuscript or an SBML model suggests."""
    if path.suffix.lower() in SBML:
        from verify.drafting import sbml

        return sbml.draft(path)
    from verify.drafting import manuscript

    return manuscript.draft(path)


def load(path: Path) -> Paper:
    if path.suffix.lower() not in (*MANUSCRIPTS, *SBML):
        return read_paper(read_text(path), str(path))
    text = draft(path)
    try:
        return replace(read_paper(text, str(path)), lines=(), drafted=True)
    except InputError as error:
        raise InputError(
            f"{error.cause}\nThis is in the draft; `epiverify extract` prints it for you to correct.", str(path)
        ) from None
