"""A document, before it has a format. A plain string is always text, never markup."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from verify.claims.results import Verdict
from verify.errata.spelling import spelled
from verify.errata.typesetting import RefusedError, read

MAX_TEX = 9000  # characters; a longer formula would fill pages
TOO_LONG = "(a formula too long to print; the JSON results hold it)"


@dataclass(frozen=True)
class Math:
    tex: str  # in the subset of typesetting.py


@dataclass(frozen=True)
class Code:
    text: str


@dataclass(frozen=True)
class Strong:
    text: str


@dataclass(frozen=True)
class Link:
    text: str
    target: str  # an address, "#" and an entry's anchor, or the stem of another document


Inline = str | Math | Code | Strong | Link
Line = tuple[Inline, ...]


@dataclass(frozen=True)
class Paragraph:
    line: Line
    leads: bool = False  # it stays on one page with what follows
    aside: bool = False  # in small type


@dataclass(frozen=True)
class Display:
    formulas: tuple[str, ...]  # in the subset of typesetting.py
    plain: tuple[str, ...] = ()  # the same in plain syntax, where that is known
    label: str = ""


@dataclass(frozen=True)
class Verbatim:
    text: str


@dataclass(frozen=True)
class Bullets:
    items: tuple[Line, ...]


@dataclass(frozen=True)
class Table:
    columns: tuple[tuple[str, float], ...]  # each heading, and its share of the width
    rows: tuple[tuple[Line, ...], ...]


@dataclass(frozen=True)
class Figure:
    file: str  # within figures/
    caption: Line
    data: bytes


@dataclass(frozen=True)
class Clipping:
    label: str
    data: str  # a PNG in base 64
    width: int  # in points


@dataclass(frozen=True)
class Entry:
    title: Line
    blocks: tuple["Block", ...]
    verdicts: tuple[Verdict, ...] = ()
    anchor: str = ""


Block = Paragraph | Display | Verbatim | Bullets | Table | Figure | Clipping | Entry


@dataclass(frozen=True)
class Part:
    title: str
    blocks: tuple[Block, ...]
    verdicts: tuple[Verdict, ...] = ()


@dataclass(frozen=True)
class Document:
    title: Line
    opening: tuple[Block, ...]
    parts: tuple[Part, ...]
    totals: tuple[tuple[Verdict, int], ...] = ()

    def figures(self) -> Iterator[Figure]:
        for block in (block for part in self.parts for block in part.blocks):
            yield from (
                one for one in (block.blocks if isinstance(block, Entry) else [block]) if isinstance(one, Figure)
            )


def line(*parts: Inline | Line) -> Line:
    found: list[Inline] = []
    for one in (one for part in parts for one in (part if isinstance(part, tuple) else [part])):
        if isinstance(one, str) and found and isinstance(found[-1], str):
            found[-1] += one
        elif one != "":
            found.append(one)
    return tuple(found)


def paragraph(*parts: Inline | Line) -> Paragraph:
    return Paragraph(line(*parts))


def is_typesettable(tex: str) -> bool:
    try:
        return len(tex) <= MAX_TEX and bool(read(tex))
    except RefusedError:
        return False


def math(tex: str) -> Inline:
    return Math(tex) if is_typesettable(tex) else TOO_LONG if len(tex) > MAX_TEX else Code(tex)


def display(*formulas: str, plain: tuple[str, ...] = (), label: str = "") -> Block:
    if all(map(is_typesettable, formulas)):
        return Display(formulas, plain, label)
    return paragraph(line(Strong(f"{label}:"), " ") if label else (), joined(map(math, formulas), "; ", "; "))


def prose(text: str) -> Line:
    """Text with formulas between $ signs. As in Pandoc, "$5 and $6" holds none."""
    pieces = re.split(r"\$(?=\S)([^$]+)(?<=\S)\$(?!\d)", text)
    return line(
        *(
            piece if k % 2 == 0 else math(piece) if is_typesettable(piece) or len(piece) > MAX_TEX else f"${piece}$"
            for k, piece in enumerate(pieces)
        )
    )


def joined(items: Iterable[Inline | Line], separator: str = ", ", last: str = " and ") -> Line:
    found = list(items)
    between = [""] + [separator] * (len(found) - 2) + [last]
    return line(*(line(before, item) for before, item in zip(between, found, strict=False)))


def capitalised(text: Line) -> Line:
    """Only a word is raised, never a symbol."""
    if text and isinstance(first := text[0], str) and re.match(r"a |[a-z]{2,}([ ,;:-]|$)", first):
        return (first[0].upper() + first[1:], *text[1:])
    return text


def sentence(*parts: Inline | Line) -> Line:
    text = capitalised(line(*parts))
    ended = not text or (isinstance(text[-1], str) and text[-1].rstrip().endswith((".", "?", "!")))
    return text if ended else line(text, ".")


def sentences(*items: Line) -> Line:
    return joined((item for item in items if item), " ", " ")


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count} {one if count == 1 else many or one + 's'}"


def printable(text: str) -> str:
    """On one line, with control characters and changes of direction spelled out."""
    return "".join(c if c.isprintable() else " " if c.isspace() else f"[U+{ord(c):04X}]" for c in text)


def flat(text: Line) -> str:
    """With formulas in ASCII."""
    return printable(
        "".join(
            one if isinstance(one, str) else spelled(read(one.tex)) if isinstance(one, Math) else one.text
            for one in text
        )
    )
