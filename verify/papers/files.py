"""Reading a file as people save it, and the error for input that cannot be used."""

import codecs
import difflib
from collections.abc import Iterable
from pathlib import Path

MAX_BYTES = 20_000_000
MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
]
WINDOWS_1252 = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}


class InputError(ValueError):
    """Input that cannot be used. The message gives the file, the line if it is known, and the cause."""

    def __init__(self, cause: str, file: str = "", line: int | None = None) -> None:
        super().__init__(cause, file, line)
        self.cause, self.file, self.line = cause, file, line

    def __str__(self) -> str:
        place = ":".join(str(part) for part in (self.file, self.line) if part)
        return f"{place}: {self.cause}" if place else self.cause


def suggestion(word: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown word: the nearest valid one, or all of them."""
    choices = list(valid)
    near = [c for c in choices if c.lower() == word.lower()] or difflib.get_close_matches(word, choices, 1, 0.5)
    if near:
        return f"; did you mean {near[0]!r}?"
    return f"; the choices are {', '.join(choices[:30])}" if choices else "; there are none"


def read_bytes(path: Path, limit: int) -> bytes:
    """The start of a file: one byte more than the limit, if it is larger."""
    try:
        if not path.is_file():
            raise InputError("not a file" if path.exists() else "no such file", str(path))
        with path.open("rb") as stream:
            return stream.read(limit + 1)
    except OSError as error:
        raise InputError(error.strerror or "cannot be read", str(path)) from None


def read_text(path: Path) -> str:
    """The text of a file in UTF-8, UTF-16 or Windows-1252, with line feeds for line ends."""
    data = read_bytes(path, MAX_BYTES)
    if data.startswith(b"%PDF"):
        raise InputError(
            "this is a PDF; give its LaTeX source, or convert it to Markdown with LaTeX mathematics", str(path)
        )
    if len(data) > MAX_BYTES:
        raise InputError(f"the file is larger than {MAX_BYTES // 10**6} MB", str(path))
    text = _decoded(data)
    if "\0" in text:
        raise InputError("this is not a text file; give a paper file, or a manuscript in LaTeX or Markdown", str(path))
    return text.lstrip("\ufeff").replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n").rstrip("\x1a")


def _decoded(data: bytes) -> str:
    encodings = [encoding for mark, encoding in MARKS if data.startswith(mark)]
    half = len(data[:400]) // 2
    # Without a mark, UTF-16 shows in the zero byte beside each Latin letter.
    encodings += [
        name for start, name in ((1, "utf-16-le"), (0, "utf-16-be")) if data[start:400:2].count(0) > 0.7 * half
    ]
    for encoding in encodings:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    # Byte by byte, since text pasted from an older editor leaves a file that is UTF-8 in all other places.
    return data.decode("utf-8", "surrogateescape").translate(WINDOWS_1252)
