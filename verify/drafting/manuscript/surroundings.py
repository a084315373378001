"""A statement under one model, and what the words round it say of the point that it is about."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from verify.drafting.manuscript.catalogue import Catalogue
from verify.drafting.manuscript.document import MARK
from verify.drafting.manuscript.findings import Story
from verify.drafting.manuscript.models import DraftModel
from verify.drafting.manuscript.statements import Statement, name_of
from verify.drafting.manuscript.symbols import ELSEWHERE, point_in, point_introduced, point_key, undecorated
from verify.dynamics.model import DISEASE_FREE, ENDEMIC


@dataclass
class Surroundings:
    catalogue: Catalogue
    story: Story
    model: DraftModel
    statement: Statement

    def __post_init__(self) -> None:
        self.glossary, self.directives = self.catalogue.glossary, self.catalogue.directives
        self.document = self.catalogue.document

    @cached_property
    def lead(self) -> str:
        return self._with_points(f"{self.document.lead(self.statement.offset)} {self.statement.words}")

    def _with_points(self, words: str) -> str:
        """The words, with a label such as E_0 replaced by what it stands for."""

        def named(mark: re.Match[str]) -> str:
            at = self.story.points.get((self.model.family, point_key(self.document.formulas[int(mark[1])].tex)))
            return mark[0] if at in (None, ELSEWHERE) else str(at)

        return MARK.sub(named, words)

    def labelled_point(self, label: str) -> str | None:
        """The point that a label such as J(E_0) shows."""
        key = point_key(label)[1:]
        for size in range(min(len(key), 24), 1, -1):
            for start in range(len(key) - size + 1):
                whole = not re.match(r"[*^_\d]", key[start + size :])
                if whole and (at := self.story.points.get((self.model.family, "$" + key[start : start + size]))):
                    return at
        return ENDEMIC if re.search(r"\*|EE", key) else DISEASE_FREE if re.search(r"[_^]0|DFE", key) else None

    def note_label(self) -> None:
        """Remember a label such as E_0, if the words just before it say which equilibrium it is."""
        label, *rest = self.statement.sides
        label = label.partition("(")[0].strip()
        if name_of(label, True) and all("," in side for side in rest[:1]):
            words = f"{self.document.lead(self.statement.offset)} {self.statement.words}"
            if (at := point_introduced(words)) and "respectively" not in self.document.sentence(self.statement.offset):
                self.story.labels[self.model.family, point_key(label)] = at

    @cached_property
    def is_elsewhere(self) -> bool:
        """Whether the equilibrium that was named last is one that no claim can name."""
        offset, points = self.statement.offset, self.story.points
        if own := self.labelled_point(self.statement.sides[0]) if "J" in self.statement.sides[0][:30] else None:
            return own == ELSEWHERE
        before = self.document.before(offset)
        marks = [
            m
            for m in MARK.finditer(before)
            if points.get((self.model.family, point_key(self.document.formulas[int(m[1])].tex))) == ELSEWHERE
        ]
        return bool(marks) and point_in(self._with_points(before[marks[-1].end() :])) is None

    def coordinate(self, name: str) -> tuple[str, str | None] | None:
        """A numbered name such as S_2 is a coordinate only once it has stood in an equilibrium's tuple."""
        return undecorated(name, self.model.vocabulary, (self.model.family, name) in self.story.points)

    @cached_property
    def worded_point(self) -> str | None:
        """The point that an author's comment gives, or else the text since the last heading."""
        offset = self.statement.offset
        said = [one.value for one in self.directives.on(offset) if one.word == "at"]
        words = self._with_points(f"{self.document.before(offset)} {self.statement.words}")
        return said[0] if said else point_in(words) or point_in(self.document.section(offset).name)

    def recall(self, key: str) -> Any:
        return self.story.notes.get((self.model.family, key))

    def says(self, pattern: str) -> bool:
        """Whether the sentence up to the statement has these words."""
        return bool(re.search(pattern, MARK.sub("_", self.lead), re.IGNORECASE))
