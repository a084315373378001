"""A validated paper: its file's contents, and its models as SymPy."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from sympy import Expr, Symbol

from verify.dynamics.model import Model
from verify.notation.parser import parse_name
from verify.notation.tree import Node
from verify.papers.schema import Claim, PaperFile


@dataclass(frozen=True)
class Definition:
    text: str
    arguments: tuple[str, ...] = ()


@dataclass(frozen=True)
class Paper:
    file: str
    data: PaperFile
    models: Mapping[str, Model]
    equations: Mapping[str, Mapping[str, Node]]  # by model and state, as printed
    definitions: Mapping[str, Mapping[str, Definition]]  # the shorthand that each model sees
    scenarios: Mapping[str, Mapping[str, Expr]]
    lines: tuple[int | None, ...]  # of each claim's printed formula in `file`
    drafted: bool = False  # from a manuscript or SBML
    larger: "Paper | None" = None  # for a general number of groups, this paper has 2 of them and that one 3

    @property
    def title(self) -> str:
        return self.data.paper.title

    @property
    def claims(self) -> list[Claim]:
        return self.data.claims

    @cached_property
    def variables(self) -> frozenset[str]:
        """The names that some claim lets range over the reals. A bound name can carry one into another claim."""
        return frozenset(
            parse_name(name)
            for claim in self.claims
            for name in (*claim.variables, *[claim.variable] * self.has_variable(claim))
        ) | {adjoint.name for model in self.models.values() for _, adjoint in model.extras.adjoints}

    def has_variable(self, claim: Claim) -> bool:
        """Whether the claim's formulas may hold an eigenvalue, as a Jacobian with delays does."""
        return claim.kind == "charpoly" or (claim.kind == "jacobian" and bool(self.model_of(claim).extras.lags))

    def model_of(self, claim: Claim) -> Model:
        return self.models[claim.model or next(iter(self.models))]

    def values(self, scenario: str | None, model: Model) -> dict[Symbol, Expr]:
        """What a scenario says of a model's parameters."""
        given = self.scenarios[scenario] if scenario else {}
        return {x: given[x.name] for x in model.parameters if x.name in given}
