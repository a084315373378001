"""Passages into blocks, with theorems and proofs gathered from their heads to their ends."""

import re
from dataclasses import replace
from itertools import dropwhile

from verify.documents.document import Block, Heading, Paragraph, Proof, Theorem
from verify.documents.pdf.atoms import Atom, place_of
from verify.documents.pdf.blocks import HEAD, ITEM, Kind, Passage, Typography, is_head
from verify.documents.pdf.characters import SQUARES
from verify.documents.pdf.displays import displays_of
from verify.documents.pdf.printed import Printed
from verify.documents.pdf.tokens import Role

_STATED = ("theorem", "lemma", "proposition", "corollary")
_DONE = re.compile(
    r"(?i)(complet|end|finish|conclud)\w* the proof|proof (\w+ ){0,4}is (\w+ )?(complete|finished)|Q\.?E\.?D"
)


def blocks_of(passages: list[Passage], typography: Typography) -> list[Block]:
    blocks: list[Block] = []
    k = 0
    while k < len(passages):
        passage, stop = passages[k], k + 1
        head = HEAD.match(passage.lines[0].text) if _opens(passage) else None
        if head and (head["proof"] or head["kind"].lower() in _STATED):
            stop = _proof_end(passages, k) if head["proof"] else _theorem_end(passages, k, typography)
            body = [_without_head(passage, head), *passages[k + 1 : stop]]
            inner = tuple(block for one in body for block in _plain(one, typography))
            place = place_of(atom for one in passages[k:stop] for line in one.lines for atom in line.atoms)
            if head["proof"]:
                blocks.append(Proof(inner, place))
            else:
                blocks.append(Theorem(f"{head['kind'].capitalize()} {head['number'] or ''}".strip(), inner, place))
        else:
            blocks += _plain(passage, typography)
        blocks += [block for one in passages[k:stop] for block in one.floats]
        k = stop
    return blocks


def _opens(passage: Passage) -> bool:
    return passage.kind is Kind.PROSE and bool(passage.lines) and is_head(passage.lines[0])


def _without_head(passage: Passage, head: re.Match[str]) -> Passage:
    first = passage.lines[0]
    atoms = tuple(dropwhile(lambda atom: atom.text in ".:–—", first.after(head[0])))
    return replace(passage, lines=[Printed(atoms, first.y, first.column)] * bool(atoms) + passage.lines[1:])


def _plain(passage: Passage, typography: Typography) -> list[Block]:
    if passage.kind is Kind.DISPLAY:
        return list(displays_of(passage.lines))
    lines: list[tuple[Atom, ...]] = [line.atoms for line in passage.lines]
    while lines and lines[-1] and lines[-1][-1].text in SQUARES:
        lines[-1] = lines[-1][:-1]
    if not (spans := typography.prose.spans(lines)):
        return []
    place = place_of(atom for line in lines for atom in line)
    return [
        Heading(spans, passage.level, place)
        if passage.kind is Kind.HEADING and len(lines) < 4
        else Paragraph(spans, place)
    ]


def _is_italic(lines: list[Printed], typography: Typography) -> bool | None:
    """None if there are no words to tell by."""
    tokens = [token for line in lines for token in typography.prose.tokens_of(line.atoms)]
    styles = [token.atoms[0].style for token in tokens if token.role is Role.WORD and len(token.text) > 1]
    styles = [style for style in styles if not style.bold]
    return 2 * sum(style.italic for style in styles) > len(styles) if styles else None


def _theorem_end(passages: list[Passage], start: int, typography: Typography) -> int:
    italic = _is_italic(passages[start].lines, typography)
    for k in range(start + 1, len(passages)):
        passage, last = passages[k], passages[k - 1].lines[-1]
        if passage.kind is Kind.HEADING or _opens(passage):
            return k
        if passage.kind is Kind.DISPLAY:
            continue
        here, text = _is_italic(passage.lines, typography), passage.lines[0].text
        if italic is None:
            italic = here
        elif italic:
            if here is False and not text[0].islower() and not ITEM.match(text):
                return k
        elif re.search(r"\.( \([\w.]+\))?$", last.text) and not ITEM.match(text) and not text[0].islower():
            return k
    return len(passages)


def _proof_end(passages: list[Passage], start: int) -> int:
    """At its square; without one, where it says that it ends, or else before the next heading or head."""
    said = None
    for k in range(start, len(passages)):
        passage = passages[k]
        if k > start and (passage.kind is Kind.HEADING or _opens(passage)):
            return said or k
        if any(_has_square(line) for line in passage.lines[-2:]):
            return k + 1
        if not said and _DONE.search(" ".join(line.text for line in passage.lines[-2:])):
            said = k + 1
    return said or len(passages)


def _has_square(line: Printed) -> bool:
    return line.atoms[-1].text in SQUARES
