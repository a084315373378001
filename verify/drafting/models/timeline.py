"""Which system is the subject of the text, from place to place."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, replace

from verify.drafting.models import phrases
from verify.drafting.models.model import DraftModel
from verify.drafting.text.text import Text

RECENT = 4  # earlier models that a system may restate, or a claim be about
FOR_EVER = 1 << 60


@dataclass(frozen=True)
class Reign:
    """From where a model is the subject, and until where at most. Without a model, a system that was not read is."""

    start: int
    model: DraftModel | None
    end: int = FOR_EVER
    cause: str = ""


class Timeline:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.reigns: list[Reign] = []

    def add(self, reign: Reign) -> None:
        """A system within a proof is a tool of that proof."""
        proof = self.text.proof(reign.start) if self.reigns else None
        self.reigns.append(replace(reign, end=min(reign.end, proof.end)) if proof else reign)

    def following(self, offset: int) -> list[DraftModel]:
        i = bisect_right(self.reigns, offset, key=lambda one: one.start)
        return [one.model for one in self.reigns[i : i + 2] if one.model]

    def before(self, offset: int) -> list[Reign]:
        """The latest first."""
        i = bisect_right(self.reigns, offset, key=lambda one: one.start)
        return self.reigns[max(0, i - 3 * RECENT) : i][::-1]

    def recent(self, offset: int) -> list[DraftModel]:
        reigns = sorted(self.before(offset), key=lambda one: one.end <= offset)
        return list(dict.fromkeys(one.model for one in reigns if one.model))[:RECENT]

    @property
    def main(self) -> DraftModel:
        """The model that is the subject for longest."""
        lasting = [one for one in self.reigns if one.end == FOR_EVER]
        ends = [one.start for one in lasting[1:]] + [len(self.text.prose)]
        spans = [(end - one.start, one.model) for one, end in zip(lasting, ends, strict=False)]
        return max(
            dict.fromkeys(one.model for one in self.reigns[:40] if one.model),
            key=lambda model: sum(length for length, own in spans if own is model),
        )

    def return_to_full_model(self) -> None:
        """After its sub-models, a heading or a sentence may make the largest model the subject again."""
        for match in phrases.FULL.finditer(self.text.prose):
            offset = match.start()
            headed = "\n" not in self.text.before(offset, 200) or match[0][:4].lower() in ("back", "retu")
            i = bisect_left(self.reigns, offset, key=lambda one: one.start)
            if headed and (earlier := self.recent(offset)):
                self.reigns.insert(i, Reign(offset, max(earlier, key=lambda model: len(model.states))))

    def end_of_section(self, offset: int, recent: list[DraftModel]) -> int:
        """Of the section round a place that is headed as a special case, or else the largest since the last model."""
        sections = self.text.sections(offset)
        later_ones = [one for one in sections if one.start > recent[0].offset]
        own = next((one for one in later_ones if phrases.CASE.search(one.name)), next(iter(later_ones), None))
        if own is None:
            return sections[-1].end if self.text.headings else FOR_EVER
        i = bisect_left(self.text.headings, own.start, key=lambda one: one.start)
        later = zip(self.text.headings[i + 1 : i + 60], self.text.levels[i + 1 : i + 60], strict=True)
        return next((heading.start for heading, level in later if level <= self.text.levels[i]), FOR_EVER)
