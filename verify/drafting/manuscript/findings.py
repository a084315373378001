"""A drafted claim, and what the manuscript has said before it."""

from dataclasses import dataclass, field
from typing import Any

from verify.drafting.manuscript.document import Passage, Place
from verify.drafting.manuscript.models import DraftModel
from verify.drafting.manuscript.statements import Statement


@dataclass
class Finding:
    """A drafted claim. `fits` says whether it held at the probe; None if that cannot tell."""

    keys: dict[str, Any]
    model: DraftModel
    statement: Statement
    place: Place
    fits: bool | None
    doubts: list[str] = field(default_factory=list)
    unknown: list[str] = field(default_factory=list)
    guessed: list[str] = field(default_factory=list)
    used: set[Statement] = field(default_factory=set)
    names: set[str] = field(default_factory=set)  # all that it uses, through shorthand too
    notes: dict[str, Any] = field(default_factory=dict)  # what later statements should remember
    alternatives: list[dict[str, Any]] = field(default_factory=list)
    choice: str = ""  # what to confirm, if the alternatives disagree
    theorem: Passage | None = None  # whose wording it is


@dataclass
class Story:
    """What the manuscript has said so far."""

    bound: dict[str, Finding] = field(default_factory=dict)  # reproduction numbers, by loose name
    points: dict[tuple[DraftModel, str], str] = field(default_factory=dict)  # what E_0 or S^* stands for
    labels: dict[tuple[DraftModel, str], str] = field(default_factory=dict)  # those like E_0 that are no guess
    notes: dict[tuple[DraftModel, str], Any] = field(default_factory=dict)
