"""The comments by which an author settles a doubt: `% epiverify: assume p < 1; infected E, I`."""

import re
from bisect import bisect_right
from dataclasses import dataclass
from pathlib import Path

from verify.documents.document import Place
from verify.drafting.text.text import Text
from verify.papers.files import InputError, suggestion

ON_MODELS = ("assume", "define", "infected", "disease-free")
ON_CLAIMS = ("model", "at", "given", "sure", "skip", "off", "on")
POINTS = ("disease-free", "endemic")
BARE = ("sure", "skip", "off", "on")


def error_at(file: str, place: Place, cause: str) -> InputError:
    return InputError(cause, str(Path(file).parent / place.source) if place.source else file, place.line)


@dataclass(frozen=True)
class Directive:
    word: str
    value: str
    place: Place
    offset: int
    file: str

    def error(self, cause: str) -> InputError:
        return error_at(self.file, self.place, f"in the comment `epiverify: {self.word}`, {cause}")


class Directives:
    def __init__(self, text: Text) -> None:
        self.all = [
            _directive(part, comment.place, offset, text.document.file)
            for offset, comment in text.comments
            for part in re.split(r"(?<!\\);", comment.text)
            if part.strip()
        ]
        self._switches = [one for one in self.all if one.word in ("off", "on")]
        self._reach = [_end_of(one.offset, text) for one in self.all]

    def on(self, offset: int, word: str) -> list[Directive]:
        """The comments with this word that hold for what stands at a place."""
        i = bisect_right(self.all, offset, key=lambda one: one.offset)
        return [self.all[k] for k in range(max(0, i - 20), i) if offset < self._reach[k] and self.all[k].word == word]

    def at(self, offset: int, word: str) -> list[str]:
        """The arguments of those comments."""
        return [one.value for one in self.on(offset, word)]

    def hides(self, offset: int) -> bool:
        i = bisect_right(self._switches, offset, key=lambda one: one.offset)
        return (i > 0 and self._switches[i - 1].word == "off") or bool(self.on(offset, "skip"))


def formula(text: str) -> str:
    """An author's formula in a comment, which may leave out the signs of products as LaTeX does."""
    return text.strip() if re.search(r"[A-Za-z]{3}|\*\w", text) and "\\" not in text else f"${text.strip()}$"


def _end_of(start: int, text: Text) -> int:
    """A comment holds for the theorem that follows, or up to the next display, or else for its paragraph."""
    ahead = text.prose[start : start + 2000]
    first = start + len(ahead) - len(ahead.lstrip(" \n•"))
    if (theorem := text.theorem(first)) and theorem.start >= start:
        return theorem.end
    last = first + len(text.prose[first : first + 2000].partition("\n\n")[0])
    shown = [one for one in text.statements_in(start, last + 1) if one.display]
    return max((one.offset + 1 for one in shown if one.block == shown[0].block), default=last)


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
