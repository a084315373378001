"""From the paths that a user names to the files to check, and a name for each one's results."""

import os
import re
import tomllib
import unicodedata
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path

from verify.documents.latex.sources import TEX_SUFFIXES
from verify.documents.reading import is_jats
from verify.errata.documents import INDEXES
from verify.papers.files import MAX_BYTES, InputError, read_text
from verify.running.folder import written_in
from verify.running.sources import DRAFTED, SBML, STDIN

NOT_PAPERS = {"readme", "license", "licence", "changelog", "contributing", "pyproject"}
PAPER_KEYS = ("paper", "models", "claims")
MARKDOWN = (".md", ".markdown", ".rmd", ".qmd")
MATHEMATICS = r"[$\\]|```math|(?m:^\s*(d\w+\s*/\s*dt|\w+'|format)\s*=)"
OUR_REPORT = re.compile(r"(<!--|%) Written by epiverify")
FIGURES = re.compile(r"(?i)(fig(ure)?|image|img|plot|graphic)s?|figure-\w+")
PLOTTED = re.compile(rb"/(Creator|Producer) ?\((Matplotlib|R[ )]|MATLAB|gnuplot|Inkscape|GKS|Origin)")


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
        found = list(_search(path, errors)) if path != STDIN and os.path.isdir(path) else [path]
        if not found and len(errors) == before:
            errors.append(InputError("this folder holds no paper file, document or SBML model", str(path)))
        for file in found:
            files.setdefault(os.path.realpath(file), file)
    return list(files.values()), errors


def _search(
    folder: Path, errors: list[InputError], results: frozenset[Path] = frozenset(), latex: str = ""
) -> Iterator[Path]:
    """`results` are the files of earlier runs, and `latex` is the text of the LaTeX documents in the folders above."""
    results |= {folder / name for name in written_in(folder)}
    try:
        listed = [folder / name for name in sorted(os.listdir(folder)) if not name.startswith((".", "~$"))]
    except OSError as error:
        errors.append(InputError(error.strerror or "cannot be read", str(folder)))
        return
    entries = [one for one in listed if one not in results]
    transcribed = {one.stem for one in entries if one.suffix.lower() == ".toml"}
    compiled = {one.stem for one in listed if one.suffix.lower() in (*TEX_SUFFIXES, *MARKDOWN)}
    texts = {one: _text(one) or "" for one in entries if one.suffix.lower() == ".tex"}
    documents = {one for one, text in texts.items() if re.search(r"\\begin\s*\{document\}", text)}
    latex += "".join(texts.values()) if documents or latex else ""
    for entry in entries:
        suffix = entry.suffix.lower()
        if os.path.isdir(entry):
            if not entry.is_symlink():
                yield from _search(entry, errors, results, latex)
        elif entry.stem.lower() in NOT_PAPERS or (suffix != ".toml" and entry.stem in transcribed):
            continue
        elif suffix == ".pdf":
            yield from [entry] * (entry.stem not in compiled and not _is_figure(entry, latex))
        elif suffix == ".tex" and latex and entry not in documents:
            continue  # a part, which its document includes
        elif _may_be_paper(entry):
            yield entry


def _may_be_paper(file: Path) -> bool:
    """A file that cannot be read counts, so that its fault is reported."""
    suffix = file.suffix.lower()
    if suffix not in (".toml", *DRAFTED):
        return False
    if suffix in (".docx", ".nxml") or (text := _text(file)) is None:
        return True
    if suffix == ".toml":
        with suppress(ValueError, RecursionError):  # or it is the configuration of some other program
            keys = tomllib.loads(text)  # a formatter's `format` is a table, and ours a version
            is_versioned = not isinstance(keys.get("format", {}), dict)
            return not keys or is_versioned or any(key.lower() in PAPER_KEYS for key in keys)
        return True
    if suffix in SBML:
        return bool(re.search(r"<(\w+:)?sbml\b", text)) or is_jats(file)
    return not OUR_REPORT.match(text) and bool(re.search(MATHEMATICS, text))


def _is_figure(pdf: Path, latex: str) -> bool:
    """By its folder, its use or its maker. No PDF is parsed here, outside the limits of a worker."""
    if FIGURES.fullmatch(pdf.parent.name):
        return True
    if re.search(rf"\\include(graphics|pdf)\b[^{{]*\{{([^{{}}]*/)?{re.escape(pdf.stem)}(\.pdf)?\}}", latex):
        return True
    with suppress(OSError):
        if pdf.is_file() and pdf.stat().st_size < MAX_BYTES:
            return bool(PLOTTED.search(pdf.read_bytes()))
    return False


def _text(file: Path) -> str | None:
    try:
        return read_text(file)
    except InputError:
        return None


def names(files: Sequence[Path]) -> list[str]:
    """For each file, a name that is safe in a link and in TeX, and differs from the rest in any case."""

    def safe(*parts: str) -> str:
        letters = unicodedata.normalize("NFKD", "_".join(parts)).encode("ascii", "ignore").decode()
        return re.sub(r"[^A-Za-z0-9-]+", "_", letters)[-70:].strip("_-") or "paper"

    files = [Path("stdin") if file == STDIN else file for file in files]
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
