"""Printed lines into headings, paragraphs and displays."""

import re
from dataclasses import dataclass, field
from enum import Enum, auto
from itertools import pairwise
from statistics import median

from verify.documents.document import Block
from verify.documents.pdf.characters import OPERATIONS, RELATIONS, SQUARES
from verify.documents.pdf.inline import Prose
from verify.documents.pdf.labels import left_label, right_label
from verify.documents.pdf.printed import Column, Printed
from verify.documents.pdf.tokens import Role

ITEM = re.compile(r"[•∙⋅▪–∗]\s|\(?(?:[ivx]{1,4}|[a-h]|[A-Z]?\d{1,2})\)\s|(?:\d{1,2}|[ivx]{1,4})\.\s+\D|\[\d+\]\s")
HEAD = re.compile(
    r"(?i:(?P<kind>theorem|lemma|proposition|corollary|definition|remark|example|assumption|conjecture|hypothesis)"
    r" ?(?P<number>(?-i:[A-Z]\.?)?\d+(?:\.\d+)*|(?-i:[IVX]+\b|[A-Z]\b))?|(?P<proof>proof))(?![a-z])"
)
_ABBREVIATED = re.compile(r"\b(?:al|[Ee]qn?s?|Figs?|Refs?|i\.e|e\.g|cf|vs)\.$")
_NUMBERED = re.compile(r"(?P<number>(?:\d{1,2}|[A-Z](?=\.)|[IVX]+(?=\.))(?:\.\d{1,2}){0,3})\.?\s+(?:\| )?(?=[A-Z])")


class Kind(Enum):
    PROSE = auto()
    DISPLAY = auto()
    HEADING = auto()


@dataclass(eq=False)
class Passage:
    kind: Kind
    lines: list[Printed]
    apart: bool = False  # set off from what precedes it by white or an indent
    level: int = 1
    floats: list[Block] = field(default_factory=list)  # that came while it ran


class Typography:
    """The habits of a document, and what they make of a line."""

    def __init__(self, columns: list[Column], em: float) -> None:
        self.em = em
        self.prose = Prose(line.atoms for column in columns for line in column.lines)
        steps = [
            second.y - first.y
            for column in columns
            for first, second in pairwise(column.lines)
            if first.room < 2 and abs(first.size - em) < 0.3 and self.words(first) > 4 and self.words(second) > 4
        ]
        self.leading = (median(steps) if steps else 1.2 * em) / em
        full = [line.room < 0.5 for column in columns for line in column.lines if self.words(line) > 6]
        self.justified = sum(full) > 0.5 * len(full)

    def words(self, line: Printed) -> int:
        return sum(t.role is Role.WORD and len(t.text) > 1 for t in self.prose.tokens_of(line.atoms))

    def is_full(self, line: Printed) -> bool:
        return line.room < (1 if self.justified else 7)

    def has_white_above(self, line: Printed, before: Printed) -> bool:
        if before.column is not line.column:
            return False
        size = max(line.size, before.size)
        return line.y - before.y > (self.leading + 0.22) * size and line.box.top - before.box.bottom > 0.45 * size

    def is_display(self, line: Printed, before: Printed | None, after_prose: bool) -> bool:
        tokens = self.prose.tokens_of(line.atoms)
        label = right_label(line.atoms) or left_label(line.atoms)
        if all(atom.text in ".,;" for atom in line.atoms[: len(line.atoms) - label]) and label < len(line.atoms):
            return not after_prose
        if label == len(line.atoms):
            return line.indent > 3 or not (before and after_prose and self.is_full(before))
        mathematics = sum(len(t.atoms) + 4 * t.atoms[0].built for t in tokens if t.role in (Role.SYMBOL, Role.SIGN))
        if not mathematics:
            return False
        words = self.words(line)
        if any(brace.top < line.y < brace.bottom + 2 for brace in line.column.braces):
            return True
        if right_label(line.atoms, 1.5) and line.room < 3:
            return True
        if label and not words and any(token.text in RELATIONS for token in tokens) and line.text[1].isdigit():
            return True
        flows = bool(before and after_prose and self.is_full(before) and not self.has_white_above(line, before))
        if flows and before and (line.indent < 0.5 or abs(line.box.left - before.box.left) < 2):
            return False
        if ITEM.match(line.text) and not label:
            return False
        if not words:
            return not after_prose or len(tokens) > 2 or tokens[0].atoms[0].built or tokens[-1].scripted
        related = any(token.text in RELATIONS for token in tokens)
        opens = tokens[0].role is Role.WORD
        if line.indent > 3.2 and not flows and related:
            centred = abs(line.indent - line.room) < 2 and line.room > 2
            return words <= 3 or mathematics > (1.5 if centred else 3) * words
        return related and not opens and not flows and mathematics > 4 * words and not self.is_full(line)

    def heading_level(self, line: Printed, before: Printed | None) -> int:
        letters = [atom for atom in line.atoms if atom.text.isalpha() and not (atom.style.math or atom.built)]
        if len(letters) < 4 or HEAD.match(line.text) or not self.words(line) or line.size < 0.8 * self.em:
            return 0
        numbered = _NUMBERED.match(line.text)
        level = numbered["number"].count(".") + 1 if numbered else 1
        if before and before.column is line.column and not self.has_white_above(line, before) and not numbered:
            return 0
        bold = sum(atom.style.bold for atom in letters) > 0.9 * len(letters)
        if (bold or line.size > 1.13 * self.em) and not line.text[0].islower():
            return level
        marked = sum(atom.style.italic for atom in letters) > 0.9 * len(letters) or line.text.isupper()
        apart = not before or before.column is not line.column or self.has_white_above(line, before)
        short = not self.is_full(line) and not line.text.endswith((".", ",", ";", ":"))
        return level if numbered and apart and ((marked and (level > 1 or short)) or (level > 1 and short)) else 0

    def starts_paragraph(self, line: Printed, passage: Passage) -> bool:
        before = passage.lines[-1]
        if self.has_white_above(line, before) or abs(line.size - before.size) > 0.12 * self.em:
            return self.words(line) > 0 and (self.has_white_above(line, before) or self.words(before) > 2)
        ended = before.text.endswith((".", ":", "?", "!", *SQUARES))
        if (
            before.atoms[-1].text in RELATIONS
            or before.atoms[-1].text in OPERATIONS
            or _ABBREVIATED.search(before.text)
        ):
            return False
        if ITEM.match(line.text) and (
            line.text[0] == "•" or not self.is_full(before) or before.text.endswith((".", ":", ";"))
        ):
            return True
        if is_head(line) and (ended or line.atoms[0].style.bold or line.text.startswith(("Proof.", "Proof:"))):
            return True
        indented = line.indent - before.indent > 0.7 and not (len(passage.lines) == 1 and ITEM.match(before.text))
        stopped = self.justified and before.room > 4 and before.column is line.column and line.text[0].isupper()
        return stopped or (ended and (not self.is_full(before) or indented))


