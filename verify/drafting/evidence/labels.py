"""Which equilibrium the words and the labels round a place point to."""

import re
from bisect import bisect_left
from typing import NamedTuple

from verify.drafting.evidence.phrases import POINTS
from verify.drafting.evidence.sample import FREE, INFECTED, Point
from verify.drafting.text.statements import Statement, name_of
from verify.drafting.text.text import MARK, Text
from verify.notation.names import Name, loose

OTHER = Point("another")  # such as the trivial equilibrium, or that of one strain
BY_WORDS = {"free": FREE, "endemic": INFECTED, "other": OTHER}
NAMING = re.compile(r"(?:[\s,:(]|\b(?!and|if|when|for|at|has|with|where|then|exists)[A-Za-z-]+\b|\([\w.]+\)|\)){0,24}")
REACH = 2500  # characters of prose


class Cue(NamedTuple):
    point: Point | None = None
    explicit: bool = False  # from the statement itself or its own sentence


def label_of(tex: str) -> str | None:
    """The label that a side such as `E_0` or `P^*(S^*, I^*)` starts with."""
    name = name_of(tex) or name_of(re.split(r"(?<![\^{])\(", tex)[0], True)
    return loose(name) if name else None


class Labels:
    def __init__(self, text: Text) -> None:
        self.text = text
        self._said: dict[str, list[tuple[int, Point]]] = {}
        for match in POINTS.finditer(text.prose):
            between = NAMING.match(text.prose, match.end())
            mark = MARK.match(text.prose, between.end()) if between and len(between[0]) < 90 else None
            paired = "respectively" in text.tail(match.start()) or (between and POINTS.search(between[0]))
            if mark and not paired and not re.search(r"stable|number", between[0] if between else ""):
                statement = text.statements[int(mark[1])]
                if set(statement.relations) <= {"=", "in"} and not _is_number(label_of(statement.sides[0]) or "R0"):
                    self.note(statement.sides[0], statement.offset, BY_WORDS[str(match.lastgroup)])

    def note(self, tex: str, offset: int, point: Point) -> None:
        if label := label_of(tex):
            said = [one for one in self._said.get(label, []) if one[0] != offset]
            self._said[label] = sorted([*said, (offset, point)], key=lambda one: one[0])

    def point(self, tex: str, offset: int) -> Point | None:
        """What a label was last said to be; before that, what it is first said to be."""
        said = self._said.get(label_of(tex) or "", [])
        return said[max(0, bisect_left(said, offset + 1, key=lambda one: one[0]) - 1)][1] if said else None

    def by_look(self, tex: str) -> Point | None:
        """What a label usually means."""
        name = Name.of(name_of(tex) or name_of(tex.partition("(")[0]) or "")
        if name.base.removeprefix("cal") in ("", "R"):
            return None
        if {name.subscript, name.label} & {"0", "o", "f", "DFE", "dfe"} or "circ" in name.marks:
            return FREE
        return INFECTED if name.marks or {name.subscript, name.label} & {"1", "e", "E", "EE", "ast"} else None

    def mentions(self, start: int, end: int) -> list[tuple[int, Point]]:
        """The points that a stretch of prose names, in order."""
        found = [(m.start(), BY_WORDS[str(m.lastgroup)]) for m in POINTS.finditer(self.text.prose, start, end)]
        for one in self.text.statements_in(start, end):
            named = len(one.sides) == 1 or one.sides[-1].startswith("(")
            point = (self.point(one.sides[0], one.offset) if named else None) or self.argument(one)
            found += [(one.offset, point)] if point and not self.text.floating(one.offset) else []
        return sorted(found, key=lambda one: one[0])

    def argument(self, statement: Statement) -> Point | None:
        """The point in a left side such as J(E_0) or J_{E^*}."""
        for inner in re.findall(r"\(([^(),]+)\)|_\s*\{((?:[^{}]|\{[^{}]*\})+)\}", statement.sides[0][:80]):
            tex = "".join(inner)
            if point := self.point(tex, statement.offset) or (
                (named := POINTS.search(tex)) and BY_WORDS[str(named.lastgroup)]
            ):
                return point
        return None

    def cue(self, statement: Statement) -> Cue:
        text, offset = self.text, statement.offset
        if point := self.argument(statement):
            return Cue(point, True)
        found = self.mentions(max(text.section(offset).start, offset - REACH), offset)
        if found:
            return Cue(found[-1][1], found[-1][0] >= offset - len(text.sentence(offset)))
        headed = [m for section in text.sections(offset) for m in POINTS.finditer(section.name)]
        return Cue(BY_WORDS[str(headed[-1].lastgroup)]) if headed else Cue()


def _is_number(label: str) -> bool:
    return label.startswith("R") and "_star" not in label
