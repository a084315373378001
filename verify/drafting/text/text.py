"""A Document as one run of prose with a mark for each statement, and the words round any place in it."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

from verify.documents.document import (
    NOWHERE,
    Block,
    Caption,
    Comment,
    Display,
    Document,
    Heading,
    Paragraph,
    Place,
    Proof,
    Spans,
    Table,
    Theorem,
    Unread,
)
from verify.documents.spans import place_of, text_of
from verify.drafting.text.groups import Groups
from verify.drafting.text.habits import with_habits
from verify.drafting.text.splitting import continued, equated, statements_in
from verify.drafting.text.statements import Statement, head_of

MARK = re.compile(r"⟦(\d+)⟧")  # stands in the prose for the statement of this rank
FULL_STOP = re.compile(
    r"(?<!\bi\.e)(?<!\be\.g)(?<!\b[Ee]q)(?<!\b[Ee]qs)(?<!\b[Ee]qn)(?<!\bFig)(?<!\bal)[.!?]\s+(?=[A-Z⟦(•§])|§[^\n]*\n|•"
    r"|(?<=⟧)\n\n(?!Where|With|Here|And)(?=[A-Z])"
)
REACH = 600  # characters of prose; no rule looks further, which keeps the time linear
EQUALS = re.compile(r"[,)]? ?(?:is|es|é)(?: (?:then |thus )?(?:given|defined|equal|dad[oa]) (?:by|as|to|por))?:?")
OBJECT = re.compile(r"(?<!value )\b(?:of|to|at|for|in|on|and|about|around|by|with|if|when)\s+(?:\S+\s+){0,3}$")
SUBJECT = re.compile(r"\b(?:number|ratio|force of infection|rate|function|population|model,?|denoted by|where)\s+\(?$")


class Passage(NamedTuple):
    start: int
    end: int
    name: str
    place: Place = NOWHERE


def cited(place: Place) -> str:
    """A place in words."""
    if place.line is not None:
        return f"line {place.line}" + f" of {place.source}" * bool(place.source)
    if place.page or place.element:
        return f"page {place.page}" if place.page else f"element {place.element}"
    return place.position or "an unknown place"


class Text:
    def __init__(self, document: Document, groups: Groups | None = None) -> None:
        self.document, self.groups = document, groups
        self.statements: list[Statement] = []
        self.headings: list[Passage] = []  # each reaches to the next, of whatever level
        self.levels: list[int] = []  # of each heading
        self.theorems: list[Passage] = []
        self.proofs: list[Passage] = []
        self.floats: list[Passage] = []  # tables and captions, by their labels
        self.tables: list[tuple[int, Table]] = []
        self.comments: list[tuple[int, Comment]] = []
        self.unread: list[Unread] = []
        self._anchors: list[tuple[int, Place]] = [(0, NOWHERE)]
        self._parts: list[str] = []
        self._waiting: list[Table | Caption] = []  # until the sentence ends
        self._length = self._blocks = 0
        self._since = self._ahead = ""  # the words since the last statement, and those just before it
        self._read(document.blocks)
        self._place_floats()
        self.prose = "".join(self._parts)
        self.statements = with_habits(self.statements)
        ends = [heading.start for heading in self.headings[1:]] + [len(self.prose)]
        self.headings = [heading._replace(end=end) for heading, end in zip(self.headings, ends, strict=False)]
        self._parents: list[list[Passage]] = []
        above: list[int] = []
        for i, level in enumerate(self.levels):
            above = [k for k in above if self.levels[k] < level] + [i]
            self._parents.append([self.headings[k] for k in above])

    def place(self, offset: int) -> Place:
        return self._anchors[max(0, bisect_right(self._anchors, offset, key=lambda anchor: anchor[0]) - 1)][1]

    def section(self, offset: int) -> Passage:
        return self.sections(offset)[-1]

    def sections(self, offset: int) -> list[Passage]:
        """The starts of the sections that a place lies in, and last its own."""
        i = bisect_right(self.headings, offset, key=lambda heading: heading.start)
        return (
            self._parents[i - 1] if i else [Passage(0, self.headings[0].start if self.headings else self._length, "")]
        )

    def theorem(self, offset: int) -> Passage | None:
        return _holding(self.theorems, offset)

    def proof(self, offset: int) -> Passage | None:
        return _holding(self.proofs, offset)

    def floating(self, offset: int) -> Passage | None:
        """The table or the caption that a place lies in."""
        return _holding(self.floats, offset)

    def statements_in(self, start: int, end: int) -> list[Statement]:
        first, last = (bisect_left(self.statements, at, key=lambda one: one.offset) for at in (start, end))
        return self.statements[first:last]

    def before(self, offset: int, reach: int = REACH) -> str:
        """The prose that leads up to a place, within its section."""
        return self.prose[max(offset - reach, self.section(offset).start) : offset]

    def sentence(self, offset: int) -> str:
        """The sentence up to a place."""
        return FULL_STOP.split(self.before(offset) + "⟦")[-1][:-1]

    def lead(self, offset: int) -> str:
        """The sentence up to a place. One that has hardly begun takes in the one before."""
        *earlier, last = FULL_STOP.split(self.before(offset) + "⟦")
        return (last if len(MARK.sub("", last).split()) > 4 or not earlier else f"{earlier[-1]}. {last}")[:-1]

    def tail(self, offset: int) -> str:
        """The rest of the sentence."""
        return FULL_STOP.split(self.prose[offset : offset + REACH // 2], maxsplit=1)[0]

    def spelled_out(self, prose: str) -> str:
        """The prose with its short formulas put back."""

        def formula(mark: re.Match[str]) -> str:
            tex = str(self.statements[int(mark[1])])
            return f"${tex}$" if len(tex) < 60 else "…"

        return " ".join(MARK.sub(formula, prose).split())

    def _write(self, words: str) -> None:
        self._parts.append(words)
        self._length += len(words)
        self._since = (self._since + words)[-REACH:]

    def _read(self, blocks: Iterable[Block]) -> None:
        shown = False
        for block in blocks:
            if isinstance(block, Table | Caption):
                self._waiting.append(block)
            elif isinstance(block, Comment):
                self.comments.append((self._length, block))
            elif isinstance(block, Unread):
                self.unread.append(block)
                self._write(" … ")
            else:
                ended = self._since.rstrip()[-1:] in (".", "?", "!")
                if isinstance(block, Heading | Theorem | Proof) or (ended and isinstance(block, Paragraph)):
                    self._place_floats()
                # A display stands within its paragraph, and so do the words that go on after it.
                opening = text_of(block.spans)[:1] if isinstance(block, Paragraph) else "§"
                self._write("\n" if isinstance(block, Display) or (shown and opening.islower()) else "\n\n")
                self._anchors.append((self._length, place_of(block)))
                self._block(block)
                shown = isinstance(block, Display)

    def _block(self, block: Heading | Paragraph | Display | Theorem | Proof) -> None:
        start = self._length
        if isinstance(block, Heading):
            self.headings.append(Passage(start, start, text_of(block.spans), block.place))
            self.levels.append(block.level)
            self._spans(("§ ", *block.spans, "\n"))
        elif isinstance(block, Paragraph):
            self._spans(block.spans)
        elif isinstance(block, Display):
            self._formulas(block, shown=True)
        else:
            passages, name = (self.theorems, block.label) if isinstance(block, Theorem) else (self.proofs, "Proof")
            position = len(passages)
            self._write("• ")
            self._read(block.blocks)
            del passages[position:]  # one within another is part of it
            passages.append(Passage(start, self._length, name, block.place))
            self._write("\n\n•")

    def _place_floats(self) -> None:
        for block in self._waiting:
            self._write("\n\n")
            start = self._length
            self._anchors.append((start, block.place))
            self._spans((f"• {block.label} ", *(block.caption if isinstance(block, Table) else block.spans)))
            if isinstance(block, Table):
                self.tables.append((start, block))
                for row in block.rows:
                    self._spans(("\n• ", *(span for cell in row for span in (*cell, " ¦ "))))
            self._write("\n•")
            self.floats.append(Passage(start, self._length, block.label, block.place))
        self._waiting = []

    def _spans(self, spans: Spans) -> None:
        for span in spans:
            if isinstance(span, str):
                self._write(span.replace("⟦", "[").replace("⟧", "]"))
            else:
                self._formulas(Display((span,)), shown=False)

    def _formulas(self, display: Display, shown: bool) -> None:
        self._blocks += 1
        for k, part in enumerate(self._members(statements_in(display, shown))):
            if isinstance(part, str):
                self._write(" " * (part not in ",;") + part.replace("⟦", "[").replace("⟧", "]") + " ")
            elif k == 0 and self.statements and (joined := self._continuation(part)):
                self.statements[-1], self._since = joined, ""
            else:
                self._write(" " * bool(k and not self._since))
                rank, self._ahead = len(self.statements), self._since[-60:]
                self.statements.append(replace(part, offset=self._length, rank=rank, block=self._blocks))
                self._anchors += [(self._length, part.place)] * (part.place != NOWHERE)
                self._write(f"⟦{rank}⟧")
                self._since = ""
        if display.rows and display.rows[-1].tex.rstrip().endswith("."):
            self._write(".")

    def _members(self, parts: Iterable[Statement | str]) -> Iterator[Statement | str]:
        for part in parts:
            first, *others = self.groups.members(part) if self.groups and not isinstance(part, str) else [part]
            yield from (first, *(one for other in others for one in ("and", other)))

    def _continuation(self, new: Statement) -> Statement | None:
        last, between = self.statements[-1], " ".join(self._since.split())
        if len(last.formulas) > 200 or "§" in between or "•" in between or "¦" in between:
            return None
        named = len(last.sides) == 1 and head_of(last.sides[0]) and not last.display
        if named and EQUALS.fullmatch(between) and set(new.relations) <= {"=", "≈"}:
            # In "the Jacobian at E_0 is", the name is not the subject.
            subject = SUBJECT.search(self._ahead) or not OBJECT.search(self._ahead)
            return equated(last, new) if subject and not (new.relations and head_of(new.sides[0])) else None
        return continued(last, new, between.removeprefix(",") if new.display and not new.sides[0] else between)


def _holding(passages: list[Passage], offset: int) -> Passage | None:
    i = bisect_right(passages, offset, key=lambda passage: passage.start)
    return passages[i - 1] if i and offset < passages[i - 1].end else None
