"""The Python interface. Its classes are views of the engine's, so that these can change and those stay."""

import os
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal, TypeAlias, TypeVar, get_args

import sympy
from sympy import Basic, Expr, Symbol

from verify.algebra.conditions import to_sympy
from verify.claims import results
from verify.claims.deriving import SECTIONS, Section, sections_of
from verify.claims.deriving.numbers import numbers
from verify.claims.serialising import report_json
from verify.errata import documents
from verify.errata.derivation import render_derivation
from verify.notation.writing import Value, latex
from verify.papers import paper
from verify.papers.files import InputError as InputError
from verify.papers.files import suggestion
from verify.papers.loading import read_paper
from verify.papers.symbolic import Writer, rates_of
from verify.running import sources
from verify.running.limits import DEFAULT
from verify.running.limits import Limits as Limits
from verify.running.supervising import alone, cores, in_process
from verify.running.tally import Tally
from verify.running.task import Task
from verify.running.tasks import Call, Check, Derive, Selection

T = TypeVar("T", bound=Task)
Format = Literal["markdown", "latex", "html", "pdf", "pytest"]
Formula: TypeAlias = str | Expr
Name: TypeAlias = str | Expr


class Model:
    """A compartment model. Its symbols are plain `Symbol(name)`, with no SymPy assumptions, or the caller's own."""

    def __init__(self, source: paper.Paper, name: str, own: Mapping[Symbol, Expr] | None = None) -> None:
        self._paper, self._model, self._own = source, source.models[name], dict(own or {})
        self.name = name
        self.equations: dict[Symbol, Expr] = {self._given(x): self._given(f) for x, f in self._model.rate.items()}
        self.parameters: tuple[Symbol, ...] = tuple(map(self._given, self._model.parameters))
        self.infected: tuple[Symbol, ...] = tuple(map(self._given, self._model.infected))

    def _given(self, value: Value) -> Basic:
        return _sympy(value).xreplace(self._own) if self._own else _sympy(value)

    def __repr__(self) -> str:
        return f"<Model {self.name!r} in {', '.join(map(str, self.equations))}>"

    def _repr_latex_(self) -> str:
        rows = (rf"\frac{{d{{{latex(state)}}}}}{{dt}} &= {latex(rate)}" for state, rate in self._model.rate.items())
        return r"$$\begin{aligned}" + r" \\ ".join(rows) + r"\end{aligned}$$"


class Paper:
    """A paper's models, by name, and the ids of its claims."""

    def __init__(self, source: paper.Paper) -> None:
        self._paper = source
        self.title = source.title
        self.models = {name: Model(source, name) for name in source.models}
        self.claims = tuple(claim.id for claim in source.claims)

    def __repr__(self) -> str:
        return f"<Paper {self.title!r} with {len(self.claims)} claims>"


@dataclass(frozen=True)
class Query:
    """A likely error: under this `reading`, which is not certain, the claim is wrong as the other fields say."""

    reading: str
    derived: Basic | None
    witness: dict[Symbol, Expr] | None
    values: tuple[Expr, Expr] | None
    repair: str | list[str] | None


@dataclass(frozen=True)
class Result:
    """The verdict on one claim. The fields are those of the JSON, with `derived` and `witness` in SymPy."""

    id: str
    kind: str
    verdict: str
    reason: str | None
    derived: Basic | None
    witness: dict[Symbol, Expr] | None
    entries: list[tuple[int, int]]
    repair: str | list[str] | None
    follows_from: list[str]
    vacuous: bool = False
    where: str | None = None
    at: str | None = None
    page: int | None = None
    element: str | None = None
    query: Query | None = None


class Report:
    """The results of a paper in its order; `report[id]` is one of them."""

    def __init__(self, source: results.Report) -> None:
        self._report = source
        self.results = tuple(map(_result, source.results))
        self.findings = tuple(one for one in self.results if results.Verdict(one.verdict).is_finding)
        self._by_id = {one.id: one for one in self.results}
        self.queries = tuple(self._by_id[one.id] for one in source.queries)

    def __getitem__(self, id: str) -> Result:
        return self._by_id[id]

    def to_json(self) -> dict[str, Any]:
        """This paper's entry in the output of `epiverify check --format json`."""
        return report_json(self._report)

    def __repr__(self) -> str:
        return f"<Report on {self._report.paper.title!r}: {Tally.of(self._report)}>"


@dataclass(frozen=True)
class Derivation:
    """What follows from a model. Each table has the name of a section as its key."""

    values: dict[str, dict[str, Basic]]
    relations: dict[str, list[Basic]]
    remarks: dict[str, list[str]]
    _source: tuple[Any, ...] = field(repr=False, compare=False)
    unproved: list[str] = field(default_factory=list)
    numbers: dict[str, dict[str, float]] = field(default_factory=dict)

    @property
    def r0(self) -> Expr | None:
        """The basic reproduction number; if there is none, `remarks["r0"]` says why."""
        return self.values.get("r0", {}).get("R_0")

    def render(self, format: Literal["text", "markdown", "latex"] = "text") -> str:
        """The output of `epiverify derive`."""
        _check_among([format], ("text", "markdown", "latex"), "format")
        source, model, sections = self._source
        return render_derivation(source, model, sections, format)

    def _repr_markdown_(self) -> str:
        """Jupyter knows dollar signs, and not GitHub's marks for mathematics."""
        text = re.sub(r"(?ms)^```math\n(.*?)\n```$", r"$$\1$$", self.render("markdown"))
        return text.replace("$`", "$").replace("`$", "$")


