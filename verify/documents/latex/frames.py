"""The environments that gather blocks: theorems, proofs, tables and floats."""

import re
from dataclasses import dataclass, field, replace

from verify.documents.document import Block, Place, Proof, Spans, Table, Theorem

FLOATS = re.compile(r"(?:sideways|wrap|SC)?(table|figure)\*?")


@dataclass
class Frame:
    """An open environment."""

    name: str
    place: Place
    label: str = ""
    blocks: list[Block] = field(default_factory=list)
    rows: list[list[Spans]] = field(default_factory=list)  # a table has at least one
    caption: Spans = ()

    def closed(self) -> list[Block]:
        if self.rows:
            rows = tuple(tuple(row) for row in self.rows if any(row))
            return [*([Table(rows, self.label, self.caption, self.place)] if rows else []), *self.blocks]
        if FLOATS.fullmatch(self.name):
            label, caption = self.label, self.caption
            return [
                replace(one, label=label, caption=caption) if isinstance(one, Table) else one for one in self.blocks
            ]
        blocks = tuple(self.blocks)
        return [Theorem(self.label, blocks, self.place) if self.label else Proof(blocks, self.place)]
