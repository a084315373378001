"""An SBML model to the draft of a paper file. What an autonomous ODE cannot express is named, never dropped."""

from pathlib import Path

from verify.papers.files import InputError


def draft(path: Path) -> str:
    try:
        import libsbml  # noqa: F401
    except ImportError:
        raise InputError("reading SBML needs the extra `sbml`: pip install 'epiverify[sbml]'", str(path)) from None
    from verify.drafting.sbml import drafting

    return drafting.draft(path)
