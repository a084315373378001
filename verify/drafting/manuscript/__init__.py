"""A manuscript in LaTeX or Markdown to the draft of a paper file. Nothing in it is ever run."""

from pathlib import Path

from verify.drafting.manuscript.drafting import paper_file
from verify.drafting.manuscript.layout import read_document
from verify.drafting.manuscript.reader import Reader
from verify.papers.files import InputError


def draft(path: Path) -> str:
    """The text of the paper file that a manuscript suggests."""
    try:
        return paper_file(Reader(read_document(path)))
    except RecursionError:
        raise InputError("a formula or a macro is nested too deep to be read; simplify it", str(path)) from None