def is_head(line: Printed) -> bool:
    """Whether a line opens a theorem, a proof or the like, and does not merely speak of one."""
    head = HEAD.match(line.text)
    if not head or not line.text[0].isupper():
        return False
    rest = line.text[head.end() :].lstrip()
    if head["proof"]:
        return not rest or not rest[0].islower() or rest.startswith("of ")
    return not rest or rest[0] in ".:" or (line.atoms[0].style.bold or not (rest[0].islower() or rest[0] in ",)"))


def passages_of(stream: list[Printed | Block], typography: Typography) -> list[Passage]:
    passages = [Passage(Kind.PROSE, [])]
    for line in stream:
        last = passages[-1]
        if not isinstance(line, Printed):
            last.floats.append(line)
            continue
        before = last.lines[-1] if last.lines else None
        white = bool(before and typography.has_white_above(line, before))
        if before and last.kind is Kind.HEADING and not white and _continues_heading(line, before):
            last.lines.append(line)
        elif not _run_in_heading(line) and (level := typography.heading_level(line, before)):
            passages.append(Passage(Kind.HEADING, [line], True, level))
        elif typography.is_display(line, before, last.kind is Kind.PROSE):
            if last.kind is Kind.DISPLAY:
                last.lines.append(line)
            else:
                passages.append(Passage(Kind.DISPLAY, [line]))
        elif (
            before
            and last.kind is Kind.PROSE
            and not _run_in_heading(line)
            and not typography.starts_paragraph(line, last)
        ):
            last.lines.append(line)
        elif count := _run_in_heading(line):
            level = line.text.split()[0].rstrip(".").count(".") + 1
            passages.append(Passage(Kind.HEADING, [Printed(line.atoms[:count], line.y, line.column)], True, level))
            passages.append(Passage(Kind.PROSE, [Printed(line.atoms[count:], line.y, line.column)]))
        else:
            apart = line.indent > 0.7 or (white and last.kind is Kind.PROSE)
            passages.append(Passage(Kind.PROSE, [line], apart))
    return passages


def _continues_heading(line: Printed, before: Printed) -> bool:
    alike = line.atoms[0].style == before.atoms[-1].style and abs(line.size - before.size) < 0.2
    marked = line.atoms[-1].style == line.atoms[0].style and line.column is before.column
    styled = line.atoms[0].style.bold or line.atoms[0].style.italic or before.room < 8
    return alike and marked and styled and not _NUMBERED.match(line.text) and not is_head(line)


def _run_in_heading(line: Printed) -> int:
    """How many atoms are a numbered heading that the text follows on the same line."""
    if not (numbered := _NUMBERED.match(line.text)):
        return 0
    start = len(numbered[0].replace(" ", ""))
    style = line.atoms[start].style
    if style.math or not (style.bold or (style.italic and "." in numbered["number"])):
        return 0
    for k in range(start + 3, len(line.atoms) - 1):
        if line.atoms[k].text in ".:" and line.atoms[k + 1].style != style and not line.atoms[k + 1].style.math:
            return k + 1
    return 0
