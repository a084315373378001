"""Displays with the numbers that LaTeX prints beside their rows."""

from collections.abc import Callable
from dataclasses import replace
from itertools import groupby

from verify.documents.document import Display, Formula, Place
from verify.documents.latex.counters import Counters, styled
from verify.documents.rows import Row, display_of

BY_ROW = ("align", "alignat", "flalign", "gather", "eqnarray", "IEEEeqnarray", "numcases", "subnumcases")
WHOLE = ("equation", "multline", "dmath")


class Equations:
    def __init__(self, counters: Counters, labels: dict[str, tuple[str, str]]) -> None:
        self.counters, self.labels = counters, labels
        self.parent = ""  # the number of the open subequations
        self.keys: list[str] = []
        self.letter = 0

    def begin_group(self) -> None:
        self.parent, self.keys, self.letter = self.counters.step("equation"), [], 0

    def end_group(self) -> None:
        self.parent, self.keys = "", []

    def _next(self) -> str:
        self.letter += 1
        return self.parent + styled(self.letter, "alph") if self.parent else self.counters.step("equation")

    def display(self, rows: list[Row], environment: str, place: Callable[[int], Place]) -> Display:
        groups = [list(group) for _, group in groupby(rows, lambda row: row.outer if environment in BY_ROW else 0)]
        waiting: list[str] = []  # a label in a row without a number names the next number
        for group in groups if environment in BY_ROW + WHOLE else ():
            waiting += [key for row in group for key in row.keys]
            if not any(row.tag for row in group) and all(row.numbered for row in group):
                group[-1].tag = self._next()
            if tags := [row.tag for row in group if row.tag]:
                self.labels.update(dict.fromkeys(waiting, ("Equation", tags[0])))
                waiting = []
        if len(groups) == 1:
            display = display_of(rows, place)
            self.labels.update({key: ("Equation", row.tag) for row in rows for key in row.keys if row.tag})
        else:
            display = Display(tuple(formula for group in groups for formula in _numbered(group, place)))
            if len(display.rows) > 1 and len({row.label for row in display.rows} - {""}) == 1:
                label = next(row.label for row in display.rows if row.label)
                display = replace(display, label=label, keys=tuple(key for row in rows for key in row.keys))
        return replace(display, label=self.parent or display.label, keys=(*display.keys, *self.keys))


def _numbered(group: list[Row], place: Callable[[int], Place]) -> list[Formula]:
    tag, keys = next((row.tag for row in group if row.tag), ""), tuple(key for row in group for key in row.keys)
    return [Formula(row.tex, place(row.line), row.tag or tag, keys) for row in group if row.tex]
