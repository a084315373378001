"""What JATS and Word share: runs of text become paragraphs, and pictures of formulas are counted."""

import re
from collections.abc import Sequence
from dataclasses import replace

from verify.documents.document import Block, Display, Formula, Paragraph, Place, Spans, Unread
from verify.documents.glyphs import doubt_about
from verify.documents.inline import RELATED, Run, with_formulas
from verify.documents.rows import display_of, inline, rows_of
from verify.documents.spans import text_of, walk
from verify.papers.files import InputError

Part = Run | Formula
NUMBER = re.compile(r"[\s.,;…]*(?:Eq\w*\.? ?)?[(\[（]\s*([A-Z]{0,2}[.-]?\d+(?:[.-]\d+)*[a-z]?)\s*[)\]）][\s.]*")
UNKNOWN = r"\text{[not read]}"


def unknown(cause: str, place: Place) -> Formula:
    """It keeps the place of an inline formula that is not read, so that its sentence is not taken as complete."""
    return Formula(UNKNOWN, place, doubt=cause)


def formula(tex: str, place: Place, doubt: str = "") -> list[Part]:
    tidy = inline(tex)
    return [Formula(tidy, place, doubt=doubt or doubt_about(tidy))] if tidy else []


def display(tex: str, place: Place, label: str = "", doubt: str = "") -> list[Block]:
    block = display_of(rows_of(tex), lambda _: place, label, doubt or doubt_about(tex))
    return [block] if block.rows else []


def unread_display(cause: str, label: str, place: Place) -> Unread:
    return Unread(f"Equation ({label})" if label else "a displayed formula", cause, place)


def paragraph(parts: Sequence[Part], place: Place, alone: bool = False) -> list[Block]:
    """The blocks of some runs. If they stand alone, an equation with at most its number is a display."""
    ending = next((k for k in range(len(parts), 0, -1) if isinstance(parts[k - 1], Formula)), 0)
    number = (
        NUMBER.fullmatch("".join(part.text for part in parts[ending:] if isinstance(part, Run))) if ending else None
    )
    spans = with_formulas(parts[:ending] if number else parts, place)
    formulas = [span for span in spans if isinstance(span, Formula)]
    words = "".join(span for span in spans if isinstance(span, str))
    number = number or NUMBER.fullmatch(words)
    if alone and formulas and (not words.strip(" .,;") or NUMBER.fullmatch(words)):
        label, doubt = number[1] if number else "", next((one.doubt for one in formulas if one.doubt), "")
        if any(UNKNOWN in one.tex for one in formulas):
            return [unread_display(doubt, label, place)]
        if RELATED.search(tex := r" \quad ".join(one.tex for one in formulas)):
            return display(tex, place, label, doubt)
    spans = with_formulas(parts, place) if number else spans
    return [Paragraph(spans, place), *pictures_in(spans, place)] if text_of(spans).strip(" .,;") else []


def pictures_in(spans: Spans, place: Place) -> list[Block]:
    lost = [span for span in spans if isinstance(span, Formula) and UNKNOWN in span.tex]
    count = sum(one.tex.count(UNKNOWN) for one in lost)
    return [Unread(f"{count} formula{'s' * (count > 1)} in the text", lost[0].doubt, place)] if lost else []


def labelled(block: Display, label: str) -> Display:
    return Display((replace(block.rows[0], label=label),)) if len(block.rows) == 1 else replace(block, label=label)


def require_formulas(blocks: Sequence[Block], file: str, advice: str) -> None:
    """Refuse a document in which no display can be read, although it has some."""
    every = list(walk(blocks))
    lost = [block for block in every if isinstance(block, Unread) and "in the text" not in block.what]
    if lost and not any(isinstance(block, Display) for block in every):
        raise InputError(f"none of its {len(lost)} displayed formulas can be read: {lost[0].cause}; {advice}", file)
