"""From the paths that a user names to the files to check, and a name for each one's results."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from verify.drafting.loading import MANUSCRIPTS, SBML
from verify.errata.documents import INDEXES
from verify.papers.files import InputError, read_text
from verify.running.folder import written_in

NOT_PAPERS = {"readme", "license", "licence", "changelog", "contributing", "pyproject"}


def bundled() -> Path:
    """The folder of the papers that come with epiverify: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "derivations" if (package / "derivations").is_dir() else package.parent / "derivations"
    return folder.relative_to(Path.cwd()) if folder.is_relative_to(Path.cwd()) else folder


def find(paths: Sequence[Path]) -> tuple[list[Path], list[InputError]]:
    """Each file once, in the order given and within a folder in sorted order; and the folders that gave none."""
    files: dict[str, Path] = {}
    errors: list[InputError] = []
    for path in paths or [bundled()]:
        before = len(errors)
        found = list(_search(path, errors)) if os.path.isdir(path) else [path]
        if not found and len(errors) == before:
            errors.append(InputError("this folder holds no paper file, manuscript or SBML model", str(path)))
        for file in found:
            files.setdefault(os.path.realpath(file), file)
    return list(files.values()), errors


def _search(folder: Path, errors: list[InputError], in_document: bool = False) -> Iterator[Path]:
    results = written_in(folder)
    try:
        entries = [folder / name for name in sorted(os.listdir(folder)) if name[0] != "." and name not in results]
    except OSError as error:
        errors.append(InputError(error.strerror or "cannot be read", str(folder)))
        return
    transcribed = {one.stem for one in entries if one.suffix.lower() == ".toml"}
    documents = {one for one in entries if one.suffix.lower() == ".tex" and _holds(one, r"\\begin\s*\{document\}")}
    in_document |= bool(documents)
    for entry in entries:
        suffix = entry.suffix.lower()
        if os.path.isdir(entry):
            if not entry.is_symlink():
                yield from _search(entry, errors, in_document)
        elif entry.stem.lower() in NOT_PAPERS or (suffix != ".toml" and entry.stem in transcribed):
            continue
        elif suffix == ".tex" and in_document:
            # The other .tex files are parts, which their document includes.
            yield from {entry} & documents
        elif (
            suffix == ".toml"
            or (suffix in MANUSCRIPTS and _holds(entry, r"[$\\]|```math", otherwise=True))
            or (suffix in SBML and _holds(entry, r"<(\w+:)?sbml\b", otherwise=True))
        ):
            yield entry


def _holds(file: Path, pattern: str, otherwise: bool = False) -> bool:
    try:
        return re.search(pattern, read_text(file)) is not None
    except InputError:
        return otherwise


def names(files: Sequence[Path]) -> list[str]:
    """For each file, a name that is safe in a link and in TeX, and differs from the rest in any case."""

    def safe(*parts: str) -> str:
        letters = unicodedata.normalize("NFKD", "_".join(parts)).encode("ascii", "ignore").decode()
        return re.sub(r"[^A-Za-z0-9-]+", "_", letters)[-70:].strip("_-") or "paper"

    counts = Counter(safe(file.stem).lower() for file in files)
    used, found = {name.lower() for name in INDEXES.values()}, []
    for file in files:
        # In an archive, every paper may be called main.tex.
        name = stem = safe(file.stem) if counts[safe(file.stem).lower()] == 1 else safe(file.parent.name, file.stem)
        number = 1
        while name.lower() in used:
            name = f"{stem}_{(number := number + 1)}"
        used.add(name.lower())
        found.append(name)
    return found