def load(path: str | os.PathLike[str], *, limits: Limits | None = DEFAULT) -> Paper:
    """Reads a paper file, a document or an SBML model."""
    return Paper(_call(sources.load, (Path(path),), limits, os.fspath(path)))


def loads(text: str, *, limits: Limits | None = DEFAULT) -> Paper:
    """Reads the text of a paper file."""
    return Paper(_call(read_paper, (text, "paper.toml"), limits))


def extract(path: str | os.PathLike[str], *, limits: Limits | None = DEFAULT) -> str:
    """The text of the paper file that a document or an SBML model suggests."""
    text: str = _call(sources.draft, (Path(path),), limits, os.fspath(path))
    return text


def build_model(
    equations: Mapping[Name, Formula] | Iterable[Basic],
    *,
    parameters: Iterable[Name],
    infected: Iterable[Name],
    limits: Limits | None = DEFAULT,
    own_symbols: bool | None = None,
    **keys: Iterable[Formula] | Mapping[Name, Formula],
) -> Model:
    """A model from text or SymPy expressions. `keys` are the other keys of a model in a paper file.

    With `own_symbols`, results are in the symbols given here. That is the default if the states are functions, as S(t).
    """
    rates = rates_of(equations)
    writer = Writer(rates)
    table = writer.toml({"equations": rates, "parameters": parameters, "infected": infected, **keys})
    if own_symbols is None:
        own_symbols = not all(x.is_Symbol for x in writer.own.values())
    try:
        read = loads(f'format = 1\npaper.title = "Model"\nmodels.model = {table}', limits=limits)
        return Model(read._paper, "model", writer.own if own_symbols else None)
    except InputError as error:
        raise InputError(error.cause.removeprefix("models.model").lstrip(".: ")) from None


def derive(
    model: Model | Paper, sections: Iterable[str] | None = None, *, limits: Limits | None = DEFAULT
) -> Derivation:
    """What follows from a model, or from a paper's first. A section that meets a limit has only a remark."""
    chosen = next(iter(model.models.values())) if isinstance(model, Paper) else model
    keys = sections_of(chosen._model) if sections is None else _check_among(sections, SECTIONS, "section")
    found: list[Section] = _run(Derive(chosen._model, keys), limits).done
    return Derivation(
        {one.key: {line.label: chosen._given(line.value) for line in one.lines if line.label} for one in found},
        {one.key: [chosen._given(line.value) for line in one.lines if not line.label] for one in found},
        {one.key: list(one.remarks) for one in found},
        (chosen._paper, chosen._model, found),
        [statement for one in found for statement in one.unproved],
        {
            name: {line.label: float(_sympy(line.value)) for line in one.lines}
            for name, one in numbers(chosen._paper, chosen._model, found).items()
        },
    )


def check(
    paper: Paper | str | os.PathLike[str], ids: Iterable[str] | None = None, *, limits: Limits | None = DEFAULT
) -> Report:
    """Judges a paper's claims, or those with these ids. A claim that meets a limit is undecided."""
    read = paper if isinstance(paper, Paper) else load(paper, limits=limits)
    chosen = None if ids is None else _check_among(ids, read.claims, "id")
    if chosen == ():
        return Report(results.Report(read._paper, ()))
    return Report(_run(Check(read._paper, Selection(chosen or ()), rationed=limits is DEFAULT), limits).report)


def render(
    reports: Report | Iterable[Report], format: Format = "markdown", *, limits: Limits | None = DEFAULT
) -> dict[str, bytes]:
    """The errata, their figures and their index, by relative path."""
    _check_among([format], get_args(Format), "format")
    sources = [one._report for one in ([reports] if isinstance(reports, Report) else reports)]
    files: dict[str, bytes] = _run(Call(documents.render, (sources, format), failure="cannot be written"), limits).value
    return files


def _run(task: T, limits: Limits | None) -> T:
    task.limits = limits or DEFAULT
    return task if task.finished else alone(task, helped=cores() > 1) if limits else in_process(task)


def _call(function: Callable[..., Any], arguments: tuple[Any, ...], limits: Limits | None, file: str = "") -> Any:
    return _run(Call(function, arguments, file), limits).value


def _check_among(words: Iterable[str], valid: Sequence[str], what: str) -> tuple[str, ...]:
    chosen = (words,) if isinstance(words, str) else tuple(words)
    for word in chosen:
        if word not in valid:
            raise InputError(f"unknown {what} {word!r}{suggestion(word, valid)}")
    return chosen


def _sympy(value: Value) -> Basic:
    if isinstance(value, tuple):
        return sympy.ImmutableMatrix(value)
    return value if isinstance(value, Expr) else to_sympy(value)


def _result(result: results.Result) -> Result:
    claim, own = result.claim, _error(result, "")
    return Result(
        result.id,
        claim.kind,
        str(result.verdict),
        str(result.fault or result.reason) or None,
        own.derived,
        own.witness,
        list(result.entries),
        own.repair,
        list(result.follows_from),
        result.vacuous,
        claim.where,
        claim.at,
        claim.page,
        claim.element,
        _error(result.query.finding, result.query.reading) if result.query else None,
    )


def _error(result: results.Result, reading: str) -> Query:
    """The fields that a finding and a query share."""
    derived, repair, evidence = result.derived and result.derived.value, result.repair, result.evidence
    return Query(
        reading,
        None if derived is None else _sympy(derived),
        None if result.witness is None else dict(result.witness),
        (evidence.printed, evidence.true) if evidence else None,
        repair.printed if repair and not repair.given else None,
    )
