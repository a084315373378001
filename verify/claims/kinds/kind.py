"""What a kind of claim must provide."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from verify.claims.context import Context, Statement
from verify.claims.results import Result
from verify.dynamics.analysis import Link
from verify.notation.tree import Node


@dataclass(frozen=True)
class Kind:
    statement: Callable[[Context], Statement] | None = None  # its obligations, if that is all there is to it
    judge: Callable[[Context], Result] | None = None  # otherwise, its own way to a verdict
    right_forms: Callable[[Context], Iterable[Node]] = lambda context: ()  # candidates, the best first
    links: Callable[[Context], Mapping[Link, Any]] = lambda context: {}  # what someone takes from it who believes it
    rests_on: tuple[str, ...] = ()  # the links from which it can be computed
    words: tuple[str, ...] = ()  # what `printed` may be, if it is no formula
