"""Atoms into lines, with their scripts and limits. One sweep from left to right."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from operator import attrgetter

from verify.documents.pdf.atoms import AXIS, Atom
from verify.documents.pdf.characters import FENCES, LARGE, OPENING

BLANK_BASE = "{}"  # carries the scripts that stand before a letter
_ON_AXIS = FENCES | {"+", "−"}  # these are often set off the baseline
_TAKES_LIMIT = re.compile(r"lim(?:sup|inf)?|max|min|sup|inf")


class Line:
    """A line or a script. It leaves its atoms as they are until it is closed, so a reading can be tried and dropped."""

    __slots__ = ("atoms", "ended", "loose", "parent", "right", "scripts", "size", "smallest", "y")

    def __init__(self, atom: Atom, parent: "Line | None" = None, smallest: float = 1e9) -> None:
        self.atoms: list[Atom] = []
        self.scripts: dict[tuple[Atom, bool], Line] = {}  # by base, and by whether it is raised
        self.parent, self.smallest, self.ended, self.loose = parent, smallest, False, True
        self.y, self.size, self.right = atom.y, atom.size, atom.right
        self.add(atom)

    def add(self, atom: Atom) -> None:
        if self.scripts:
            for raised in (False, True):
                if script := self.scripts.get((self.atoms[-1], raised)):
                    script.end()
        self.atoms.append(atom)
        larger = atom.size > self.size and atom.text.isascii()
        if (self.loose or larger) and atom.axis is None and atom.text not in _ON_AXIS:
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

    def runs(self, gap: float) -> list[list[Atom]]:
        """The members, cut where they leave a gap."""
        runs: list[list[Atom]] = []
        edge = -1e9
        for atom in sorted(self.members(), key=attrgetter("left")):
            if atom.left - edge > gap:
                runs.append([])
            runs[-1].append(atom)
            edge = max(edge, atom.right)
        return runs

    def run_at(self, x: float, em: float) -> list[Atom]:
        """The members that are centred on x."""
        for runs in (self.runs(0.6 * em), self.runs(0.12 * em)):
            for run in runs:
                if abs((run[0].left + max(atom.right for atom in run)) / 2 - x) < 0.45 * em:
                    return run
        return []

    def take(self, run: list[Atom], other: "Line", base: Atom) -> None:
        """Make a part of another line a script."""
        atoms = [atom for atom in other.atoms if atom in run]
        if atoms:
            script = self.scripts[base, other.y < self.y] = Line(atoms[0], self)
            script.atoms = atoms
            script.scripts = {key: other.scripts.pop(key) for key in list(other.scripts) if key[0] in atoms}
            other.atoms = [atom for atom in other.atoms if atom not in run]

    def continues_with(self, atom: Atom) -> bool:
        size = self.size
        if self.parent and (atom.left - self.right > 0.7 * size or (atom.size > 1.3 * size and not self.loose)):
            return False
        if atom.axis is not None:
            return abs(atom.axis - self.y + AXIS * size) < 0.2 * size
        if self.loose:
            return (atom.size > 0.9 * size and abs(atom.y - self.y) < 0.02) or abs(
                atom.y - AXIS * atom.size - self.y + AXIS * size
            ) < 0.17 * atom.size
        if (
            atom.text in "+−="
            and size >= self.smallest
            and abs(atom.level - self.y + AXIS * size) < 0.19 * size < 0.21 * atom.size
        ):
            return True
        if abs(atom.y - self.y) < (0.05 if atom.size < 0.9 * size or size < self.smallest else 0.13) * size:
            return True
        return atom.text in FENCES and atom.size > 0.9 * size and abs(atom.level - self.y + AXIS * size) < 0.12 * size

    def misfit_as_script(self, atom: Atom) -> float | None:
        """How far an atom is from where a script of the last atom would start; None if it cannot be one."""
        base, size = self.atoms[-1], self.size
        star = atom.text in "∗*′"
        if atom.size > (1.05 if size < self.smallest or star else 0.93) * size or base.text in OPENING:
            return None
        if (base, atom.y < self.y) in self.scripts:
            return None
        if atom.left < base.middle - (0.3 * size if base.text in LARGE else 0) or atom.left > self.right + 0.4 * size:
            return None
        tall = base.axis is not None or base.built
        highest = min(self.y - (0.9 if atom.text == "′" else 0.7) * size, base.top - 0.1 * size if tall else self.y)
        lowest = max(self.y + 0.48 * size, base.bottom + 0.35 * size if tall else self.y)
        if not highest - (0.2 * size if atom.built else 0) < atom.y < lowest:
            return None
        return max(0, atom.left - self.right) + 0.3 * abs(atom.y - self.y)


def lines_of(atoms: Iterable[Atom], smallest: float = 0) -> list[Line]:
    """From top to bottom. What is smaller than `smallest` may have scripts of its own size."""
    lines: list[Line] = []
    scripts: list[Line] = []
    by_baseline: dict[float, Line] = {}
    atoms = sorted(atoms, key=attrgetter("left"))
    large = [atom for atom in atoms if atom.text in LARGE and atom.text not in "∫∮∬"]
    for atom in atoms:
        line = by_baseline.get(atom.y)
        if line and atom.size == line.size and not line.loose and _follows(atom, line):
            line.add(atom)
            continue
        scripts = [script for script in scripts if not script.ended and atom.left - script.right < script.size]
        near = [one for one in (*lines, *scripts) if abs(one.y - atom.y) < 2 * one.size + one.atoms[-1].height]
        line = _home(atom, near, any(_is_limit(atom, sign) for sign in large))
        if line is None:
            lines.append(line := Line(atom, smallest=smallest))
        elif not line.atoms[1:] and line.atoms[0] is atom:
            scripts.append(line)
        if line.parent is None and atom.axis is None:
            by_baseline[atom.y] = line
    return sorted(_with_strays(lines) if len(lines) > 1 else lines, key=attrgetter("y"))


def _follows(atom: Atom, line: Line) -> bool:
    return atom.left - line.right < (0.3 if len(line.atoms) < 6 else 1) * atom.size


def _is_limit(atom: Atom, sign: Atom) -> bool:
    """Whether an atom starts a limit that is wider than its sum, and so lies where a script could."""
    gap, size = max(atom.top - sign.bottom, sign.top - atom.bottom), sign.size
    return 0 < gap < 0.6 * size and -3 * size < atom.left - sign.left < 0.3 * size and sign.height > 1.1 * size


def _home(atom: Atom, near: list[Line], is_limit: bool) -> Line | None:
    """Add an atom to the line that it continues, or to a new script."""
    same = [line for line in near if line.continues_with(atom)]
    best = min(same, key=lambda line: abs(atom.y - line.y) + 0.05 * abs(atom.left - line.right), default=None)
    smaller = best is not None and atom.size < (0.9 if best.loose else 0.75) * best.size
    if best is None or atom.left - best.right > 0.35 * atom.size or smaller:
        bases = [
            (misfit, k)
            for k, line in enumerate(near)
            if line not in same and (smaller or not (best and _is_within(line, best)))
            if (misfit := line.misfit_as_script(atom)) is not None
            if not (is_limit and line.atoms[-1].axis is not None)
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


def _with_strays(lines: list[Line]) -> list[Line]:
    """Move into scripts what stands under or over a sum or `lim`, and what is raised or lowered before a letter."""
    for line in lines:
        small = [one for one in lines if one.size < 0.9 * line.size and abs(one.y - line.y) < 2.8 * line.size]
        for first, last in _operators(line) if small else ():
            for other in small:
                gap = last.top - other.y if other.y < line.y else other.y - 0.7 * other.size - last.bottom
                limit = other.run_at((first.left + last.right) / 2, line.size) if -0.35 < gap / line.size < 0.6 else []
                if limit and (last, other.y < line.y) not in line.scripts:
                    line.take(limit, other, last)
        for other in small:
            if -0.7 < (other.y - line.y) / line.size < 0.48:
                _put_before(other, line)
    return [line for line in lines if line.atoms]


def _put_before(small: Line, line: Line) -> None:
    for run in small.runs(0.5 * line.size):
        left, right = run[0].left, max(atom.right for atom in run)
        k = next((k for k, atom in enumerate(line.atoms) if atom.right > right), None)
        if k is None or not -0.2 < (line.atoms[k].left - right) / line.size < 0.75:
            continue
        before, after = line.atoms[k - 1], line.atoms[k]
        trails = k and left - before.right < 0.6 * line.size and (after.text in ".,;:)" or before.text.islower())
        if not (k and (trails or before.text == BLANK_BASE)):
            if k and line.atoms[k - 1].right > left + 1:
                continue
            base = replace(line.atoms[k], text=BLANK_BASE, left=left, right=left, built=True, accents="")
            line.atoms.insert(k, base)
            k += 1
        if (line.atoms[k - 1], small.y < line.y) not in line.scripts:
            line.take(run, small, line.atoms[k - 1])


def _operators(line: Line) -> Iterator[tuple[Atom, Atom]]:
    yield from ((atom, atom) for atom in line.atoms if atom.text in LARGE)
    for word in _TAKES_LIMIT.finditer("".join(atom.text[0] for atom in line.atoms)):
        first, last = line.atoms[word.start()], line.atoms[word.end() - 1]
        yield first, last
        if len(word[0]) > 3:  # the limit may be centred on either word
            yield line.atoms[word.start() + 3], last
            yield first, line.atoms[word.start() + 2]
