"""The keys and types of a paper file, format 1. docs/format.md says what they mean."""

from decimal import Decimal
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

FORMAT = 1

Kind = Literal[
    "r0", "next-generation", "equilibrium", "jacobian", "charpoly", "eigenvalues", "polynomial", "derivative",
    "formula", "relation", "value", "existence", "stability", "invariant", "bifurcation", "dulac",
]  # fmt: skip
Operator = Literal["Caputo", "Caputo-Fabrizio", "Atangana-Baleanu", "Riemann-Liouville", "conformable", "other"]
THEOREM_KINDS = ("existence", "stability", "invariant", "bifurcation")


def _number_as_text(value: Any) -> Any:
    return str(value) if isinstance(value, int | Decimal | float) and not isinstance(value, bool) else value


def _one_as_list(value: Any) -> Any:
    return [value] if isinstance(value, str) else value


def _formulas_as_text(value: Any) -> Any:
    if not isinstance(value, list):
        return _number_as_text(value)
    return [_number_as_text(item) for item in value]


Text = Annotated[str, BeforeValidator(_number_as_text, str | float)]
Texts = Annotated[list[Text], BeforeValidator(_one_as_list, list[str | float] | str)]
OneOrMany = Annotated[str | list[str], BeforeValidator(_formulas_as_text, str | float | list[str | float])]


class Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, strict=True, defer_build=True)


class Citation(Table):
    title: Text
    authors: Texts = []
    year: int | str | None = None
    venue: str | None = None
    doi: str | None = None
    note: str | None = None
    converted: bool = False
    read_from: str | None = None


class ModelTable(Table):
    parameters: Texts = []
    infected: Texts = []
    equations: dict[str, Text] = {}
    assume: Texts = []
    may_be_zero: Texts = []
    new_infections: dict[str, Text] | None = None
    disease_free: dict[str, Text] = {}
    equilibria: dict[str, Texts] = {}
    define: dict[str, Text] = {}
    extends: str | None = None
    without: Texts = []
    where: Text | None = None
    order: Annotated[Texts, BeforeValidator(_number_as_text)] = []
    operator: Operator = "Caputo"
    controls: Texts = []
    cost: Text | None = None
    adjoints: dict[str, str] = {}
    noise: list[dict[str, Text]] = []
    indices: dict[str, str] = {}
    functions: Texts = []


class Hint(Table):
    lyapunov: Text | None = None
    point: dict[str, Text] = {}


class Claim(Table):
    id: Text
    kind: Kind
    printed: OneOrMany
    where: Text | None = None
    model: str | None = None
    at: str | None = None
    of: OneOrMany | None = None
    order: Texts | None = None
    columns: Texts | None = None
    variable: str = "lambda"
    power: Annotated[int, Field(ge=0)] | None = None
    apart: Texts = []
    scale: Text | None = None
    compare: Literal["=", "<=", "<", ">=", ">"] = "="
    given: Texts = []
    iff: Texts = []
    scenario: str | None = None
    define: dict[str, Text] = {}
    variables: Texts = []
    defines: str | None = None
    hint: Hint | None = None
    label: str | None = None
    statement: str | None = None
    theorem: bool | None = None
    step_of: str | None = None
    damage: str | None = None
    reading: str | None = None
    note: str | None = None
    source: str | None = None
    line: int | None = None
    page: int | None = None
    box: Annotated[list[Annotated[float, Field(strict=False)]], Field(min_length=4, max_length=4)] | None = None
    element: str | None = None
    doubt: str | None = None
    guess: str | None = None
    alternatives: list[dict[str, Any]] = []

    @property
    def is_theorem(self) -> bool:
        return self.kind in THEOREM_KINDS and self.step_of is None if self.theorem is None else self.theorem

    @property
    def formulas(self) -> list[str]:
        """What is printed, as a list."""
        return [self.printed] if isinstance(self.printed, str) else self.printed

    def readings(self) -> list["Claim"]:
        """This claim under each of its `alternatives`."""
        own = self.model_dump(exclude_unset=True, exclude={"alternatives"})
        return [Claim.model_validate(own | other) for other in self.alternatives]


class Unchecked(Table):
    where: Text
    statement: str
    reason: str
    line: int | None = None
    page: int | None = None


class Damage(Table):
    where: Text
    note: str


class Example(Table):
    where: Text
    scenario: str
    initial: dict[str, Text]
    model: str | None = None
    until: Text | None = None


class PaperFile(Table):
    format: Literal[1]
    paper: Citation
    define: dict[str, Text] = {}
    models: dict[str, ModelTable]
    scenarios: dict[str, dict[str, Text]] = {}
    claims: list[Claim] = []
    unchecked: list[Unchecked] = []
    damage: list[Damage] = []
    examples: list[Example] = []
