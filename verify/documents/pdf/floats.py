"""What stands outside the running text: tables, figures with their captions, and footnotes."""

import re

from verify.documents.document import Block, Caption, Paragraph, Spans, Table
from verify.documents.pdf.atoms import Shape, box_of, place_of
from verify.documents.pdf.blocks import Typography
from verify.documents.pdf.labels import right_label
from verify.documents.pdf.printed import Column, Printed
from verify.documents.pdf.tables import has_cells, rows_of, table_lines

_CAPTION = re.compile(
    r"(?i:(?P<kind>table|fig(?:ure|\.)?)) ?(?P<number>[A-Z]?\.?\d+(?:\.\d+)?|[IVX]+\b)(?P<stop> ?[.:|–—])?"
)


def stream_of(column: Column, typography: Typography) -> list[Printed | Block]:
    """The lines of the running text, with each float as a block in its place."""
    lines = column.lines
    stream: dict[Printed, Printed | Block] = {line: line for line in lines}
    for k, line in enumerate(lines):
        if stream.get(line) is not line or not (head := _caption_head(lines, k, typography)):
            continue
        caption = lines[k : _caption_end(lines, k, typography)]
        spans = _caption_spans(caption, head, typography)
        free = [one for one in lines if stream.get(one) is one and one not in caption]
        block: Block
        if head["kind"].lower() == "table":
            body = table_lines(caption, free, typography)
            place = place_of(atom for one in caption + body for atom in one.atoms)
            block = Table(rows_of(body, typography), f"Table {head['number']}", spans, place)
        else:
            body = _figure_lines(line, [one for one in lines[:k] if one in free], typography)
            block = Caption(spans, f"Figure {head['number']}", place_of(a for one in caption for a in one.atoms))
        for one in caption[1:] + body:
            del stream[one]
        stream[line] = block
    notes = _footnotes([line for line in lines if stream.get(line) is line], typography)
    for line in notes[1:]:
        del stream[line]
    if notes:
        atoms = [line.atoms for line in notes]
        stream[notes[0]] = Paragraph(typography.prose.spans(atoms), place_of(a for line in atoms for a in line))
    return list(stream.values())


def _caption_head(lines: list[Printed], k: int, typography: Typography) -> re.Match[str] | None:
    line = lines[k]
    if not (head := _CAPTION.match(line.text)) or not line.text[0].isupper():
        return None
    rest = line.text[head.end() :].lstrip()
    before = lines[k - 1] if k else None
    running = before and typography.is_full(before) and not typography.has_white_above(line, before)
    if running and before and typography.words(before) > 3 and not line.atoms[0].style.bold:
        return None
    return head if head["stop"] or not rest or rest[0].isupper() or line.atoms[0].style.bold else None


def _caption_end(lines: list[Printed], start: int, typography: Typography) -> int:
    rules = lines[start].column.page.rules
    for k in range(start + 1, len(lines)):
        line, before = lines[k], lines[k - 1]
        ruled = any(before.y < r.level < line.y and r.left < line.box.right and r.right > line.box.left for r in rules)
        far = line.y - before.y > (typography.leading + 0.25) * line.size
        if ruled or far or has_cells(line) or line.size > 1.08 * before.size or _CAPTION.match(line.text):
            return k
    return len(lines)


def _caption_spans(caption: list[Printed], head: re.Match[str], typography: Typography) -> Spans:
    count, letters = 0, len(head[0].replace(" ", ""))
    while letters > 0:
        letters, count = letters - len(caption[0].atoms[count].text), count + 1
    return typography.prose.spans([caption[0].atoms[count:], *(line.atoms for line in caption[1:])])


def _figure_lines(caption: Printed, above: list[Printed], typography: Typography) -> list[Printed]:
    """The lettering of a figure: what stands among its drawings, between the caption and the text above."""
    column, em = caption.column, typography.em

    def is_text(line: Printed) -> bool:
        prose = typography.words(line) > 3 and line.indent < 3 and not has_cells(line)
        return (prose and abs(line.size - em) < 0.06 * em) or (bool(right_label(line.atoms)) and line.room < 1)

    ceiling = max((line.box.bottom for line in above if is_text(line)), default=0)
    page = column.page
    shapes = [
        shape
        for shape in (*page.drawings, *page.pictures, *page.posts)
        if ceiling - em < shape.top < caption.y and shape.left < column.right and shape.right > column.left
        if max(shape.width, shape.height) > 1.5 * em
    ]
    if not shapes:
        return []
    figure = Shape(*box_of(shapes))

    def is_lettering(line: Printed) -> bool:
        reach = 0 if abs(line.size - em) < 0.03 * em and (line.indent < 1 or "=" in line.text) else 2.5 * em
        return line.box.bottom > figure.top - reach

    return [line for line in above if line.box.top > ceiling and is_lettering(line)]


def _footnotes(lines: list[Printed], typography: Typography) -> list[Printed]:
    """Small prose at the foot of a column that is otherwise in the size of the text."""
    k = len(lines)
    while k and lines[k - 1].size < 0.93 * typography.em:
        k -= 1
    while k < len(lines) and not typography.words(lines[k]):
        k += 1
    if not 0 < k < len(lines) or len(lines) - k > 12 or lines[k].y < 0.7 * lines[k].column.page.height:
        return []
    return lines[k:] if typography.has_white_above(lines[k], lines[k - 1]) else []
