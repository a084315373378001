"""An SBML file as libSBML reads it, with the faults that libSBML finds in it."""

import re
from pathlib import Path
from typing import Any, NamedTuple

import libsbml as lib

from verify.notation.tokens import MAX_NESTING
from verify.papers.files import read_text

MOST_FAULTS = 10
COMPOSED = r"<\w+:(submodel|replacedElement|replacedBy)\b"


class RefusedError(ValueError):
    """The model cannot be used. The arguments are the cause and the line."""


class Remark(NamedTuple):
    """A part of the file that the draft does not hold."""

    line: int
    what: str
    why: str


def opened(path: Path) -> Any:
    text = read_text(path)
    text = re.sub(r"^\s*<\?xml[^>]*\?>", lambda found: "\n" * found[0].count("\n"), text)
    _check_shape(text)
    document = lib.readSBMLFromString(f'<?xml version="1.0" encoding="UTF-8"?>{text}')
    if document.getModel() is None:
        error = document.getError(0)
        cause = f": {' '.join(error.getShortMessage().split())}" if error else ""
        raise RefusedError(f"no SBML model can be read{cause}; export the model again", error and error.getLine())
    _check_packages(text)
    return document


def _check_shape(text: str) -> None:
    """The library reads recursively, and expands entities, without a limit."""
    if "<!ENTITY" in text:
        raise RefusedError("the file declares XML entities, which SBML does not use; export the model again", 0)
    depth = 0
    for tag in re.finditer(r"<(/?)[A-Za-z][^<>]*?(/?)>", text):
        depth += -1 if tag[1] else not tag[2]
        if depth > 2 * MAX_NESTING:
            raise RefusedError(f"elements are nested more than {2 * MAX_NESTING} deep", 0)


def _check_packages(text: str) -> None:
    """A package that is marked as required changes the mathematics."""
    if re.search(COMPOSED, text):
        raise RefusedError("the model is made of submodels; flatten it with the program that wrote it", 0)
    root = re.search(r"<(?:\w+:)?sbml\b[^>]*>", re.sub(r"(?s)<!--.*?-->", "", text))
    for prefix in re.findall(r"""([\w.-]+):required\s*=\s*["']\s*(?:true|1)\s*["']""", root[0] if root else ""):
        address = re.search(rf"""xmlns:{re.escape(prefix)}\s*=\s*["'][^"']*/(\w+)/version\d+["']""", text)
        if (package := address[1] if address else prefix) != "comp":  # with no submodels, it changes nothing
            cause = f"the model requires the SBML package {package}, which is not read; export it as core SBML"
            raise RefusedError(cause, 0)


def faults(document: Any) -> list[Remark]:
    """The errors that libSBML finds. One in the XML, an identifier or a formula leaves the equations in doubt."""
    for category in ("UNITS_CONSISTENCY", "MODELING_PRACTICE", "SBO_CONSISTENCY", "OVERDETERMINED_MODEL"):
        document.setConsistencyChecks(getattr(lib, f"LIBSBML_CAT_{category}"), False)
    document.checkConsistency()
    errors = [document.getError(i) for i in range(document.getNumErrors())]
    grave = (lib.LIBSBML_CAT_XML, lib.LIBSBML_CAT_IDENTIFIER_CONSISTENCY, lib.LIBSBML_CAT_MATHML_CONSISTENCY)
    harmless = (lib.DuplicateMetaId, lib.InvalidMetaidSyntax, lib.InvalidSBOTermSyntax, lib.InvalidUnitIdSyntax)
    found: dict[int, Remark] = {}
    for error in (one for one in errors if one.getSeverity() >= lib.LIBSBML_SEV_ERROR):
        detail = " ".join(error.getMessage().rpartition("Reference:")[2].partition("\n")[2].split())
        said = f"{error.getShortMessage().rstrip('.')}. {detail[:300]}".strip().rstrip(".")
        if error.getCategory() in grave and error.getErrorId() not in harmless:
            raise RefusedError(f"the SBML is not valid: {said}; correct the model", error.getLine())
        why = "the model is read as far as libSBML understands it"
        found.setdefault(error.getErrorId(), Remark(error.getLine(), f"an error in the SBML: {said}", why))
    return list(found.values())[:MOST_FAULTS]
