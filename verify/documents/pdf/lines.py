"""Atoms into lines, with their scripts and limits. One sweep from left to right."""

import re
from collections.abc import Iterable, Iterator
from operator import attrgetter

from verify.documents.pdf.atoms import AXIS, Atom
from verify.documents.pdf.characters import FENCES, LARGE

_TAKES_LIMIT = re.compile(r"lim(?:sup|inf)?|max|min|sup|inf")


class Line:
    """A line or a script. It leaves its atoms as they are until it is closed, so a reading can be tried and dropped."""

    __slots__ = ("atoms", "ended", "loose", "parent", "right", "scripts", "size", "y")

    def __init__(self, atom: Atom, parent: "Line | None" = None) -> None:
        self.atoms: list[Atom] = []
        self.scripts: dict[tuple[Atom, bool], Line] = {}  # by base, and by whether it is raised
        self.parent, self.ended, self.loose = parent, False, True
        self.y, self.size, self.right = atom.y, atom.size, atom.right
        self.add(atom)

    def add(self, atom: Atom) -> None:
        if self.scripts:
            for raised in (False, True):
                if script := self.scripts.get((self.atoms[-1], raised)):
                    script.end()
        self.atoms.append(atom)
        if atom.axis is None and (self.loose or (atom.size > self.size and atom.text.isascii())):
            self.y, self.size, self.loose = atom.y, atom.size, False
        line: Line | None = self
        while line and atom.right > line.right:
            line.right, line = atom.right, line.parent

    def end(self) -> None:
        self.ended = True
        for script in self.scripts.values():
            script.end()

    def members(self) -> Iterator[Atom]:
        yield from self.atoms
        for script in self.scripts.values():
            yield from script.members()

    def closed(self) -> tuple[Atom, ...]:
        for (base, raised), script in self.scripts.items():
            setattr(base, "sup" if raised else "sub", script.closed())
        return tuple(self.atoms)

    def continues_with(self, atom: Atom) -> bool:
        size = self.size
        if self.parent and (atom.left - self.right > 0.7 * size or (atom.size > 1.3 * size and not self.loose)):
            return False
        if atom.axis is not None:
            return abs(atom.axis - self.y + AXIS * size) < 0.2 * size
        if self.loose:
            return abs(atom.y - AXIS * atom.size - self.y + AXIS * size) < 0.17 * atom.size
        if abs(atom.y - self.y) < (0.05 if atom.size < 0.9 * size or self.parent else 0.13) * size:
            return True
        return atom.text in FENCES and atom.size > 0.9 * size and abs(atom.level - self.y + AXIS * size) < 0.12 * size

    def misfit_as_script(self, atom: Atom) -> float | None:
        """How far an atom is from where a script of the last atom would start; None if it cannot be one."""
        base, size = self.atoms[-1], self.size
        star = atom.text in "∗*′"
        if atom.size > (1.05 if self.parent or star else 0.93) * size or (base, atom.y < self.y) in self.scripts:
            return None
        if atom.left < base.middle - (0.3 * size if base.text in LARGE else 0) or atom.left > self.right + 0.4 * size:
            return None
        tall = base.axis is not None or base.built
        highest = min(self.y - 0.7 * size, base.top - 0.1 * size if tall else self.y)
        lowest = max(self.y + 0.48 * size, base.bottom + 0.35 * size if tall else self.y)
        if not highest - (0.2 * size if atom.built else 0) < atom.y < lowest:
            return None
        return max(0, atom.left - self.right) + 0.3 * abs(atom.y - self.y)


def lines_of(atoms: Iterable[Atom]) -> list[Line]:
    """From top to bottom."""
    lines: list[Line] = []
    scripts: list[Line] = []
    by_baseline: dict[float, Line] = {}
    for atom in sorted(atoms, key=attrgetter("left")):
        line = by_baseline.get(atom.y)
        if line and atom.size == line.size and atom.left - line.right < atom.size and not line.loose:
            line.add(atom)
            continue
        scripts = [script for script in scripts if not script.ended and atom.left - script.right < script.size]
        near = [one for one in (*lines, *scripts) if abs(one.y - atom.y) < 2 * one.size + one.atoms[-1].height]
        line = _home(atom, near)
        if line is None:
            lines.append(line := Line(atom))
        elif not line.atoms[1:] and line.atoms[0] is atom:
            scripts.append(line)
        if line.parent is None and atom.axis is None:
            by_baseline[atom.y] = line
    return sorted(_with_limits(lines) if len(lines) > 1 else lines, key=attrgetter("y"))


def _home(atom: Atom, near: list[Line]) -> Line | None:
    """Add an atom to the line that it continues, or to a new script."""
    same = [line for line in near if line.continues_with(atom)]
    best = min(same, key=lambda line: abs(atom.y - line.y) + 0.05 * abs(atom.left - line.right), default=None)
    if best is None or atom.left - best.right > 0.35 * atom.size or (best.loose and atom.size < 0.9 * best.size):
        bases = [
            (misfit, k)
            for k, line in enumerate(near)
            if line not in same and not (best and _is_within(line, best))
            if (misfit := line.misfit_as_script(atom)) is not None
        ]
        if bases:
            line = near[min(bases)[1]]
            script = line.scripts[line.atoms[-1], atom.y < line.y] = Line(atom, line)
            outer: Line | None = line
            while outer:
                outer.right, outer = max(outer.right, atom.right), outer.parent
            return script
    if best:
        best.add(atom)
    return best


def _is_within(script: Line, line: Line) -> bool:
    return script.parent is not None and (script.parent is line or _is_within(script.parent, line))


def _with_limits(lines: list[Line]) -> list[Line]:
    """Move what stands under or over a sum, an integral or `lim` into its scripts."""
    for line in lines:
        small = [one for one in lines if one.size < 0.9 * line.size and abs(one.y - line.y) < 2.6 * line.size]
        for first, last in _operators(line) if small else ():
            for other in small:
                limit = _run_at(other.atoms, (first.left + last.right) / 2, other)
                raised = other.y < line.y
                if not limit or (last, raised) in line.scripts:
                    continue
                gap = last.top - other.y if raised else other.y - 0.7 * other.size - last.bottom
                if -0.35 * line.size < gap < 0.6 * line.size:
                    script = line.scripts[last, raised] = Line(limit[0], line)
                    script.atoms = limit
                    script.scripts = {key: other.scripts.pop(key) for key in list(other.scripts) if key[0] in limit}
                    other.atoms = [atom for atom in other.atoms if atom not in limit]
    return [line for line in lines if line.atoms]


def _operators(line: Line) -> Iterator[tuple[Atom, Atom]]:
    yield from ((atom, atom) for atom in line.atoms if atom.text in LARGE)
    for word in _TAKES_LIMIT.finditer("".join(atom.text[0] for atom in line.atoms)):
        yield line.atoms[word.start()], line.atoms[word.end() - 1]


def _run_at(atoms: list[Atom], x: float, line: Line) -> list[Atom]:
    """The atoms without a gap between them that are centred on x."""
    runs: list[list[Atom]] = []
    edge = -1e9
    for atom in atoms:
        if atom.left - edge > 0.33 * line.size:
            runs.append([])
        runs[-1].append(atom)
        edge = max([atom.right, *(line.scripts[atom, up].right for up in (False, True) if (atom, up) in line.scripts)])
    for start in range(len(runs)):
        for stop in range(start, min(start + 3, len(runs))):
            if abs((runs[start][0].left + runs[stop][-1].right) / 2 - x) < 0.7 * line.size:
                return [atom for run in runs[start : stop + 1] for atom in run]
    return []
