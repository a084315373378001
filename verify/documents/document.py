"""What every format is read into: blocks of prose and of LaTeX formulas, each with its place."""

from dataclasses import dataclass
from typing import NamedTuple

Box = tuple[float, float, float, float]  # left, top, right, bottom, in points from the page's top left corner


class Place(NamedTuple):
    line: int | None = None
    source: str | None = None  # an included file, relative to the manuscript
    page: int | None = None  # its position in a PDF, from 1
    box: Box | None = None
    element: str | None = None  # in JATS, the id of the element or of the nearest one round it
    position: str = ""  # in Word, which has none of these: "display 3" or "paragraph 12"


NOWHERE = Place()


@dataclass(frozen=True, eq=False)
class Formula:
    """An inline formula, or one printed line of a display. Macros are expanded; words stand in `\\text`."""

    tex: str
    place: Place = NOWHERE
    label: str = ""  # the number printed beside this line, without brackets: "3.2"
    keys: tuple[str, ...] = ()  # the names by which a source refers to it: "eq:seir"
    doubt: str = ""  # why we may have misread it; such a formula is never a finding


Spans = tuple[str | Formula, ...]  # prose is plain text, with references resolved to what they print


@dataclass(frozen=True)
class Heading:
    spans: Spans
    level: int = 1
    place: Place = NOWHERE


@dataclass(frozen=True)
class Paragraph:
    """Prose up to the next break, item of a list or display."""

    spans: Spans
    place: Place = NOWHERE


@dataclass(frozen=True)
class Display:
    """A row for each printed line, also under a brace that embraces a system; that brace is dropped.

    A matrix or a piecewise formula stays within its row. Alignment marks are dropped, and the gap between formulas that
    stand side by side is `\\quad`. A line that continues the one above is a row of its own.
    """

    rows: tuple[Formula, ...]
    label: str = ""  # a number that belongs to all the rows
    keys: tuple[str, ...] = ()


@dataclass(frozen=True)
class Table:
    rows: tuple[tuple[Spans, ...], ...]  # the head too
    label: str = ""  # "Table 2"
    caption: Spans = ()
    place: Place = NOWHERE


@dataclass(frozen=True)
class Caption:
    """Of a figure. It interrupts no sentence."""

    spans: Spans
    label: str = ""  # "Figure 3"
    place: Place = NOWHERE


@dataclass(frozen=True)
class Theorem:
    """The statement of a theorem, lemma, proposition or corollary."""

    label: str  # "Theorem 3.1"
    blocks: tuple["Block", ...]
    place: Place = NOWHERE


@dataclass(frozen=True)
class Proof:
    blocks: tuple["Block", ...]
    place: Place = NOWHERE


@dataclass(frozen=True)
class Comment:
    """What a user wrote after `epiverify:`, in the document or beside it."""

    text: str
    place: Place = NOWHERE


@dataclass(frozen=True)
class Unread:
    """A part that could not be read, such as a formula that is a picture, or a missing file."""

    what: str
    cause: str
    place: Place = NOWHERE


Block = Heading | Paragraph | Display | Table | Caption | Theorem | Proof | Comment | Unread


@dataclass(frozen=True)
class Document:
    file: str
    format: str  # "LaTeX", "Markdown", "text", "PDF", "JATS" or "Word"
    blocks: tuple[Block, ...]
    title: str = ""
    authors: tuple[str, ...] = ()
    doi: str = ""
