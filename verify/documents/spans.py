"""Prose with formulas in it, and the parts of a document in the order in which they are read."""

import re
from collections.abc import Iterable, Iterator

from verify.documents.document import (
    NOWHERE,
    Block,
    Caption,
    Display,
    Formula,
    Heading,
    Paragraph,
    Place,
    Proof,
    Spans,
    Table,
    Theorem,
)


def joined(parts: Iterable[str | Formula]) -> Spans:
    """With neighbouring words in one string, single spaces, and none at either end."""
    runs: list[list[str] | Formula] = []
    for part in parts:
        if isinstance(part, Formula):
            runs.append(part)
        elif runs and isinstance(runs[-1], list):
            runs[-1].append(part)
        else:
            runs.append([part])
    spans = [re.sub(r"\s+", " ", "".join(run)) if isinstance(run, list) else run for run in runs]
    if spans and isinstance(spans[0], str):
        spans[0] = spans[0].lstrip()
    if spans and isinstance(spans[-1], str):
        spans[-1] = spans[-1].rstrip()
    return tuple(span for span in spans if span)


def text_of(spans: Spans) -> str:
    return "".join(span if isinstance(span, str) else f"${span.tex}$" for span in spans)


def place_of(block: Block) -> Place:
    if isinstance(block, Display):
        return block.rows[0].place if block.rows else NOWHERE
    return block.place


def walk(blocks: Iterable[Block]) -> Iterator[Block]:
    """Each block, followed by those within it."""
    for block in blocks:
        yield block
        if isinstance(block, Theorem | Proof):
            yield from walk(block.blocks)


def formulas_in(block: Block) -> list[Formula]:
    """The formulas of the block itself, without those of the blocks within it."""
    spans: Spans = ()
    if isinstance(block, Display):
        spans = block.rows
    elif isinstance(block, Table):
        spans = (*block.caption, *(span for row in block.rows for cell in row for span in cell))
    elif isinstance(block, Heading | Paragraph | Caption):
        spans = block.spans
    return [span for span in spans if isinstance(span, Formula)]
