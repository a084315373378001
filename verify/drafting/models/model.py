"""A model as it stands in the draft: its table in the paper file, and what the reader is unsure of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from verify.documents.document import Place
from verify.drafting.models.sketch import Misprint as Misprint
from verify.drafting.models.sketch import NoModelError, Sketch
from verify.drafting.text.statements import Statement
from verify.dynamics.model import Model
from verify.papers.families import SIZES, without_families
from verify.papers.files import InputError
from verify.papers.models import build_model
from verify.papers.paper import Definition
from verify.papers.schema import FORMAT, PaperFile
from verify.papers.toml import Source


@dataclass(eq=False)
class DraftModel:
    name: str  # its key in the paper file
    where: str
    offset: int
    place: Place
    table: dict[str, Any]  # its keys in the paper file
    model: Model
    definitions: Mapping[str, Definition]
    sketch: Sketch = field(repr=False)  # what its variants are made from
    parent: "DraftModel | None" = field(default=None, repr=False)
    printed: bool = True  # False for a variant that the text only implies
    doubts: list[str] = field(default_factory=list)  # for every claim
    origin_doubts: list[str] = field(default_factory=list)  # for claims that need the disease-free point
    misread: str = ""  # a doubt about the characters of its equations
    unknown: frozenset[str] = frozenset()  # the states whose equations are stand-ins
    used: set[Statement] = field(default_factory=set)  # its equations and shorthand, which are no claims
    misprints: list[Misprint] = field(default_factory=list)
    excuse: str = ""  # why it is not the model that the text describes, though it may explain a formula
    fixed: dict[str, str] = field(default_factory=dict)  # the parameters that a special case sets
    totals: dict[tuple[str, ...], str] = field(default_factory=dict)  # the constant ones, with their levels
    variants: dict[Any, "DraftModel | None"] = field(default_factory=dict, repr=False)  # those asked for so far

    @property
    def states(self) -> list[str]:
        return [x.name for x in self.model.states]


def loaded(name: str, table: Mapping[str, Any]) -> tuple[Model, Mapping[str, Definition]]:
    """A table as the checker will see it."""
    source = Source("", "")
    data = PaperFile.model_validate({"format": FORMAT, "paper": {"title": ""}, "models": {name: dict(table)}})
    try:
        model, _, definitions = build_model(source, without_families(source, data, SIZES[0])[0], name)
    except InputError as error:
        cause = error.cause.partition("\n")[0].removeprefix(f"models.{name}").lstrip(".: ")
        raise NoModelError(f"the model cannot be used: {cause}") from None
    return model, definitions
