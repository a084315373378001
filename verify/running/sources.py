"""What is checked: a file, or what came on standard input. Where no suffix tells its format, its content does."""

import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from verify.documents.reading import SUFFIXES
from verify.drafting import loading
from verify.papers.files import InputError, read_text
from verify.papers.loading import read_paper
from verify.papers.paper import Paper

STDIN = Path("-")
SBML = (".xml", ".sbml")
DRAFTED = tuple(dict.fromkeys((*SUFFIXES, *SBML)))
MAX_PIPED = 200_000_000  # bytes; each reader has a limit of its own
PAPER_FILE = r"(?im)^\s*(format\s*=\s*\W?\d|\[+\s*(paper|models\.[^\]]*|claims)\s*\]+\s*(#.*)?$)"
CONTENTS = {
    PAPER_FILE: ".toml",
    r"\A\s*<(\?xml|!DOCTYPE|(\w+:)?sbml|article)": ".xml",
    r"\\documentclass|\\begin\s*\{document\}": ".tex",
    r"(?m)^\s*```+\s*math|^#+ \w[\s\S]*\$": ".md",
}


@dataclass(frozen=True)
class Piped:
    data: bytes

    def __str__(self) -> str:
        return "<stdin>"


Source = Path | Piped


def source_of(path: Path) -> Source:
    """Standard input is read here, since a worker has none."""
    if path != STDIN:
        return path
    return Piped(sys.stdin.buffer.read(MAX_PIPED) if sys.stdin else b"")


def load(source: Source) -> Paper:
    with _on_disk(source) as path:
        paper = read_paper(read_text(path), str(path)) if _is_fenced_paper_file(path) else loading.load(path)
    return replace(paper, file=str(source))


def draft(source: Source) -> str:
    with _on_disk(source) as path:
        if path.suffix.lower() not in DRAFTED:
            raise InputError(f"a draft is made from a file that ends in {', '.join(DRAFTED)}", str(path))
        return loading.draft(path)


def _is_fenced_paper_file(path: Path) -> bool:
    """A paper file that was copied from a web page with its fence, and saved as Markdown or text."""
    if path.suffix.lower() not in (".md", ".markdown", ".txt") or not path.is_file() or path.stat().st_size > 10**6:
        return False
    try:
        pieces = re.split(r"(?m)^ *(?:```+|~~~+).*$", read_text(path))
    except InputError:
        return False
    has_mathematics = re.search(r"\$\$|\\begin|\\frac|\\\[", "".join(pieces[::2]))
    return not has_mathematics and any(re.search(r"(?m)^\s*format\s*=\s*1\b", piece) for piece in pieces[1::2])


@contextmanager
def _on_disk(source: Source) -> Iterator[Path]:
    if isinstance(source, Path):
        yield source
        return
    with TemporaryDirectory(prefix="epiverify-") as folder:
        try:
            (path := Path(folder, "stdin")).write_bytes(source.data)
            yield path.rename(path.with_suffix(_suffix(path, source.data)))
        except InputError as error:
            raise InputError(error.cause, str(source), error.line) from None


def _suffix(path: Path, data: bytes) -> str:
    if data.startswith((b"%PDF", b"PK\3\4")):
        return ".pdf" if data[:1] == b"%" else ".docx"
    if not (text := read_text(path)).strip():
        raise InputError("nothing came on standard input")
    return next((suffix for pattern, suffix in CONTENTS.items() if re.search(pattern, text)), ".txt")
