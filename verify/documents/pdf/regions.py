"""The parts of a page that its drawings set apart: figures, and tables between rules."""

import re
from collections import Counter

from verify.documents.pdf.atoms import Page, Shape, box_of
from verify.documents.pdf.columns import Run

_CAPTION = re.compile(r"(?i)(fig(ure|\.)?|table|plate|scheme)[A-Z]?\.?(\d|[IVX]+)")
_LABEL = re.compile(r"\(\d+(\.\d+)?[a-z]?\)")


def without_lettering(pages: list[Page], runs: list[list[Run]], em: float) -> list[list[Run]]:
    """Drop the text within figures, and round them that in fonts which only figures use."""
    figures = [_figures(page, on_page, em) for page, on_page in zip(pages, runs, strict=True)]
    outside = Counter(
        run.atoms[0].font
        for boxes, on_page in zip(figures, runs, strict=True)
        for run in on_page
        if not any(box.grown(4 * em).meets(run.box) for box in boxes)
    )

    def is_lettering(run: Run, box: Shape, prose: list[Shape]) -> bool:
        if _CAPTION.match(run.text) or not box.grown(4 * em).meets(run.box):
            return False
        foreign = all(outside[atom.font] < 2 for atom in run.atoms) and not run.atoms[0].style.math and run.letters < 40
        return box.grown(1).holds(run.box) or (
            foreign and not run.atoms[0].built and not any(map(run.box.meets, prose))
        )

    kept = []
    for page, boxes, on_page in zip(pages, figures, runs, strict=True):
        page.figures = boxes
        prose = [run.box.grown(3) for run in on_page if boxes and (run.letters >= 20 or _CAPTION.match(run.text))]
        kept.append([run for run in on_page if not any(is_lettering(run, box, prose) for box in boxes)])
    return kept


def _figures(page: Page, runs: list[Run], em: float) -> list[Shape]:
    if not any(_CAPTION.match(run.text) and run.text[0] in "FPS" for run in runs):
        return []
    seeds = [*page.curves, *page.pictures]
    parts = [*seeds, *page.boxes, *page.posts]
    clusters: list[Shape] = []
    for part in parts[:: 1 + len(parts) // 3000]:
        if part.width * part.height < 0.7 * page.width * page.height:
            near = part.grown(0.8 * em)
            joined = [cluster for cluster in clusters if near.meets(cluster)]
            if len(joined) != 1 or not joined[0].holds(part):
                clusters = [cluster for cluster in clusters if cluster not in joined][-300:]
                clusters.append(Shape(*box_of([part, *joined])))

    def is_text(run: Run) -> bool:
        return (run.letters > 35 and abs(run.atoms[0].size - em) < 0.1 * em) or bool(_LABEL.fullmatch(run.text))

    return [
        box
        for box in clusters
        if box.width > 5 * em and box.height > 3 * em and any(box.holds(seed) for seed in seeds)
        if sum(is_text(run) and box.holds(run.box) for run in runs) < 2
    ]


def ruled_tables(page: Page, runs: list[Run], em: float) -> list[Shape]:
    """Stretches between rules of one length that hold cells, and neither a caption nor running text."""
    rules = [r for r in page.rules if r.width > 7 * em and not any(box.grown(2).holds(r) for box in page.figures)]
    tables: list[Shape] = []
    rules = sorted(rules[:500], key=lambda rule: rule.level)
    for k, first in enumerate(rules):
        if any(table.grown(1).holds(first) for table in tables):
            continue
        box, count = first, 1
        for rule in rules[k + 1 :]:
            if abs(rule.left - first.left) < 3 and abs(rule.right - first.right) < 3:
                if not _holds_cells(Shape(first.left, box.bottom, first.right, rule.level), runs, em):
                    break
                box, count = Shape(*box_of([box, rule])), count + 1
        inside = [run for run in runs if box.grown(2).holds(run.box)]
        captioned = any(_CAPTION.match(r.text) and r.text[0] == "T" and box.grown(12 * em).meets(r.box) for r in runs)
        related = sum("=" in run.text for run in inside)
        worded = 3 * sum(run.letters > 40 for run in inside) > len(inside)
        if len(inside) > 3 and (captioned or (count > 2 and related < 2 and page.number > 1 and not worded)):
            tables.append(box)
    return tables


def _holds_cells(box: Shape, runs: list[Run], em: float) -> bool:
    inside = [run for run in runs if box.top < run.box.level < box.bottom and box.meets(run.box)]
    if any(_CAPTION.match(run.text) and run.left < box.left + 0.45 * box.width and run.letters > 12 for run in inside):
        return False
    if any(_CAPTION.fullmatch(run.text) and run.text[0] == "T" and run.left < box.left + em for run in inside):
        return False
    if not inside:
        return box.height < 2 * em
    full = sum(run.letters > 25 and run.box.width > 0.9 * box.width for run in inside)
    halves = sum(run.letters > 35 and abs(run.box.width / box.width - 0.485) < 0.012 for run in inside)
    long = [run for run in inside if run.letters > 40 and run.box.width > 0.55 * box.width]
    alone = sum(not any(other.right < run.left and abs(other.y - run.y) < 1.7 * em for other in inside) for run in long)
    return full < 2 and halves < 6 and alone < 3 and all(box.grown(2 * em).holds(run.box) for run in inside)
