"""A manuscript as prose with numbered formulas in it, and the words round each."""

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from typing import NamedTuple

MARK = re.compile(r"⟦(\d+)⟧")  # stands in the prose for a formula
FULL_STOP = re.compile(r"(?<!\bi\.e)(?<!\be\.g)(?<!\bEq)(?<!\bFig)(?<!\bal)[.!?][*_]*\s+(?=[*_]*[A-Z⟦(])|§[^\n]*\n|•")
REACH = 600  # characters of prose; no rule looks further, which keeps the time linear


class Place(NamedTuple):
    line: int
    source: str | None = None  # an included file, relative to the manuscript

    def __str__(self) -> str:
        return f"line {self.line}" + f" of {self.source}" * bool(self.source)


@dataclass(frozen=True, eq=False)
class Formula:
    tex: str
    display: bool
    offset: int  # of its mark in the prose
    places: tuple[Place, ...]  # of each of its lines
    labels: tuple[str, ...] = ()  # of the environments round it


class Comment(NamedTuple):
    """What an author wrote after `epiverify:`."""

    text: str
    place: Place
    offset: int


class Passage(NamedTuple):
    start: int
    end: int
    name: str


@dataclass
class Document:
    file: str
    title: str = ""
    prose: str = ""
    formulas: list[Formula] = field(default_factory=list)
    headings: list[tuple[int, str]] = field(default_factory=list)
    parents: dict[int, list[int]] = field(default_factory=dict)  # the headings above each, all by their offsets
    theorems: list[Passage] = field(default_factory=list)
    comments: list[Comment] = field(default_factory=list)
    anchors: list[tuple[int, Place]] = field(default_factory=list)
    missing: list[tuple[str, Place]] = field(default_factory=list)  # files that could not be included
    converted: bool = False  # Markdown or text, which often comes from a PDF

    def place(self, offset: int) -> Place:
        return self.anchors[max(0, bisect_right(self.anchors, offset, key=lambda anchor: anchor[0]) - 1)][1]

    def section(self, offset: int) -> Passage:
        i = bisect_right(self.headings, offset, key=lambda heading: heading[0])
        start, title = self.headings[i - 1] if i else (0, "")
        return Passage(start, self.headings[i][0] if i < len(self.headings) else len(self.prose), title)

    def sections(self, offset: int) -> list[Passage]:
        """A place's own section, and the starts of those that it lies in."""
        own = self.section(offset)
        return [*map(self.section, self.parents.get(own.start, [])), own]

    def theorem(self, offset: int) -> Passage | None:
        i = bisect_right(self.theorems, offset, key=lambda theorem: theorem.start)
        return self.theorems[i - 1] if i and offset < self.theorems[i - 1].end else None

    def formulas_in(self, start: int, end: int) -> list[Formula]:
        first, last = (bisect_left(self.formulas, at, key=lambda formula: formula.offset) for at in (start, end))
        return self.formulas[first:last]

    def sentence(self, offset: int) -> str:
        """The sentence up to a place."""
        return FULL_STOP.split(self.before(offset))[-1]

    def before(self, offset: int, reach: int = REACH) -> str:
        """The prose that leads up to a place, within its section."""
        return self.prose[max(offset - reach, self.section(offset).start) : offset]

    def lead(self, offset: int) -> str:
        """The sentence up to a place. One that has hardly begun takes in the one before."""
        *earlier, last = FULL_STOP.split(self.before(offset))
        return last if len(MARK.sub("", last).split()) > 3 or not earlier else f"{earlier[-1]}. {last}"

    def tail(self, offset: int) -> str:
        """The rest of the sentence."""
        return FULL_STOP.split(self.prose[offset : offset + REACH // 2], maxsplit=1)[0].split("\n\n\n")[0]

    def spelled_out(self, prose: str) -> str:
        """The prose with its short formulas put back."""

        def formula(mark: re.Match[str]) -> str:
            tex = " ".join(self.formulas[int(mark[1])].tex.split())
            return f"${tex}$" if len(tex) < 60 else "…"

        return " ".join(MARK.sub(formula, prose).split())
