"""The columns of a page in reading order, without running heads, page numbers and line numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from operator import attrgetter
from statistics import median

from verify.documents.pdf.atoms import Atom, Page, Shape, box_of

_CONTENT = re.compile(r"\(#[.#]*\)|(?i:table|fig|theorem|lemma|proof)")  # that may well start several pages


@dataclass(eq=False, slots=True)
class Run:
    """Atoms on one baseline with no more than a space between them."""

    atoms: list[Atom]
    left: float
    top: float
    right: float
    bottom: float
    text: str
    letters: int  # small ones, in the fonts of prose

    @property
    def box(self) -> Shape:
        return Shape(self.left, self.top, self.right, self.bottom)

    @property
    def y(self) -> float:
        return self.atoms[0].y


def runs_of(atoms: Iterable[Atom]) -> list[Run]:
    baselines: list[list[Atom]] = []
    y = -1e9
    for atom in sorted(atoms, key=attrgetter("y")):
        if atom.y - y > 0.4:
            baselines.append([])
            y = atom.y
        baselines[-1].append(atom)
    groups: list[list[Atom]] = []
    for baseline in baselines:
        edge = -1e9
        for atom in sorted(baseline, key=attrgetter("left")):
            if atom.left > edge:
                groups.append([])
            groups[-1].append(atom)
            edge = atom.right + 0.85 * atom.size
    return [_run(group) for group in groups]


def _run(atoms: list[Atom]) -> Run:
    letters = sum([atom.text.islower() and not atom.style.math for atom in atoms])
    return Run(atoms, *box_of(atoms), "".join([atom.text for atom in atoms]), letters)


def without_furniture(pages: list[Page], runs: list[list[Run]]) -> list[list[Run]]:
    """Peel from the top and the bottom of each page the lines that other pages repeat at the same height."""
    prose = [[run for on_page in runs[side::2] for run in on_page if run.letters > 25] for side in (0, 1)]
    runs = [_without_line_numbers(on_page, prose[k % 2]) for k, on_page in enumerate(runs)]
    heights: defaultdict[str, list[tuple[int, float]]] = defaultdict(list)
    for page, on_page in zip(pages, runs, strict=True):
        for run in on_page:
            if not 0.2 * page.height < run.y < 0.78 * page.height:
                heights[_pattern(run)].append((page.number, run.y))

    def repeats(run: Run) -> bool:
        pattern = _pattern(run)
        count = len({number for number, y in heights.get(pattern, ()) if abs(y - run.y) < 2})
        if any(atom.built or atom.text == "=" for atom in run.atoms) or _CONTENT.match(pattern):
            return False
        return count >= (
            2 if len(pages) < 4 else max(2, min(len(pages) // 5, 4)) if len(pattern) > 15 else max(3, len(pages) // 4)
        )

    kept = []
    for page, on_page in zip(pages, runs, strict=True):
        bands = _bands(on_page)
        for end in (0, -1):
            for _ in range(5):
                if not bands or not _is_furniture(bands[end], [run for run in bands[end] if repeats(run)], page):
                    break
                bands.pop(end)
        kept.append([run for band in bands for run in band])
    return kept


def _is_furniture(band: list[Run], repeated: list[Run], page: Page) -> bool:
    if len(band) == 1 and band[0].text == str(page.number) and band[0].y > 0.8 * page.height:
        return True
    return 2 * sum(len(run.atoms) for run in repeated) > sum(len(run.atoms) for run in band)


def _pattern(run: Run) -> str:
    return re.sub(r"\d+", "#", run.text)


def _bands(runs: list[Run]) -> list[list[Run]]:
    """Groups with white across the whole width between them."""
    bands: list[list[Run]] = []
    edge = -1e9
    for run in sorted(runs, key=attrgetter("top")):
        if run.top > edge:
            bands.append([])
        bands[-1].append(run)
        edge = max(edge, run.bottom)
    return bands


def _without_line_numbers(runs: list[Run], prose: list[Run]) -> list[Run]:
    if not prose:
        return runs
    left = sorted(run.left for run in prose)[len(prose) // 8]
    right = sorted(run.right for run in prose)[len(prose) * 9 // 10]
    outside = [run for run in runs if run.text.isdecimal() and len(run.text) < 5 and not left < run.right < right + 3]
    numbers = [int(run.text) for run in sorted(outside, key=attrgetter("y"))]
    steps = sum(after - before in (1, 5) for before, after in pairwise(numbers))
    return [run for run in runs if run not in outside] if steps >= max(2, 0.6 * len(numbers)) else runs


def gutter_of(runs: list[Run]) -> float | None:
    """Where a second column starts: many lines of prose begin about there, and others end before it."""
    prose = [run for run in runs if run.letters >= 20]
    starts = Counter(round(run.left) for run in prose)
    for start, _ in starts.most_common(6):
        column = [run for run in prose if abs(run.left - start) < 1.5]
        top, bottom = min(run.top for run in column), max(run.bottom for run in column)
        before = [run for run in runs if run.letters >= 10 and run.right < start - 4 and top - 40 < run.y < bottom + 40]
        sidebar = len(before) >= 4 and len(column) >= 6 and column[0].box.width > 1.5 * (start - before[0].left)
        sidebar = sidebar and not any(run.left < start - 4 < run.right and top < run.y < bottom for run in runs)
        if len(column) >= 4 and (sum(run.letters >= 20 for run in before) >= 4 or sidebar):
            edge = max(run.right for run in runs if run.right < start - 4 and (run in before or _is_label(run)))
            hanging = [run.left for run in runs if max(edge + 5, start - 35) < run.left < start and len(run.atoms) > 2]
            return min(run.left for run in column) if len(hanging) < 2 else sorted(hanging)[len(hanging) // 5]
    return None


def _is_label(run: Run) -> bool:
    return bool(re.fullmatch(r"\([\d.]+[a-z]?\)", run.text))


def columns_of(runs: list[Run], page: Page, usual: float | None) -> list[list[Run]]:
    """`usual` is the gutter of the other pages, for a page that has too little prose to show its own."""
    own = gutter_of(runs)
    gutter = usual if own is None or (usual is not None and -3 < own - usual < 40) else own
    if gutter is None:
        return [runs]
    wide = [rule for rule in page.rules if rule.left < gutter - 30 and rule.right > gutter + 30]
    zones: list[tuple[bool, list[Run]]] = []
    edge = 0.0
    for band in _bands(runs):
        crosses = any(run.left < gutter - 5 and run.right > gutter - 1 for run in band)
        if crosses and _is_overfull(band, gutter):
            crosses = False
        if not zones or zones[-1][0] != crosses or any(edge < rule.level < band[0].top for rule in wide):
            zones.append((crosses, []))
        zones[-1][1].extend(band)
        edge = max(run.bottom for run in band)
    parts: list[tuple[str, list[Run]]] = []
    for crosses, zone in zones:
        if crosses or not (len(zones) == 1 or any(_fills_column(run, gutter, page) for run in zone)):
            if not parts or parts[-1][0] != "wide":
                parts.append(("wide", []))
            parts[-1][1].extend(zone)
        else:
            parts.append(("left", [run for run in zone if run.left < gutter - 5]))
            parts.append(("right", [run for run in zone if run.left >= gutter - 5]))
    return [
        column
        for _, part in _in_reading_order([(side, part) for side, part in parts if part])
        for column in (columns_of(part, page, None) if len(part) < len(runs) else [part])
    ]


def _in_reading_order(parts: list[tuple[str, list[Run]]]) -> list[tuple[str, list[Run]]]:
    """Columns may start afresh under something wide, or run on past it. The order of printing tells which."""

    def printed(part: tuple[str, list[Run]]) -> float:
        return median(run.atoms[0].order for run in part[1])

    lefts, rights = ([part for part in parts if part[0] == side] for side in ("left", "right"))
    if len(lefts) < 2 or not rights or not printed(lefts[-2]) < printed(lefts[-1]) < printed(rights[-2:][0]):
        return parts
    start, stop = parts.index(lefts[-2]), parts.index(lefts[-1])
    if not any(part in rights for part in parts[start:stop]):
        return parts
    return [*parts[: start + 1], lefts[-1], *parts[start + 1 : stop], *parts[stop + 1 :]]


def _is_overfull(band: list[Run], gutter: float) -> bool:
    """Whether only a line or two cross the gutter, in a band that is otherwise in columns."""
    crossing = sum(run.left < gutter - 5 and run.right > gutter - 1 for run in band)
    return sum(run.letters >= 20 and abs(run.left - gutter) < 2 for run in band) > 2 * crossing


def _fills_column(run: Run, gutter: float, page: Page) -> bool:
    ends = gutter - 30 < run.right < gutter - 5
    return (
        (ends and _is_label(run)) or (run.letters >= 12 and abs(run.left - gutter) < 2) or (run.letters >= 20 and ends)
    )
