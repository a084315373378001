"""A model as it stands in the draft: its table in the paper file, and what the reader is unsure of."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from verify.documents.document import Place
from verify.drafting.text.statements import Statement
from verify.dynamics.model import Model
from verify.papers.paper import Definition


class Misprint(NamedTuple):
    """An equation that is evidently misprinted. The model's table holds the mended one."""

    statement: Statement
    state: str
    printed: str  # its right side, as LaTeX between dollars
    words: str  # what is wrong with it
    certain: bool


@dataclass(eq=False)
class DraftModel:
    name: str  # its key in the paper file
    where: str
    offset: int
    place: Place
    table: dict[str, Any]  # its keys in the paper file
    model: Model
    definitions: Mapping[str, Definition]
    parent: "DraftModel | None" = None
    printed: bool = True  # False for a variant that the text only implies
    doubts: list[str] = field(default_factory=list)  # for every claim
    origin_doubts: list[str] = field(default_factory=list)  # for claims that need the disease-free point
    misread: str = ""  # a doubt about the characters of its equations
    unknown: frozenset[str] = frozenset()  # the states whose equations are stand-ins
    used: set[Statement] = field(default_factory=set)  # its equations and shorthand, which are no claims
    misprints: list[Misprint] = field(default_factory=list)
    fixed: dict[str, str] = field(default_factory=dict)  # the parameters that a special case sets
    variants: dict[Any, "DraftModel | None"] = field(default_factory=dict, repr=False)  # those asked for so far
