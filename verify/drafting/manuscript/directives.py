"""The comments by which an author settles a doubt: `% epiverify: assume p < 1; infected E, I`."""

import re
from bisect import bisect_left
from dataclasses import dataclass
from pathlib import Path

from verify.drafting.manuscript.document import Document, Place
from verify.papers.files import InputError, suggestion

ON_MODELS = ("assume", "define", "infected", "disease-free")
ON_CLAIMS = ("model", "at", "given", "sure", "skip", "off", "on")
POINTS = ("disease-free", "endemic")
BARE = ("sure", "skip", "off", "on")


@dataclass(frozen=True)
class Directive:
    word: str
    value: str
    place: Place
    offset: int
    file: str

    def error(self, cause: str) -> InputError:
        file = str(Path(self.file).parent / self.place.source) if self.place.source else self.file
        return InputError(f"in the comment `epiverify: {self.word}`, {cause}", file, self.place.line)


class Directives:
    def __init__(self, document: Document) -> None:
        self.document = document
        self.all = [
            _directive(part, comment.place, comment.offset, document.file)
            for comment in document.comments
            for part in re.split(r"(?<!\\);", comment.text)
            if part.strip()
        ]
        self.definitions = [one for one in self.all if one.word == "define"]
        self._switches = [one for one in self.all if one.word in ("off", "on")]
        self._reach = [self._end_of(one) for one in self.all]

    def _end_of(self, directive: Directive) -> int:
        """A comment holds for the theorem that follows, or up to the next display, or else for its paragraph."""
        document, start = self.document, directive.offset
        text = document.prose[start : start + 2000]
        first = start + len(text) - len(text.lstrip(" \n•"))
        stated = re.match(
            r"[*_]*(Theorem|Lemma|Proposition|Corollary)[^\n]{0,12}?[.:(*](?!\d)", document.prose[first : first + 40]
        )
        if theorem := document.theorem(first + (stated.end() if stated else 0)):
            return theorem.end
        end = re.search(r"\n[ \t]*\n(?![\s.]*⟦)|$", document.prose[first : first + 2000])
        last = first + (end.start() if end else 0)
        return next((f.offset + 1 for f in document.formulas_in(start, last + 1) if f.display), last)

    def on(self, offset: int) -> list[Directive]:
        """Those that hold for what stands at a place."""
        i = bisect_left(self.all, offset + 1, key=lambda one: one.offset)
        return [
            self.all[k] for k in range(max(0, i - 20), i) if offset < self._reach[k] and self.all[k].word in ON_CLAIMS
        ]

    def says(self, word: str, offset: int) -> bool:
        return any(one.word == word for one in self.on(offset))

    def hides(self, offset: int) -> bool:
        i = bisect_left(self._switches, offset + 1, key=lambda one: one.offset)
        return (i > 0 and self._switches[i - 1].word == "off") or self.says("skip", offset)


def _directive(text: str, place: Place, offset: int, file: str) -> Directive:
    word, value = re.fullmatch(r"\s*([\w-]*)\s*[=:]?(.*)", text, re.DOTALL).groups()  # type: ignore[union-attr]
    directive = Directive(word.lower(), " ".join(value.replace("$", "").split()), place, offset, file)
    if directive.word not in ON_MODELS + ON_CLAIMS:
        raise directive.error(f"the word {word!r} is unknown{suggestion(word, ON_MODELS + ON_CLAIMS)}")
    if bool(directive.value) == (directive.word in BARE):
        raise directive.error("nothing may follow the word" if directive.value else "something must follow the word")
    if directive.word == "at" and directive.value not in POINTS:
        raise directive.error(f"the point {directive.value!r} is unknown{suggestion(directive.value, POINTS)}")
    if directive.word in ("define", "disease-free") and "=" not in directive.value:
        raise directive.error("write name = formula")
    return directive
