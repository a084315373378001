"""What stands outside the running text: tables, captions, footnotes, and pictures that may be formulas."""

import re

from verify.documents.document import Block, Caption, Paragraph, Place, Spans, Table, Unread
from verify.documents.pdf.atoms import Shape, box_of, place_of
from verify.documents.pdf.blocks import Typography
from verify.documents.pdf.labels import right_label
from verify.documents.pdf.printed import Column, Printed
from verify.documents.pdf.tables import has_cells, rows_of, table_lines

_CAPTION = re.compile(
    r"(?i:(?P<kind>table|fig(?:ure|\.)?)) ?(?P<number>[A-Z]?\.?\d+(?:\.\d+)?|[IVX]+\b)(?P<stop> ?[.:|–—])?"
)


_OWN_DOI = re.compile(r"\S*doi\S+\.[gt]\d{3}")  # under a figure or a table


def stream_of(columns: list[Column], typography: Typography) -> list[Printed | Block]:
    """The lines of the running text, with each float as a block in its place."""
    ruled = [column for column in columns if column.is_table]
    streams = [(column, _stream(column, ruled, typography)) for column in columns if not column.is_table]
    for table in ruled:  # these have no caption
        lines = table.lines
        block = Table(rows_of(lines, typography), place=place_of(atom for line in lines for atom in line.atoms))
        _insert(block, Shape(*box_of(line.box for line in lines)), table.page.number, streams)
    for page in dict.fromkeys(column.page for column in columns):
        for picture in page.pictures:
            if page.number > 1 and _may_be_formula(picture, page.figures, typography.em, page.height):
                place = Place(page=page.number, box=(picture.left, picture.top, picture.right, picture.bottom))
                _insert(
                    Unread("a picture in the text", "formulas are not read from pictures", place),
                    picture,
                    page.number,
                    streams,
                )
    return [item for _, stream in streams for item in stream]


def _may_be_formula(picture: Shape, figures: list[Shape], em: float, height: float) -> bool:
    flat = 0.7 * em < picture.height < 4 * em and picture.width > max(2 * em, 1.5 * picture.height)
    return flat and 0.1 * height < picture.level < 0.9 * height and not any(box.meets(picture) for box in figures)


def _insert(block: Block, box: Shape, page: int, streams: list[tuple[Column, list[Printed | Block]]]) -> None:
    """After the last line above it."""
    earlier = [(column, stream) for column, stream in streams if column.page.number <= page] or streams
    for column, stream in reversed(earlier):
        if column.page.number == page and column.left < box.right and column.right > box.left:
            above = [k for k, line in enumerate(stream) if isinstance(line, Printed) and line.y < box.level]
            if above:
                stream.insert(above[-1] + 1, block)
                return
    if earlier:
        earlier[-1][1].append(block)


def _stream(column: Column, ruled: list[Column], typography: Typography) -> list[Printed | Block]:
    lines, page = column.lines, column.page
    stream: dict[Printed, Printed | Block] = {line: line for line in lines}
    for k, line in enumerate(lines):
        if stream.get(line) is not line or not (head := _caption_head(lines, k, typography)):
            continue
        caption = lines[k : _caption_end(lines, k, typography)]
        spans = _caption_spans(caption, head, typography)
        free = [one for one in lines if stream.get(one) is one and one not in caption]
        block: Block
        if head["kind"].lower() == "table":
            body = _take_nearest(ruled, caption, typography.em) or table_lines(caption, free, typography)
            if not body and _is_plain(line, typography):
                continue  # a sentence that ends with the name of a table
            place = place_of(atom for one in caption + body for atom in one.atoms)
            block = Table(rows_of(body, typography), f"Table {head['number']}", spans, place)
        else:
            drawn = any(shape.top < line.y for shape in (*page.curves, *page.pictures, *page.boxes))
            if not drawn and _is_plain(line, typography):
                continue
            body = _figure_lines(line, [one for one in free if one.y < line.y], typography)
            block = Caption(spans, f"Figure {head['number']}", place_of(a for one in caption for a in one.atoms))
        for one in caption[1:] + body:
            stream.pop(one, None)
        stream[line] = block
    stream = {line: item for line, item in stream.items() if not _OWN_DOI.fullmatch(line.text)}
    notes = _footnotes([line for line in lines if stream.get(line) is line], typography)
    for line in notes[1:]:
        del stream[line]
    if notes:
        atoms = [line.atoms for line in notes]
        stream[notes[0]] = Paragraph(typography.prose.spans(atoms), place_of(a for line in atoms for a in line))
    return list(stream.values())


def _is_plain(line: Printed, typography: Typography) -> bool:
    """Set like running text."""
    return abs(line.size - typography.em) < 0.2 and not line.atoms[0].style.bold and line.indent < 0.5 and line.room < 1


def _take_nearest(ruled: list[Column], caption: list[Printed], em: float) -> list[Printed]:
    box = Shape(*box_of(line.box for line in caption))

    def distance(table: Column) -> float:
        other = Shape(*box_of(line.box for line in table.lines))
        beside = max(0, other.left - box.right, box.left - other.right)
        return 0.3 * beside + max(0, other.top - box.bottom - em, box.top - other.bottom)

    near = [table for table in ruled if table.page is caption[0].column.page and distance(table) < 4 * em]
    if not near:
        return []
    ruled.remove(table := min(near, key=distance))
    return table.lines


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
        ruled = any(before.y + 2 < r.level < line.box.top and r.left < line.box.right < r.right + 5 for r in rules)
        far = line.y - before.y > (typography.leading + 0.25) * line.size
        if ruled or far or has_cells(line) or line.size > 1.08 * before.size or _CAPTION.match(line.text):
            return k
    return len(lines)


def _caption_spans(caption: list[Printed], head: re.Match[str], typography: Typography) -> Spans:
    return typography.prose.spans([caption[0].after(head[0]), *(line.atoms for line in caption[1:])])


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
        for shape in (*page.curves, *page.boxes, *page.pictures, *page.posts)
        if ceiling - em < shape.top < caption.y and shape.left < column.right and shape.right > column.left
        if max(shape.width, shape.height) > 1.5 * em
    ]
    if not shapes:
        return []
    figure = Shape(*box_of(shapes))

    def is_lettering(line: Printed) -> bool:
        reach = 0 if abs(line.size - em) < 0.03 * em and (line.indent < 1 or {*"=+−<>≤≥"} & {*line.text}) else 2.5 * em
        return line.box.bottom > figure.top - reach

    return [line for line in above if line.box.top > ceiling and is_lettering(line)]


def _footnotes(lines: list[Printed], typography: Typography) -> list[Printed]:
    """Small prose at the foot of a column that is otherwise in the size of the text."""
    k = len(lines)
    while k and lines[k - 1].size < 0.93 * typography.em:
        k -= 1
    while k < len(lines) and not typography.words(lines[k]):
        k += 1
    if k == len(lines) or len(lines) - k > 25 or lines[k].y < 0.6 * lines[k].column.page.height:
        return []
    return lines[k:] if not k or typography.has_white_above(lines[k], lines[k - 1]) else []
